"""The suffix array at any rows of the text's BWT, from the parse's suffix array."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._export.pieces import pieces_of
from pfp._index.buckets import SORTING_BYTES, DiskBuckets
from pfp._index.step_tables import sorted_steps
from pfp._index.steps import Steps, point_at, prefetch_points, prefetch_slot, value_at
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._system.memory import Budget
from pfp._system.threads import run_all

_SPACING = 8  # rows of the parse's BWT between kept positions
_RUNS_AT_ONCE = 1 << 17
_SHARES_A_THREAD = 3  # so that few threads wait for the last
PHI_BYTES = 50  # a run of the parse's BWT, while its φ is built


class Phi(NamedTuple):
    """The parse's φ: from where a row's suffix starts in the padded text, to the row above's."""

    steps: Steps
    rows: Ints  # where each run of the parse's BWT starts, and last where they end
    last: Ints  # the position at its last row

    @classmethod
    def of(cls, parse: SortedParse, threads: int, budget: Budget) -> "Phi":
        bwt, n, count = parse.parse_bwt, parse.catalog.n, len(parse.parse_bwt.symbols)
        last, points = np.empty(count, np.int64), DiskBuckets.for_sorting(n, count, n.bit_length())

        def add(begin: int) -> None:
            runs = np.arange(begin, min(begin + _RUNS_AT_ONCE, count))
            first, above = ((ends + 1) % (n + 1) for ends in (bwt.first[runs], bwt.last[runs - 1]))
            last[runs - 1] = above
            points.add(first, above)

        threads = budget.threads(threads, SORTING_BYTES, besides=PHI_BYTES * count)
        run_all([partial(add, begin) for begin in range(0, count, _RUNS_AT_ONCE)], threads)
        return cls(sorted_steps(points, count, n + 1, threads), offsets_of(bwt.lengths), last)


def in_shares(walk: Callable[[int, int], None], offsets: Ints, threads: int) -> None:
    """Call `walk` side by side on ranges of pieces of about equal length."""
    shares = pairwise(equal_shares(offsets, _SHARES_A_THREAD * threads))
    run_all([partial(walk, low, high) for low, high in shares], threads)


class _Walks(NamedTuple):
    """Walk i follows φ from positions[i], at row bottoms[i], to row tops[i].

    It either replaces its position by the one that it reaches, or else, if `kept` is not empty,
    notes there the position at the last of every _SPACING rows.
    """

    steps: Steps
    positions: Ints
    bottoms: Ints
    tops: Ints
    kept: Ints


class Positions:
    """Keeps a byte a phrase of the parse, and finds a position in at most seven steps of φ."""

    def __init__(self, parse: SortedParse, threads: int, budget: Budget) -> None:
        lengths = parse.parse_bwt.lengths
        count = int(lengths.sum()) // _SPACING + 1
        budget.reserve(8 * count + PHI_BYTES * len(lengths), "the parse's suffix array")
        self._phi, self._kept = Phi.of(parse, threads, budget), np.empty(count, np.int64)
        in_shares(self._keep_spaced, self._phi.rows, threads)

    def _keep_spaced(self, low: int, high: int) -> None:
        steps, rows, last = self._phi
        bottoms, tops = rows[low + 1 : high + 1] - 1, rows[low:high] | (_SPACING - 1)
        _walk(_Walks(steps, last[low:high], bottoms, tops, self._kept), _new_lanes())

    def at(self, row_range: RowRange, rows: Ints) -> Ints:
        """Where the suffixes at increasing rows of the range, but not row 0, start in the text."""
        suffixes = np.searchsorted(row_range.rows, rows, "right") - 1
        positions = np.empty(len(rows), np.int64)
        for batch, pieces in pieces_of(row_range, suffixes):
            found = pieces.at_rows(rows[batch])
            in_parse = self._in_parse(pieces.runs[found], rows[batch] - pieces.rows[found])
            positions[batch] = in_parse - pieces.distances[found]
        return (positions - 1) % row_range.level.cycle

    def _in_parse(self, runs: Ints, offsets: Ints) -> Ints:
        steps, rows, last = self._phi
        tops, ends = rows[runs] + offsets, rows[runs + 1] - 1
        bottoms = np.minimum(tops | (_SPACING - 1), ends)
        positions = np.where(bottoms == ends, last[runs], self._kept[tops // _SPACING])
        _walk(_Walks(steps, positions, bottoms, tops, self._kept[:0]), _new_lanes())
        return positions


_new_lanes = partial(new_lanes, "walk", "row", "top", "position")


@inline
def _note(job: _Walks, lane: Any) -> bool:
    if not len(job.kept):
        job.positions[np.uint64(lane.walk)] = lane.position
    elif lane.row & (_SPACING - 1) == _SPACING - 1:
        job.kept[np.uint64(lane.row) // np.uint64(_SPACING)] = lane.position
    prefetch_slot(job.steps, lane.position)
    return lane.row > lane.top


@inline
def _begin(job: _Walks, lane: Any, walk: int) -> bool:
    lane.walk, lane.position = walk, job.positions[walk]
    lane.row, lane.top = job.bottoms[walk], job.tops[walk]
    return _note(job, lane)


@inline
def _prefetch(job: _Walks, lane: Any) -> None:
    prefetch_points(job.steps, lane.position)


@inline
def _advance(job: _Walks, lane: Any) -> bool:
    lane.position = value_at(job.steps, point_at(job.steps, lane.position), lane.position)
    lane.row -= 1
    return _note(job, lane)


_take_turns = round_robin(_begin, _prefetch, _advance)


@kernel
def _walk(job: _Walks, lanes: Ints) -> None:
    walk, active = signed(0), signed(0)
    while active or walk < len(job.positions):
        walk, active = _take_turns(job, lanes, walk, len(job.positions), active)
