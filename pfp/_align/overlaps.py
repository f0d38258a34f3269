"""Choosing among hits that lie at one place."""

from typing import NamedTuple

import numpy as np

from pfp._align.alleles import ALIGNMENT
from pfp._base.types import Ints
from pfp._kernels.jit import inline, kernel

HIT = np.dtype([(name, np.int64) for name in ("alignment", "record", "start", "end", "reverse")])
_SPAN = np.dtype(
    [(name, np.int64) for name in ("place", "start", "end", "query", "query_start", "query_end")]
)
_INSIDE, _SAME_PLACE = 0.9, 0.5  # shares of a hit's length


class AlignedHits(NamedTuple):
    entries: Ints  # of HIT
    alignments: Ints  # of ALIGNMENT

    def column(self, name: str) -> Ints:
        """A field of the alignments, by hit."""
        return self.alignments[name][self.entries["alignment"]]

    def subset(self, chosen: Ints) -> "AlignedHits":
        """The hits at the chosen places, and only the alignments that they have."""
        entries = self.entries.take(chosen)
        used, entries["alignment"] = np.unique(entries["alignment"], return_inverse=True)
        return AlignedHits(entries, self.alignments.take(used))


def joined_hits(parts: list[AlignedHits]) -> AlignedHits:
    entries = np.concatenate([np.empty(0, HIT), *(part.entries for part in parts)])
    shifts = np.cumsum([0, *(len(part.alignments) for part in parts)])[:-1]
    entries["alignment"] += shifts.repeat([len(part.entries) for part in parts])
    alignments = np.concatenate([np.empty(0, ALIGNMENT), *(part.alignments for part in parts)])
    return AlignedHits(entries, alignments)


def without_repeated(hits: AlignedHits) -> AlignedHits:
    """Drop a hit that lies inside one with more matches, both in the genome and in the query."""
    groups = hits.column("query"), hits.entries["record"], hits.entries["reverse"]
    ranks = -hits.column("matches"), hits.column("columns"), hits.column("query_start")
    return _thinned(hits, groups, ranks, _INSIDE, own_query=True)


def best_at_each_place(hits: AlignedHits) -> AlignedHits:
    """Drop a hit that lies mostly within a better one of another query.

    Between hits of nearly the same extent, the better is the one that matches more of its query,
    so that a gene's exact version wins over a longer one. Otherwise it has the higher score.
    """
    for is_like_extent in (True, False):
        ranks = [-hits.column("score"), hits.column("query")]
        if is_like_extent:
            unaligned = hits.column("query_length") - hits.column("query_end")
            unaligned += hits.column("query_start")
            ranks.insert(0, -hits.column("matches") / (hits.column("columns") + unaligned))
        share = _INSIDE if is_like_extent else _SAME_PLACE
        groups = (hits.entries["record"],)
        hits = _thinned(hits, groups, tuple(ranks), share, mutual=is_like_extent)
    return hits


def _thinned(
    hits: AlignedHits,
    groups: tuple[Ints, ...],
    ranks: tuple[Ints, ...],
    share: float,
    *,
    own_query: bool = False,
    mutual: bool = False,
) -> AlignedHits:
    """The hits that no better one covers, by query and along the records."""
    entries = hits.entries
    spans = np.empty(len(entries), _SPAN)
    spans["start"], spans["end"], spans["place"] = entries["start"], entries["end"], 0
    for name in ("query", "query_start", "query_end"):
        spans[name] = hits.column(name)
    order = np.lexsort((entries["start"], *groups[::-1]))
    spans = spans.take(order)
    for group in groups:
        spans["place"][1:] |= np.diff(group[order]) != 0
    _number_places(spans)
    ranked = np.lexsort((*(rank[order] for rank in ranks[::-1]), spans["place"]))
    spans, kept = spans.take(ranked), np.empty(len(spans), np.int64)
    kept = order[ranked[kept[: _keep_uncovered(spans, share, own_query, mutual, kept)]]]
    keys = [entries[name] for name in ("reverse", "end", "start", "record")]
    keys = [hits.column("query_start"), *keys, hits.column("query")]
    return hits.subset(kept[np.lexsort([key[kept] for key in keys])])


@kernel
def _number_places(spans: Ints) -> None:
    """A place is a chain of overlapping hits. At first, `place` marks where a group begins."""
    place, end = 0, 0
    for span in spans:
        if span.place or span.start >= end:
            place, end = place + 1, 0
        span.place, end = place, max(end, span.end)


@inline
def _common(start: int, end: int, other_start: int, other_end: int) -> int:
    return min(end, other_end) - max(start, other_start)


@kernel
def _keep_uncovered(spans: Ints, share: float, own_query: bool, mutual: bool, kept: Ints) -> int:
    """The spans are by place, the best first. Returns how many are listed in `kept`."""
    first = count = 0
    for index, span in enumerate(spans):
        if index and span.place != spans[index - 1].place:
            first = count
        for earlier in kept[first:count]:
            other = spans[earlier]
            length = max(span.end - span.start, (other.end - other.start) * mutual)
            if _common(span.start, span.end, other.start, other.end) < share * length:
                continue
            in_query = _common(span.query_start, span.query_end, other.query_start, other.query_end)
            is_inside = in_query >= share * (span.query_end - span.query_start)
            if is_inside if own_query else span.query != other.query:
                break
        else:
            kept[count] = index
            count += 1
    return count
