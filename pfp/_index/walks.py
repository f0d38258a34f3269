"""Walks through a whole BWT, one step a symbol: forward to read its text, backward to sample it.

One walk would wait for memory at every step. So many start at once, from evenly spaced rows,
each ending where another began; linking them afterwards tells where in the text each one was.
"""

from collections.abc import Iterator

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._formats.run_files import RunFile
from pfp._index.files import IndexFile
from pfp._index.steps import (
    Steps,
    build_steps,
    empty_points,
    follow_anchors,
    key_of,
    point_at,
    prefetch_points,
    prefetch_slot,
    put_point,
    steps_of,
    value_at,
    width_of,
)
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import kernel
from pfp._kernels.lanes import LANES
from pfp._model.runs import NO_SAMPLES, Runs
from pfp._system.progress import progress

_SPACING_BITS = 13
_WALKS_AT_ONCE = 1024
_LANE = np.dtype([(name, np.int64) for name in ("walk", "taken", "row")])
_WALK = np.dtype([(name, np.int64) for name in ("length", "next")])


def whole_text(bwt: RunFile) -> Iterator[Bytes]:
    """The text by psi, after proving that there is one. An index's checkpoints are checked too."""
    n, psi = bwt.catalog.n, _run_map(bwt, inverse=True)
    distances = _survey(bwt, psi, NO_SAMPLES, NO_SAMPLES)
    order = np.argsort(distances)  # row 0 is first, one step before the text
    positions, rows = _known_rows(bwt)
    symbols = np.flatnonzero(np.diff(bwt.f_array))
    done = 0
    for block in follow_anchors(psi, distances[order] - 1, order << _SPACING_BITS, 0, n, n):
        low, high = np.searchsorted(positions, [done, done + len(block)])
        are_right = np.array_equal(block[positions[low:high] - done], rows[low:high])
        bwt.stored.require(are_right, f"a checkpoint after {done:,} is wrong")
        done += len(block)
        out = np.empty(len(block), np.uint8)
        _look_up(bwt.f_array[symbols], symbols, block, out)
        yield out


def _known_rows(bwt: RunFile) -> tuple[Ints, Ints]:
    """The increasing positions whose rows an index's checkpoints state, and those rows."""
    if not isinstance(bwt, IndexFile):
        return NO_SAMPLES, NO_SAMPLES
    points = bwt.checkpoints
    gaps = points[points["above"] > 0]
    positions = np.append(points["position"], gaps["above"] - 1)
    order = np.argsort(positions)
    return positions[order], np.append(points["row"], gaps["row"] - 1)[order]


def _run_map(bwt: RunFile, *, inverse: bool) -> Steps:
    """LF with a point for each run, or its inverse psi. A last point ends the rows."""
    rows = bwt.catalog.n + 1
    points, width = empty_points(bwt.runs + 1, rows), width_of(rows)
    points[2 * width * bwt.runs :][:width] = list(rows.to_bytes(width, "little"))
    cursors, targets, run, row = offsets_of(bwt.symbol_runs), bwt.f_array.copy(), 0, 0
    for runs in bwt.blocks():
        row = _place(runs.symbols, runs.lengths, run, row, cursors, targets, inverse, points, width)
        run += len(runs.symbols)
    return build_steps(points, rows)


@kernel
def _place(
    symbols: Bytes,
    lengths: Ints,
    run: int,
    row: int,
    cursors: Ints,
    targets: Ints,
    inverse: bool,
    points: Bytes,
    width: int,
) -> int:
    for index, symbol in enumerate(symbols):
        if inverse:
            put_point(points, width, cursors[symbol], targets[symbol], row)
        else:
            put_point(points, width, run + index, row, targets[symbol])
        cursors[symbol] += 1
        targets[symbol] += lengths[index]
        row += lengths[index]
    return row


@kernel
def _look_up(first_rows: Ints, symbols: Ints, rows: Ints, out: Bytes) -> None:
    for index, row in enumerate(rows):
        low, count = 0, len(symbols)
        while count > 1:
            low += (count >> 1) * (first_rows[low + (count >> 1)] <= row)
            count -= count >> 1
        out[index] = symbols[low]


def back_step(bwt: RunFile) -> Iterator[Runs]:
    """The runs with their samples, by the paper's "bwtscan": one LF step for every symbol."""
    first, last = np.empty((2, bwt.runs, 2), np.int64)
    distances = _survey(bwt, _run_map(bwt, inverse=False), first.ravel(), last.ravel())

    def sampled() -> Iterator[Runs]:
        done = 0
        for runs in bwt.blocks():
            ends = (end[done : done + len(runs.symbols)].T for end in (first, last))
            yield Runs(
                *runs[:2], *(bwt.catalog.n - distances[walk] - taken for walk, taken in ends)
            )
            done += len(runs.symbols)

    return sampled()


def suffix_array(runs: Runs) -> Iterator[Ints]:
    """The suffix array of a sampled BWT, without the terminator's row, in blocks."""
    rows = offsets_of(runs.lengths)
    n, order = int(rows[-1]) - 1, np.argsort(runs.last)
    below = steps_of(runs.last[order], np.roll(runs.first, -1)[order], n + 1)
    return follow_anchors(below, rows[:-1], runs.first, 1, n + 1, n)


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
            f"{bwt.stored.name}: not the BWT of any text, so damaged, cut or of many "
            f"strings: it leads back to its start after {cycle:,} of {rows:,} rows"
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
            active, walk = active + 1, walk + 1
        for index in range(active):
            prefetch_points(steps, lanes[index].row)
        for index in range(active - 1, -1, -1):
            lane = lanes[index]
            run = point_at(steps, lane.row)
            if len(first) and lane.row == key_of(steps, run):
                first[2 * run], first[2 * run + 1] = lane.walk, lane.taken
            if len(last) and lane.row + 1 == key_of(steps, run + 1):
                last[2 * run], last[2 * run + 1] = lane.walk, lane.taken
            lane.row = value_at(steps, run, lane.row)
            lane.taken += 1
            prefetch_slot(steps, lane.row)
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
