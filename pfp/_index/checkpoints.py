"""Checkpoints: text positions whose rows are known, from which LF reads the text backward.

Only the rows that start a run come with their positions, and identical records have none. But where
no run starts, phi rises by one. So a position far from a checkpoint climbs by phi, one row at a
time, until it comes near one; its own row is as many below the row that is found there.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.ranks import Ranks, prefetch_block, prefetch_directory, step_back
from pfp._index.steps import LANES
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs

# `above` is phi there plus 1 if no run starts between this checkpoint and a distant next, else 0.
CHECKPOINT = np.dtype([(name, np.int64) for name in ("position", "row", "above")])
_LEAST_BITS, _MOST_CELL_BITS = 16, 21
_CHUNK = 1 << 22
_AHEAD = 24
_WALK = np.dtype([(name, np.int64) for name in ("row", "skip", "below", "at", "begin")])


def cell_bits(n: int) -> int:
    return max(_LEAST_BITS, n.bit_length() - _MOST_CELL_BITS)


class CheckpointFinder:
    """Keeps the first and the last position that starts a run in each cell of the text."""

    def __init__(self, n: int) -> None:
        self._n, self._bits, self._row = n, cell_bits(n), 0
        self._cells = np.zeros(((n >> self._bits) + 1, 2), CHECKPOINT)
        # In 256ths of a cell, how far those lie from its other end. This stays in the cache.
        self._reaches = np.zeros(self._cells.shape, np.uint8)

    def add(self, runs: Runs, above: Ints) -> None:
        self._row = _offer(runs, above, self._row, self._bits, self._reaches, self._cells)

    def checkpoints(self) -> Ints:
        cells = self._cells[self._cells["above"][:, 0] > 0]
        firsts, lasts = cells["position"].T
        precedes_gap = np.append(firsts[1:] - lasts[:-1] > 1 << self._bits, False)
        cells["above"][:, 0] = 0
        cells["above"][:, 1] *= precedes_gap
        keeps_last = precedes_gap | (lasts == self._n)
        return cells[np.column_stack((~keeps_last | (firsts < lasts), keeps_last))]


@kernel
def _offer(runs: Runs, above: Ints, row: int, bits: int, reaches: Bytes, cells: Ints) -> int:
    for run, position in enumerate(runs.first):
        prefetch(reaches, 2 * (runs.first[min(run + _AHEAD, len(above) - 1)] >> bits))
        cell, reach = np.uint64(position >> bits), position << 8 >> bits & 255
        if 255 - reach >= reaches[cell, 0] or reach >= reaches[cell, 1]:
            first, last = cells[cell, 0], cells[cell, 1]
            if position < first.position or not first.above:
                first.position, first.row, first.above = position, row, above[run] + 1
                reaches[cell, 0] = 255 - reach
            if position >= last.position:
                last.position, last.row, last.above = position, row, above[run] + 1
                reaches[cell, 1] = reach
        row += runs.lengths[run]
    return row


def read_text(ranks: Ranks, checkpoints: Ints, start: int, end: int) -> Iterator[Bytes]:
    """text[start:end], in chunks."""
    positions, reach = checkpoints["position"].copy(), 1 << cell_bits(ranks.rows - 1)
    chunk = max(_CHUNK, LANES * reach)
    for begin, stop in pairwise([*range(start, end, chunk), end]):
        low, high = np.searchsorted(positions, [begin, stop])
        grid = np.arange(begin, stop, 2 * reach)  # gaps are cut too, so that many walks share them
        grid = grid[checkpoints["above"][np.searchsorted(positions, grid) - 1] > 0]
        cuts = np.unique(np.concatenate((positions[low:high], grid, [begin, stop])))
        walks, out = np.empty(len(cuts) - 1, _WALK), np.empty(stop - begin, np.uint8)
        _plan(checkpoints, reach, cuts, walks)
        _read(ranks, walks, out)
        yield out


@inline
def _next_checkpoint(checkpoints: Ints, position: int) -> int:
    low, high = 0, len(checkpoints) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if checkpoints[middle].position < position else (low, middle)
    return low


@inline
def _climb(checkpoints: Ints, reach: int, position: int) -> tuple[int, int]:
    """A position near a checkpoint, and how many rows above the given one it is.

    In a tandem repeat the climb circles through the same gaps, a little further each time. That is
    noticed as in Brent's method, and all the rounds that stay within those gaps are skipped.
    """
    at, climbed = position, 0
    marked, marked_at, marked_climbed, patience, room_before, room_after = -1, 0, 0, 1, 0, 0
    # Give up when walking all the way would have been quicker.
    for turn in range(checkpoints[_next_checkpoint(checkpoints, at)].position - at + 1):
        gap = _next_checkpoint(checkpoints, at) - 1
        if gap < 0 or not checkpoints[gap].above or checkpoints[gap + 1].position - at <= reach:
            return min(at, checkpoints[-1].position), climbed
        if gap == marked and at != marked_at:
            rounds = (room_after if at > marked_at else room_before) // abs(at - marked_at)
            marked, patience = -1, turn + 1
            if rounds > 1:
                at += (rounds - 1) * (at - marked_at)
                climbed += (rounds - 1) * (climbed - marked_climbed)
        if turn + 1 >= patience:
            marked, marked_at, marked_climbed, patience = gap, at, climbed, 2 * turn + 3
            room_before = room_after = checkpoints[-1].position
        room_before = min(room_before, at - checkpoints[gap].position - 1)
        room_after = min(room_after, checkpoints[gap + 1].position - at - 1)
        at += checkpoints[gap].above - 1 - checkpoints[gap].position
        climbed += 1
    return position, 0


@kernel
def _plan(checkpoints: Ints, reach: int, cuts: Ints, walks: Ints) -> None:
    for index, walk in enumerate(walks):
        position, walk.below = _climb(checkpoints, reach, cuts[index + 1])
        checkpoint = checkpoints[_next_checkpoint(checkpoints, position)]
        walk.row, walk.skip = checkpoint.row, checkpoint.position - position
        walk.begin, walk.at = cuts[index] - cuts[0], cuts[index + 1] - cuts[0]


@kernel
def _read(ranks: Ranks, walks: Ints, out: Bytes) -> None:
    """A walk skips some steps, moves `below` rows down, and then fills out[begin:at] backward."""
    left = len(walks)
    while left:
        for index in range(min(left, LANES)):
            walk = walks[index]
            if not walk.skip:
                walk.row, walk.below = min(walk.row + walk.below, ranks.rows - 1), 0
            prefetch_block(ranks, walk.row)
        for index in range(min(left, LANES) - 1, -1, -1):
            walk = walks[index]
            symbol, walk.row = step_back(ranks, signed(walk.row))
            prefetch_directory(ranks, walk.row)
            if walk.skip:
                walk.skip -= 1
                continue
            walk.at -= 1
            out[walk.at] = symbol
            if walk.at == walk.begin:
                left -= 1
                walks[index] = walks[left]
