"""Seeds: the exact matches of k bases from which alignments are extended.

Only the leftmost of overlapping seeds is kept, so a match of any length gives one.
"""

import math
from collections.abc import Iterator

import numpy as np

from pfp._align.branches import BRANCH, Branches, BranchReader, set_rows
from pfp._align.queries import Queries
from pfp._align.tandem import masked_repeats
from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._search.backward import Matches

# Queries of at least so many bases have seeds of that length.
SEED_LENGTHS = {0: 11, 400: 12, 600: 13, 900: 14, 1200: 15, 2500: 16, 200_000: 18}
SURE_EXTRA = 6  # further matches, with which a seed is sure to be extended
_PLACES_AT_ONCE = 1 << 16
_IS_BASE = np.isin(np.arange(256), list(b"ACGTU"))


def seed_lengths(query_lengths: Ints, runs: int) -> Ints:
    """Long enough, in a large index, that a seed has at most about 16 matches by chance."""
    classes = np.searchsorted(list(SEED_LENGTHS), query_lengths, "right") - 1
    return np.maximum(np.array([*SEED_LENGTHS.values()])[classes], math.ceil(math.log(runs, 4)) - 2)


class Seeder:
    def __init__(self, reader: BranchReader, queries: Queries, runs: int, most_rows: int) -> None:
        self._reader, self._queries, self._most_rows = reader, queries, most_rows
        self.lengths = seed_lengths(queries.lengths, runs)
        self._is_masked, self.has_repeats = masked_repeats(queries)  # the second is by query

    def seeds(self) -> Iterator[Branches]:
        """Branches of the other strand, which grow towards the start of their query.

        They come from left to right, so `seed_runs` is filled wherever they can reach.
        """
        queries, total = self._queries, len(self._queries.letters)
        for begin in range(0, total, _PLACES_AT_ONCE):
            places = np.arange(begin, min(begin + _PLACES_AT_ONCE, total))
            pending = [self._matches(places)]
            while pending and len(pending[-1].entries):
                branches = self._reader.read(pending)
                entries = branches.entries
                # One letter was read. If it matches, the seed one base to the left has these rows.
                last = branches.text[entries["begin"] + entries["length"] - 1]
                after = np.minimum(entries["query_start"] + 1, len(queries.bases))
                overlaps = (last == queries.bases[after - 1]) & (queries.seed_runs[after] > 0)
                yield branches.subset(
                    np.flatnonzero(~overlaps | (entries["length"] == entries["start"]))
                )

    def _matches(self, places: Ints) -> Branches:
        queries = self._queries
        owners = np.searchsorted(queries.offsets, places, "right") - 1
        sizes = self.lengths[owners]
        window = queries.bases[places[0] : places[-1] + sizes.max()]
        others = offsets_of(~_IS_BASE[window])
        first, last = places - places[0], np.minimum(places - places[0] + sizes, len(window))
        fits = (places + sizes <= queries.offsets[owners + 1]) & (others[first] == others[last])
        fits &= ~self._is_masked[places]
        places, owners, sizes = places[fits], owners[fits], sizes[fits]
        text, offsets = _substrings(queries.bases, places, sizes), offsets_of(sizes)
        matches = self._reader.rows_of(text, offsets)
        is_repeat = matches.counts > self._most_rows
        self.has_repeats[owners[is_repeat]] = True
        queries.seed_runs[queries.mirrored(places)] = (sizes + SURE_EXTRA) * ~is_repeat
        kept = np.flatnonzero((matches.counts > 0) & ~is_repeat)
        places, owners, sizes = places[kept], owners[kept], sizes[kept]
        entries = np.zeros(len(kept), BRANCH)
        set_rows(entries, Matches(*(column[kept] for column in matches)))
        entries["begin"] = queries.mirrored(places + sizes)
        entries["length"] = entries["start"] = sizes
        entries["wanted"] = sizes + (places > queries.offsets[owners])
        entries["query"], entries["query_start"] = owners, queries.mirrored(places)
        entries["query_end"] = queries.mirrored(queries.offsets[owners])
        entries["other_matches"] = queries.offsets[owners + 1] - places
        return Branches(entries, queries.bases)


def _substrings(bases: Bytes, places: Ints, sizes: Ints) -> Bytes:
    widest = int(sizes.max(initial=1))
    rows = np.lib.stride_tricks.sliding_window_view(bases, min(widest, len(bases)))[places]
    return rows.ravel() if (sizes == widest).all() else rows[np.arange(widest) < sizes[:, None]]
