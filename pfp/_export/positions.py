"""The suffix array at any rows of the text's BWT, from the parse's suffix array."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._export.pieces import pieces_of
from pfp._export.steps import Steps, make_steps, step_at
from pfp._kernels.jit import kernel
from pfp._system.memory import Budget
from pfp._system.threads import run_all

_SPACING = 8  # rows of the parse's BWT between kept positions
PHI_BYTES = 64  # a run of the parse's BWT, while its φ is built


class Phi(NamedTuple):
    """The parse's φ: from where a row's suffix starts in the padded text, to the row above's."""

    steps: Steps
    rows: Ints  # where each run of the parse's BWT starts, and last where they end
    last: Ints  # the position at its last row

    @classmethod
    def of(cls, parse: SortedParse) -> "Phi":
        bwt, size = parse.parse_bwt, parse.catalog.n + 1
        first, last = (bwt.first + 1) % size, (bwt.last + 1) % size
        order = np.argsort(first)
        points = np.empty((len(order) + 1, 2), np.int64)
        points[:-1, 0], points[:-1, 1], points[-1] = first[order], last[order - 1], size
        return cls(make_steps(points), offsets_of(bwt.lengths), last)


def in_shares(walk: Callable[[int, int], None], offsets: Ints, threads: int) -> None:
    """Call `walk` side by side on ranges of pieces of about equal length."""
    shares = pairwise(equal_shares(offsets, threads))
    run_all([partial(walk, low, high) for low, high in shares], threads)


class Positions:
    """Keeps a byte a phrase of the parse, and finds a position in at most seven steps of φ."""

    def __init__(self, parse: SortedParse, threads: int, budget: Budget) -> None:
        lengths = parse.parse_bwt.lengths
        count = int(lengths.sum()) // _SPACING
        budget.reserve(8 * count + PHI_BYTES * len(lengths), "the parse's suffix array")
        self._phi, self._kept = Phi.of(parse), np.empty(count, np.int64)
        in_shares(partial(_keep_spaced, self._phi, self._kept), self._phi.rows, threads)

    def at(self, row_range: RowRange, rows: Ints) -> Ints:
        """Where the suffixes at increasing rows of the range, but not row 0, start in the text."""
        suffixes = np.searchsorted(row_range.rows, rows, "right") - 1
        positions = np.empty(len(rows), np.int64)
        for batch, pieces in pieces_of(row_range, suffixes):
            found = pieces.at_rows(rows[batch])
            offsets = rows[batch] - pieces.rows[found]
            _look_up(self._phi, self._kept, pieces.runs[found], offsets, positions[batch])
            positions[batch] -= pieces.distances[found]
        return (positions - 1) % row_range.level.cycle


@kernel
def _keep_spaced(phi: Phi, kept: Ints, low: int, high: int) -> None:
    """Note the position at the last of every _SPACING rows, in runs `low` to `high`."""
    for run in range(low, high):
        position, top = phi.last[run], phi.rows[run] | (_SPACING - 1)
        for row in range(phi.rows[run + 1] - 1, top - 1, -1):
            if row % _SPACING == _SPACING - 1:
                kept[row // _SPACING] = position
            point, past = step_at(phi.steps, position)
            position = phi.steps.points[point, 1] + past


@kernel
def _look_up(phi: Phi, kept: Ints, runs: Ints, offsets: Ints, positions: Ints) -> None:
    """The positions at offsets into runs. All take their steps in turn, so that misses overlap."""
    for index, run in enumerate(runs):
        row, bottom = phi.rows[run] + offsets[index], phi.rows[run + 1] - 1
        start = min(row | (_SPACING - 1), bottom)
        positions[index] = phi.last[run] if start == bottom else kept[row // _SPACING]
        offsets[index] = start - row
    for step in range(_SPACING - 1):
        for index in range(len(runs)):
            if step < offsets[index]:
                point, past = step_at(phi.steps, positions[index])
                positions[index] = phi.steps.points[point, 1] + past
