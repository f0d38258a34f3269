"""Backward search over the runs of each symbol."""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._formats.run_files import RunFile
from pfp._index.steps import (
    LANES,
    Steps,
    build_steps,
    empty_points,
    guide_slot,
    key_at,
    prefetch_keys,
    value_at,
)
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel

_AHEAD = 12  # lanes
_LANE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("pattern", "begin", "at", "symbol"),  # the pattern, and how far it has been read
            *("top", "bottom", "top_slot", "slot"),  # the matching rows, and their guide slots
            *("run", "steps"),  # as in Matches
        )
    ]
)


class Matches(NamedTuple):
    """By pattern. The last matching row's text position is `steps` before the end of `runs`."""

    counts: Ints
    runs: Ints
    steps: Ints


def load_lf(bwt: RunFile) -> Steps:
    """LF, with a section for each symbol: an empty run at row 0, then its runs' first rows.

    The values increase throughout, so a run's length is the difference to the next value.
    """
    rows = bwt.catalog.n + 1
    bounds = symbol_bounds(bwt)
    points = empty_points(bounds[-1] + 1, rows)
    points["value"][bounds] = bwt.f_array
    cursors, targets, row = bounds[:-1] + 1, bwt.f_array[:-1].copy(), 0
    for runs in bwt.blocks():
        row = _place_runs(runs.symbols, runs.lengths, row, cursors, targets, points)
    return build_steps(points, rows, bounds)


def symbol_bounds(bwt: RunFile) -> Ints:
    """Where each symbol's section of LF begins, and last where they end."""
    return offsets_of(bwt.symbol_runs + 1)


@kernel
def _place_runs(
    symbols: Bytes, lengths: Ints, row: int, cursors: Ints, targets: Ints, points: Ints
) -> int:
    for run, symbol in enumerate(symbols):
        point = points[cursors[symbol]]
        point.key, point.value = row, targets[symbol]
        cursors[symbol] += 1
        targets[symbol] += lengths[run]
        row += lengths[run]
    return row


def search(lf: Steps, symbols: Bytes, offsets: Ints, table: Bytes) -> Matches:
    """Search for symbols[offsets[i]:offsets[i + 1]], translated by `table`; 0 matches nothing."""
    matches = Matches(*np.zeros((3, len(offsets) - 1), np.int64))
    _search(lf, symbols, offsets, table, np.empty(LANES, _LANE), matches)
    return matches


@inline
def _rank(lf: Steps, run: int, row: int) -> int:
    """Where LF takes the first of a symbol's rows from `row` on, given the run at or before it."""
    return min(value_at(lf, run, row), signed(lf.points[np.uint64(run + 1)].value))


@inline
def _aim(lf: Steps, symbols: Bytes, table: Bytes, lane: Any) -> None:
    """Take the next symbol, and start to fetch what its step needs."""
    lane.at -= 1
    lane.symbol = symbol = table[symbols[np.uint64(lane.at)]]
    lane.slot = slot = guide_slot(lf, symbol, lane.bottom - 1)
    lane.top_slot = top_slot = guide_slot(lf, symbol, lane.top)
    prefetch(lf.guide, slot)
    prefetch(lf.guide, top_slot)


@inline
def _expect(lf: Steps, lane: Any) -> None:
    prefetch_keys(lf, lane.slot)
    prefetch(lf.points, lf.guide[np.uint64(lane.top_slot)])


@inline
def _step(lf: Steps, lane: Any) -> bool:
    """Narrow the rows by one symbol, and say whether any are left."""
    top, bottom = lane.top, lane.bottom
    run = key_at(lf, lane.slot, bottom - 1)
    top_run = run - signed(lf.points[np.uint64(run)].key > top)  # nearly always far enough
    if lf.points[np.uint64(top_run)].key > top:
        top_run = key_at(lf, lane.top_slot, top)
    top, bottom = _rank(lf, top_run, top), _rank(lf, run, bottom)
    # A mask in place of a branch: 0 if the last row ends its run, as it does at the first step.
    within = signed(bottom == lf.points[np.uint64(run + 1)].value) - 1
    lane.run = lane.run & within | run & ~within
    lane.steps = (lane.steps & within) + 1
    lane.top, lane.bottom = top, bottom
    return (lane.symbol != 0) & (top < bottom)


@kernel
def _search(
    lf: Steps, symbols: Bytes, offsets: Ints, table: Bytes, lanes: Ints, matches: Matches
) -> None:
    """One step a symbol. A lane holds the rows `top` to `bottom` that match after symbol `at`."""
    pattern, active = 0, 0
    while active or pattern < len(offsets) - 1:
        while active < len(lanes) and pattern < len(offsets) - 1:
            if offsets[pattern] < offsets[pattern + 1]:
                lane = lanes[active]
                lane.pattern, lane.begin, lane.at = pattern, offsets[pattern], offsets[pattern + 1]
                lane.top, lane.bottom = 0, lf.points[-1].value
                _aim(lf, symbols, table, lane)
                active += 1
            pattern += 1
        for index in range(max(active - _AHEAD, 0), active):
            _expect(lf, lanes[index])
        for index in range(active - 1, -1, -1):
            _expect(lf, lanes[np.uint64(max(index - _AHEAD, 0))])
            lane = lanes[np.uint64(index)]
            is_found = _step(lf, lane)
            if is_found and lane.at > lane.begin:
                _aim(lf, symbols, table, lane)
                continue
            if is_found:
                matches.counts[lane.pattern] = lane.bottom - lane.top
                matches.runs[lane.pattern], matches.steps[lane.pattern] = lane.run, lane.steps
            active -= 1
            lanes[index] = lanes[active]
