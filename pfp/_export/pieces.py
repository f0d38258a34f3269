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
from pfp._bwt.inverted import InvertedLists
from pfp._bwt.row_ranges import RowRange
from pfp._kernels.intrinsics import prefetch
from pfp._kernels.jit import kernel

_PIECES_AT_ONCE = 1 << 17
_AHEAD = 8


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


class _Suffixes(NamedTuple):
    indexes: Ints  # in their row range
    starts: Ints  # of the inverted lists of their phrases, which lie side by side
    counts: Ints
    distances: Ints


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
    starts = lists.list_starts[owners].astype(np.int64)
    counts = lists.list_starts[ends] - starts
    offsets = offsets_of(counts)
    for low, high in pairwise(equal_shares(offsets, int(offsets[-1]) // _PIECES_AT_ONCE + 1)):
        batch = slice(low, high)
        size = int(offsets[high] - offsets[low])
        pieces = Pieces._make((*np.empty((4, size), np.int64), run_count))
        own = _Suffixes(distinct[batch], starts[batch], counts[batch], distances[batch])
        _list_keys(lists, own, pieces)
        pieces.keys.sort(kind="stable")  # it merges the sorted lists
        _fill_pieces(lists, own, row_range.rows, pieces)
        yield slice(firsts[low], firsts[high]), pieces


@kernel
def _list_keys(lists: InvertedLists, suffixes: _Suffixes, pieces: Pieces) -> None:
    piece = 0
    for index, suffix in enumerate(suffixes.indexes):
        prefetch(lists.runs, suffixes.starts[min(index + _AHEAD, len(suffixes.starts) - 1)])
        for run in lists.runs[suffixes.starts[index] :][: suffixes.counts[index]]:
            pieces.keys[np.uint64(piece)] = suffix * pieces.run_count + run
            piece += 1


@kernel
def _fill_pieces(lists: InvertedLists, suffixes: _Suffixes, rows: Ints, pieces: Pieces) -> None:
    first = np.uint64(0)
    for index, suffix in enumerate(suffixes.indexes):
        row, end = rows[suffix], first + np.uint64(suffixes.counts[index])
        for piece in range(first, end):
            run = pieces.keys[piece] - suffix * pieces.run_count
            pieces.runs[piece], pieces.rows[piece] = run, row
            pieces.distances[piece] = suffixes.distances[index]
            row += lists.rows[np.uint64(run + 1)] - lists.rows[np.uint64(run)]
        first = end
