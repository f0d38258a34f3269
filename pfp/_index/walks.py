"""Walks through a whole BWT, one step a symbol: forward to read its text, backward to sample it.

One walk would wait for memory at every step. So many start at once, from evenly spaced rows,
each ending where another began; linking them afterwards tells where in the text each one was.
"""

from collections.abc import Iterator

import numpy as np

from pfp._base.arrays import index_dtype, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._formats.run_files import RunFile
from pfp._index.steps import (
    LANES,
    Steps,
    build_steps,
    follow_anchors,
    guide_slot,
    key_at,
    points_of,
    prefetch_keys,
    value_at,
)
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import kernel
from pfp._model.runs import NO_SAMPLES, Runs, concatenate
from pfp._system.progress import progress

_SPACING_BITS = 13
_WALKS_AT_ONCE = 1024
_LANE = np.dtype([(name, np.int64) for name in ("walk", "taken", "row", "slot")])
_WALK = np.dtype([(name, np.int64) for name in ("length", "next")])


class TextReader:
    """Reads the text by psi, the inverse of LF."""

    def __init__(self, bwt: RunFile, lf: Steps) -> None:
        self._bwt = bwt
        n = bwt.catalog.n
        self._psi = build_steps(points_of(lf.points["value"], lf.points["key"], n), n)

    def part(self, start: int, end: int) -> Iterator[Bytes]:
        """text[start:end] of an index, from the last checkpoint before it."""
        positions, rows = self._bwt.checkpoints
        for block in follow_anchors(self._psi, positions, rows, start, end, self._bwt.catalog.n):
            yield self._first_symbols(block)

    def whole(self) -> Iterator[Bytes]:
        """The text, after proving that there is one. An index's checkpoints are checked too."""
        bwt, n = self._bwt, self._bwt.catalog.n
        distances = _survey(bwt, self._psi, NO_SAMPLES, NO_SAMPLES)
        order = np.argsort(distances)  # row 0 is first, one step before the text
        positions, rows = bwt.checkpoints if bwt.stored.kind == "index" else (NO_SAMPLES,) * 2
        done = 0
        for block in follow_anchors(
            self._psi, distances[order] - 1, order << _SPACING_BITS, 0, n, n
        ):
            low, high = np.searchsorted(positions, [done, done + len(block)])
            are_right = np.array_equal(block[positions[low:high] - done], rows[low:high])
            bwt.stored.require(are_right, f"a checkpoint after {done:,} is wrong")
            done += len(block)
            yield self._first_symbols(block)

    def _first_symbols(self, rows: Ints) -> Bytes:
        symbols = np.flatnonzero(np.diff(self._bwt.f_array))
        out = np.empty(len(rows), np.uint8)
        _look_up(self._bwt.f_array[symbols], symbols, rows, out)
        return out


@kernel
def _look_up(first_rows: Ints, symbols: Ints, rows: Ints, out: Bytes) -> None:
    for index, row in enumerate(rows):
        low, count = 0, len(symbols)
        while count > 1:
            low += (count >> 1) * (first_rows[low + (count >> 1)] <= row)
            count -= count >> 1
        out[index] = symbols[low]


def back_step(bwt: RunFile) -> Runs:
    """The runs with their samples, by the paper's "bwtscan": one LF step for every symbol."""
    n = bwt.catalog.n
    runs = concatenate(bwt.blocks())
    by_symbol = np.argsort(runs.symbols, kind="stable")
    targets = np.zeros(len(by_symbol) + 1, index_dtype(n + 1))
    targets[by_symbol] = offsets_of(runs.lengths[by_symbol])[:-1]
    lf = build_steps(points_of(offsets_of(runs.lengths), targets, n), n)
    first, last = np.empty((2, len(by_symbol), 2), np.int64)
    distances = _survey(bwt, lf, first.ravel(), last.ravel())
    return runs._replace(
        first=n - distances[first[:, 0]] - first[:, 1], last=n - distances[last[:, 0]] - last[:, 1]
    )


def _survey(bwt: RunFile, steps: Steps, first: Ints, last: Ints) -> Ints:
    """How many steps lead from row 0 to the start of each walk.

    Unless they are empty, `first` and `last` get two numbers a run: which walk passed that end of
    it, and after how many steps.
    """
    rows = bwt.catalog.n + 1
    walks = np.empty(((rows - 1) >> _SPACING_BITS) + 1, _WALK)
    lanes = np.empty(LANES, _LANE)
    with progress("Walking the BWT", rows) as advance:
        for begin in range(0, len(walks), _WALKS_AT_ONCE):
            end = min(begin + _WALKS_AT_ONCE, len(walks))
            _walk(steps, _SPACING_BITS, begin, end, lanes, walks, first, last)
            advance(int(walks["length"][begin:end].sum()))
    distances = np.empty(len(walks), np.int64)
    if (cycle := _link(walks, distances)) != rows:
        raise PfpError(
            f"{bwt.stored.name}: not the BWT of any text, so damaged or cut short: "
            f"it leads back to its start after {cycle:,} of {rows:,} rows"
        )
    return distances


@kernel
def _walk(
    steps: Steps, bits: int, walk: int, end: int, lanes: Ints, walks: Ints, first: Ints, last: Ints
) -> None:
    active = 0
    while active or walk < end:
        while active < LANES and walk < end:
            lane = lanes[active]
            lane.walk, lane.taken, lane.row = walk, 0, walk << bits
            lane.slot = guide_slot(steps, 0, lane.row)
            active, walk = active + 1, walk + 1
        for index in range(active):
            prefetch_keys(steps, lanes[index].slot)
        for index in range(active - 1, -1, -1):
            lane = lanes[index]
            run = key_at(steps, lane.slot, lane.row)
            if len(first) and lane.row == steps.points[run].key:
                first[2 * run], first[2 * run + 1] = lane.walk, lane.taken
            if len(last) and lane.row + 1 == steps.points[run + 1].key:
                last[2 * run], last[2 * run + 1] = lane.walk, lane.taken
            lane.row = value_at(steps, run, lane.row)
            lane.taken += 1
            lane.slot = guide_slot(steps, 0, lane.row)
            prefetch(steps.guide, lane.slot)
            if lane.row & ((1 << bits) - 1) == 0:
                walks[lane.walk].length, walks[lane.walk].next = lane.taken, lane.row >> bits
                active -= 1
                lanes[index] = lanes[active]


@kernel
def _link(walks: Ints, distances: Ints) -> int:
    """Follow the walks from row 0 until they lead back to it; return the steps that takes."""
    walk, distance = signed(0), signed(0)
    while walk or not distance:
        distances[walk] = distance
        distance += walks[walk].length
        walk = walks[walk].next
    return distance
