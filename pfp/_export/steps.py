"""Functions that rise by one between breakpoints, as φ and the inverse of LF do."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.jit import inline


class Steps(NamedTuple):
    points: Ints  # a row for each breakpoint, with the value there; last, the end of the domain
    table: Ints  # the breakpoint in force at every 2**shift-th argument
    shift: int


def make_steps(breakpoints: Ints, values: Ints, end: int) -> Steps:
    """From increasing breakpoints, of which the first is 0."""
    points = np.empty((len(breakpoints) + 1, 2), np.int64)
    points[:-1, 0], points[:-1, 1], points[-1] = breakpoints, values, end
    shift = (end // len(breakpoints)).bit_length()
    grid = np.arange((end >> shift) + 2) << shift
    return Steps(points, np.searchsorted(breakpoints, grid, "right") - 1, shift)


@inline
def last_at_most(values: Ints, low: int, high: int, bound: int) -> int:
    """The last index from `low` to `high`, inclusive, whose sorted value is at most `bound`."""
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if values[middle] <= bound else (low, middle - 1)
    return low


@inline
def step_at(steps: Steps, argument: int) -> tuple[int, int]:
    """The breakpoint in force, and how far the argument is past it."""
    cell = argument >> steps.shift
    point = last_at_most(steps.points[:, 0], steps.table[cell], steps.table[cell + 1], argument)
    return point, argument - steps.points[point, 0]
