"""Gapped alignment from one exact match to the next, in a band of diagonals.

A row is a letter of the text, and a column is a base of the query.
"""

from typing import Any, NamedTuple

import numpy as np

from pfp._align.rows import (
    ABOVE_GOES_ON,
    DEAD,
    FROM_ABOVE,
    FROM_LEFT,
    GAP_EXTEND,
    GAP_OPEN,
    LEFT_GOES_ON,
    MATCH,
    WIDTH,
    next_row,
)
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, equal, signed
from pfp._kernels.jit import inline, subroutine

ANCHOR = 11  # matches in a row, through which the alignment is taken to pass
DROP = 180  # how far the score may fall below its best: enough for 60 Ns, as in blastn
ANCHORED, ENDED, OUT_OF_TEXT = range(3)
_ROWS = 2048
_MIDDLE = WIDTH // 2  # the lane where row and column are equal


class Band(NamedTuple):
    """Scratch space."""

    first_row: Ints
    state: Ints
    bases: Bytes  # the query, with room on both sides
    traces: Bytes  # by row and lane


def new_band() -> Band:
    first_row = np.full(2 * WIDTH, DEAD, np.int16)
    gaps = np.arange(WIDTH - _MIDDLE)
    first_row[_MIDDLE:WIDTH] = -(GAP_OPEN + GAP_EXTEND * gaps) * (gaps > 0)
    traces = np.empty((_ROWS + 1, WIDTH), np.uint8)
    traces[0, _MIDDLE:] = FROM_LEFT | LEFT_GOES_ON * (gaps > 1)
    return Band(first_row, first_row.copy(), np.zeros(_ROWS + WIDTH, np.uint8), traces)


@inline
def _is_anchor(query: Bytes, text: Bytes, row: int, column: int) -> bool:
    size = min(ANCHOR, len(query) - column)
    return size > 0 and row + size <= len(text) and equal(query, column, text, row, size)


@subroutine
def best_cell(query: Bytes, text: Bytes, floor: int, band: Band) -> tuple[int, int, int, int, int]:
    """Align from the start of both, up to a best cell that an anchor follows, or else the best.

    This ends when all of a row is below `floor`, or DROP below the best, or cannot beat that with
    the bases that are left. Returns the outcome, the cell's score, row and column, and the rows.
    """
    copy(band.state, 0, band.first_row, 0, 2 * WIDTH)
    copy(band.bases, _MIDDLE, query, 0, min(len(query), _ROWS + _MIDDLE))
    best = best_row = best_column = signed(0)
    for row in range(1, min(len(text), _ROWS) + 1):
        last = min(len(query) - row + _MIDDLE, WIDTH)
        top, charged = next_row(
            band.state, band.bases[row - 1 :], signed(text[row - 1]), last, band.traces[row]
        )
        if top > best:
            lane = best_column - best_row + _MIDDLE  # most often on the same diagonal
            if band.state[lane] != top:
                lane = 0
                while band.state[lane] != top:
                    lane += 1
            best, best_row, best_column = top, row, row + lane - _MIDDLE
            if _is_anchor(query, text, row, best_column):
                return ANCHORED, best, best_row, best_column, row
        if top < max(best - DROP, floor) or charged + MATCH * (len(query) - row + _MIDDLE) <= best:
            return ENDED, best, best_row, best_column, row
    if len(text) < _ROWS:
        return OUT_OF_TEXT, best, best_row, best_column, len(text)
    return ANCHORED if best else ENDED, best, best_row, best_column, _ROWS


@inline
def trace_back(
    query: Bytes, text: Bytes, band: Band, row: int, column: int, total: Any, gaps: Ints
) -> None:
    """Add the path to a cell to the `matches`, `columns` and `last_gap` of an alignment.

    A gap is its first column in the alignment and its length, which is negative in the text.
    """
    first, steps = total.last_gap, 0
    while row or column:
        trace = band.traces[row, column - row + _MIDDLE]
        if trace & (FROM_ABOVE | FROM_LEFT):
            is_above, length, goes_on = signed(trace & FROM_LEFT == 0), 0, True
            while goes_on:
                trace = band.traces[row, column - row + _MIDDLE]
                goes_on = trace & (ABOVE_GOES_ON if is_above else LEFT_GOES_ON) != 0
                row, column, length = row - is_above, column - 1 + is_above, length + 1
            steps += length
            gaps[total.last_gap, 0] = -steps
            gaps[total.last_gap, 1] = length if is_above else -length
            total.last_gap += 1
        else:
            row, column, steps = row - 1, column - 1, steps + 1
            total.matches += query[column] == text[row]
    total.columns += steps
    for gap in range(first, total.last_gap):
        gaps[gap, 0] += total.columns
