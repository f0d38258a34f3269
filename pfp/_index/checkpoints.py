"""Checkpoints: text positions whose rows are known, from which LF reads the text backward.

Only the rows that start a run come with their positions, and identical records have none. But where
no run starts, phi rises by one. So a position far from a checkpoint climbs by phi, one row at a
time, until it comes near one; its own row is as many below the row that is found there.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._index.ranks import Ranks, prefetch_directory, prefetch_row, step_back
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import LANES, new_lanes, round_robin
from pfp._model.runs import Runs
from pfp._system.threads import ordered_map

# `above` is phi there plus 1 if no run starts between this checkpoint and a distant next, else 0.
CHECKPOINT = np.dtype([(name, np.int64) for name in ("position", "row", "above")])
_LEAST_BITS, _MOST_CELL_BITS = 16, 21
_CHUNK = 1 << 22
_AHEAD = 24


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


class _Segments(NamedTuple):
    """Segment i is the text before ends[i] that fills out[offsets[i]:offsets[i + 1]]."""

    ranks: Ranks
    checkpoints: Ints
    reach: int
    ends: Ints
    offsets: Ints
    out: Bytes


def read_text(
    ranks: Ranks, checkpoints: Ints, start: int, end: int, threads: int = 1
) -> Iterator[Bytes]:
    """text[start:end], in chunks."""
    return read_ranges(ranks, checkpoints, np.array([start]), np.array([end]), threads)


def read_ranges(
    ranks: Ranks, checkpoints: Ints, starts: Ints, ends: Ints, threads: int = 1
) -> Iterator[Bytes]:
    """Ranges of the text, in any order, end to end and in chunks. Near ones share a walk."""
    reach = 1 << cell_bits(ranks.rows - 1)
    chunk = max(_CHUNK, LANES * reach)
    starts, ends = _no_longer_than(chunk, starts, ends)
    checkpoints = checkpoints.view()
    checkpoints.flags.writeable = False  # as in a file, for the same kernel
    positions = checkpoints["position"].copy()

    def read(bounds: tuple[int, int]) -> Bytes:
        wanted = starts[slice(*bounds)], ends[slice(*bounds)]
        begins, stops = _merged(*wanted, reach // 2)
        begins, stops = _cut(begins, stops, positions, checkpoints["above"], reach)
        offsets = offsets_of(stops - begins)
        out = np.empty(offsets[-1], np.uint8)
        lanes = new_lanes("row", "skip", "below", "at", "begin")
        _read(_Segments(ranks, checkpoints, reach, stops, offsets, out), lanes)
        holders = np.searchsorted(begins, wanted[0], "right") - 1
        places = offsets[holders] + wanted[0] - begins[holders]
        spans = zip(places.tolist(), (places + wanted[1] - wanted[0]).tolist(), strict=True)
        return np.concatenate([out[low:high] for low, high in spans])

    jumps = np.minimum(np.abs(starts - np.roll(ends, 1)), reach)
    batches = np.flatnonzero(np.diff((ends - starts + jumps).cumsum() // chunk, prepend=-1))
    return ordered_map(read, pairwise([*batches.tolist(), len(starts)]), threads)


def _no_longer_than(size: int, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """The ranges in pieces, of which none is empty."""
    counts = -((starts - ends) // size)
    numbers = np.arange(counts.sum()) - offsets_of(counts)[:-1].repeat(counts)
    begins = starts.repeat(counts) + size * numbers
    return begins, np.minimum(begins + size, ends.repeat(counts))


def _merged(starts: Ints, ends: Ints, gap: int) -> tuple[Ints, Ints]:
    """Sorted ranges that cover the given ones, and the short gaps between them."""
    starts, ends = np.sort(starts), np.sort(ends)
    is_apart = starts[1:] - ends[:-1] > gap
    return starts[np.append(True, is_apart)], ends[np.append(is_apart, True)]


def _cut(begins: Ints, stops: Ints, positions: Ints, aboves: Ints, reach: int) -> tuple[Ints, Ints]:
    """Sorted ranges cut at the checkpoints, and in long gaps, so that many walks share those."""
    grid = _no_longer_than(2 * reach, begins, stops)[0]
    grid = grid[aboves[np.searchsorted(positions, grid) - 1] > 0]
    low, high = np.searchsorted(positions, [begins, stops])
    within = positions[_no_longer_than(1, low, high)[0]]
    cuts = np.unique(np.concatenate((begins, within, grid)))
    limits = stops[np.searchsorted(begins, cuts, "right") - 1]
    return cuts, np.minimum(np.append(cuts[1:], limits[-1]), limits)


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


@inline
def _begin(job: _Segments, lane: Any, segment: int) -> bool:
    position, lane.below = _climb(job.checkpoints, job.reach, job.ends[segment])
    checkpoint = job.checkpoints[_next_checkpoint(job.checkpoints, position)]
    lane.row, lane.skip = checkpoint.row, checkpoint.position - position
    lane.begin, lane.at = job.offsets[segment], job.offsets[segment + 1]
    if not lane.skip:
        lane.row = min(lane.row + lane.below, job.ranks.rows - 1)
    return True


@inline
def _advance(job: _Segments, lane: Any) -> bool:
    """A walk skips some steps, moves `below` rows down, and then fills out[begin:at] backward."""
    symbol, lane.row = step_back(job.ranks, signed(lane.row))
    if lane.skip:
        lane.skip -= 1
        if not lane.skip:
            lane.row = min(lane.row + lane.below, job.ranks.rows - 1)
    else:
        lane.at -= 1
        job.out[np.uint64(lane.at)] = symbol
    prefetch_directory(job.ranks, lane.row)
    return lane.at > lane.begin


_take_turns = round_robin(_begin, prefetch_row, _advance)


@kernel
def _read(job: _Segments, lanes: Ints) -> None:
    segment, active = signed(0), signed(0)
    while active or segment < len(job.ends):
        segment, active = _take_turns(job, lanes, segment, len(job.ends), active)
