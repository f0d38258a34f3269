"""The tables of `pfp align`, as columns: a row for each hit, each allele or each genome."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pfp._align.alleles import coverage, identity
from pfp._align.differences import reversed_cigar
from pfp._align.overlaps import AlignedHits
from pfp._base.types import Ints
from pfp._search.searcher import Searcher

Columns: TypeAlias = dict[str, NDArray[Any]]
_ROWS_AT_ONCE = 1 << 18


class QueryHits(NamedTuple):
    labels: NDArray[Any]  # this and `lengths` are by query
    lengths: Ints
    hits: AlignedHits


class AlignmentTables:
    def __init__(self, searcher: Searcher) -> None:
        genomes, self._genome_of = searcher.genomes
        self._genomes, self._records = np.array(genomes, object), np.array(searcher.names, object)
        self._record_lengths = searcher.lengths

    def by_hit(self, found: QueryHits, *extras: str) -> Columns:
        """The extra columns may be "cigar" and "sequence"."""
        hits, alignments = found.hits.entries, found.hits.alignments
        column = found.hits.column
        columns = {
            "query": found.labels[column("query")],
            "genome": self._genomes[self._genome_of[hits["record"]]],
            "record": self._records[hits["record"]],
            "start": hits["start"].copy(),
            "end": hits["end"].copy(),
            "strand": np.array(["+", "-"], object)[hits["reverse"]],
            "query_start": column("query_start"),
            "query_end": column("query_end"),
            "identity": identity(alignments)[hits["alignment"]],
            "coverage": coverage(alignments)[hits["alignment"]],
            **{name: column(name) for name in ("allele", *extras)},
        }
        if "cigar" in extras:
            is_reverse = hits["reverse"] > 0
            columns["cigar"][is_reverse] = list(map(reversed_cigar, columns["cigar"][is_reverse]))
        return columns

    def as_paf(self, found: QueryHits) -> Columns:
        """The twelve columns but the mapping quality, and then the values of the tags."""
        table, column = self.by_hit(found, "cigar"), found.hits.column
        table["record_length"] = self._record_lengths[found.hits.entries["record"]]
        table |= {name: column(name) for name in ("query_length", "matches", "columns", "score")}
        table["distance"] = table["columns"] - table["matches"]
        order = (
            *("query", "query_length", "query_start", "query_end", "strand"),
            *("record", "record_length", "start", "end", "matches", "columns"),
            *("distance", "score", "allele", "cigar"),
        )
        return {name: table[name] for name in order}

    def by_allele(self, found: QueryHits, *extras: str) -> Columns:
        """For each query, the alleles in most genomes come first."""
        hits, alignments = found.hits
        # A query with repeats can meet one allele in several ways, of which the best is shown.
        names = np.unique(alignments["allele"].astype("S"), return_inverse=True)[1]
        keys = alignments["query"] * len(alignments) + names
        order = np.lexsort((alignments["query_start"], -alignments["score"]))
        firsts = order[np.unique(keys[order], return_index=True)[1]]
        rows = np.searchsorted(keys[firsts], keys)[hits["alignment"]]
        pairs = np.unique(rows * len(self._genomes) + self._genome_of[hits["record"]])
        genomes = np.bincount(pairs // len(self._genomes), minlength=len(firsts))
        shown = alignments[firsts]
        order = np.lexsort((-shown["score"], -genomes, shown["query"]))
        shown = shown[order]
        return {
            "query": found.labels[shown["query"]],
            "allele": shown["allele"].copy(),
            "identity": identity(shown),
            "coverage": coverage(shown),
            "genomes": genomes[order],
            "hits": np.bincount(rows, minlength=len(firsts))[order],
            **{name: shown[name].copy() for name in ("differences", *extras)},
        }

    def by_genome(self, found: QueryHits, top: int | None, *, as_one: bool) -> Iterator[Columns]:
        """With `as_one`, all the queries are the contigs of one, and have its label."""
        hits, count = found.hits, len(self._genomes)
        queries, genomes = hits.column("query"), self._genome_of[hits.entries["record"]]
        covered, matching = _best_cover(hits, queries * count + genomes)
        labels, lengths = found.labels, found.lengths
        if as_one:
            labels, lengths, queries = labels[:1], lengths.sum(keepdims=True), 0 * queries
        step = max(_ROWS_AT_ONCE // count, 1)
        for first in range(0, len(labels) or 1, step):
            size = min(step, len(labels) - first)
            part = slice(*np.searchsorted(queries, [first, first + size]))
            cells = (queries[part] - first) * count + genomes[part]
            bases, matches, totals = (
                np.bincount(cells, weights, size * count)
                for weights in (covered[part], matching[part], None)
            )
            rows = np.arange(size * count)
            if top is not None:
                nearest = np.argsort(-matches.reshape(size, count), axis=1, kind="stable")
                rows = (nearest[:, :top] + count * np.arange(size)[:, None]).ravel()
                rows = rows[totals[rows] > 0]
            yield {
                "query": labels[first + rows // count],
                "genome": self._genomes[rows % count],
                "coverage": 100 * bases[rows] / np.maximum(lengths[first + rows // count], 1),
                "identity": 100 * matches[rows] / np.maximum(bases[rows], 1),
                "hits": totals[rows],
            }


def _best_cover(hits: AlignedHits, groups: Ints) -> tuple[Ints, Ints]:
    """For each hit, the bases of the query where it is the best of its group, and how many of
    them match if its identity is even.
    """
    starts, ends = hits.column("query_start"), hits.column("query_end")
    shifts = np.unique(groups, return_inverse=True)[1] * (ends.max(initial=0) + 1)
    bounds, places = np.unique(np.append(starts + shifts, ends + shifts), return_inverse=True)
    winners, order = (
        np.full(len(bounds), len(groups)),
        np.argsort(hits.column("score"), kind="stable"),
    )
    for hit, low, high in np.column_stack((order, *places.reshape(2, -1)[:, order])).tolist():
        winners[low:high] = hit
    covered = np.bincount(winners[:-1], np.diff(bounds), len(groups) + 1)[:-1]
    return covered, covered * hits.column("matches") / hits.column("columns")
