"""Functions that rise by one between breakpoints, as φ and the inverse of LF do."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.bisection import last_at_most
from pfp._kernels.jit import inline, kernel


class Steps(NamedTuple):
    points: Ints  # a row for each breakpoint, with the value there; last, the end of the domain
    table: Ints  # the breakpoint in force at every 2**shift-th argument
    shift: int


def make_steps(points: Ints) -> Steps:
    """From increasing breakpoints, of which the first is 0."""
    end = int(points[-1, 0])
    shift = (end // len(points)).bit_length()
    steps = Steps(points, np.empty((end >> shift) + 2, np.int64), shift)
    _fill_table(steps)
    return steps


@kernel
def _fill_table(steps: Steps) -> None:
    point = 0
    for cell in range(len(steps.table)):
        while point + 2 < len(steps.points) and steps.points[point + 1, 0] <= cell << steps.shift:
            point += 1
        steps.table[cell] = point


@inline
def step_at(steps: Steps, argument: int) -> tuple[int, int]:
    """The breakpoint in force, and how far the argument is past it."""
    cell = argument >> steps.shift
    point = last_at_most(steps.points[:, 0], steps.table[cell], steps.table[cell + 1], argument)
    return point, argument - steps.points[point, 0]
