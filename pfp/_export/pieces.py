"""From rows of the text's BWT to rows of the parse's.

The rows of a dictionary suffix are the occurrences of the phrases that end with it, in the order
in which those stand in the parse's BWT. So they come in *pieces*, each a whole run of that BWT.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Ints
from pfp._bwt.row_ranges import RowRange

_PIECES_AT_ONCE = 1 << 16


class Pieces(NamedTuple):
    """The pieces of some suffixes of a row range, in the order of the text's BWT."""

    keys: Ints  # increasing: the suffix, then the run
    runs: Ints  # of the parse's BWT
    rows: Ints  # where each starts in the text's BWT
    distances: Ints  # how far before the next phrase its suffix starts
    run_count: int

    def at_rows(self, rows: Ints) -> Ints:
        return np.searchsorted(self.rows, rows, "right") - 1

    def first_from(self, suffixes: Ints, runs: Ints) -> Ints:
        """For each suffix, its first piece that is not before the given run."""
        return np.searchsorted(self.keys, suffixes * self.run_count + runs)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """So many consecutive numbers from each start, joined."""
    offsets = offsets_of(counts)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], counts)


def pieces_of(row_range: RowRange, suffixes: Ints) -> Iterator[tuple[slice, Pieces]]:
    """Batches of the increasing indexes `suffixes`, which may repeat, with their pieces."""
    lists, trie = row_range.level.lists, row_range.level.trie
    run_count = len(lists.runs)
    firsts = np.flatnonzero(np.diff(suffixes, prepend=-1))
    distinct, firsts = suffixes[firsts], np.append(firsts, len(suffixes))
    owners, ends = row_range.sharers(distinct)
    distances = trie.phrases["start"][owners + 1] - trie.overlap - row_range.suffixes[distinct]
    starts = lists.list_starts[owners]
    counts = lists.list_starts[ends] - starts
    offsets = offsets_of(counts)
    for low, high in pairwise(equal_shares(offsets, int(offsets[-1]) // _PIECES_AT_ONCE + 1)):
        batch = slice(low, high)
        listed = ranges(starts[batch], counts[batch])
        bases = np.repeat(distinct[batch] * run_count, counts[batch])
        keys = np.sort(bases + lists.runs[listed], kind="stable")  # it merges the sorted lists
        runs = keys - bases
        rows = offsets_of(lists.rows[runs + 1] - lists.rows[runs])
        shifts = row_range.rows[distinct[batch]] - rows[offsets[batch] - offsets[low]]
        rows = rows[:-1] + np.repeat(shifts, counts[batch])
        pieces = Pieces(keys, runs, rows, np.repeat(distances[batch], counts[batch]), run_count)
        yield slice(firsts[low], firsts[high]), pieces
