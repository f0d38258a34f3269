"""The loop that advances many searches or walks in turn, so that their cache misses overlap.

A *lane* is a record that holds one task's state. While one lane takes a step, the memory that a
later one needs is already on its way.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.jit import inline

LANES = 128
_AHEAD = 12  # lanes


def new_lanes(*fields: str, count: int = LANES) -> Ints:
    return np.empty(count, [(field, np.int64) for field in fields])


def round_robin(
    begin: Callable[[Any, Any, int], bool],
    prefetch: Callable[[Any, Any], None],
    advance: Callable[[Any, Any], bool],
) -> Callable[[Any, Ints, int, int, int], tuple[int, int]]:
    """One round, for a kernel to repeat `while active or task < end`.

    All three are inline functions of the job and a lane. `begin` also takes a task's number, and
    says whether it needs a step. `advance` takes one, and says whether it needs another.
    """

    @inline
    def take_turns(job: Any, lanes: Ints, task: int, end: int, active: int) -> tuple[int, int]:
        while active < len(lanes) and task < end:
            active += begin(job, lanes[np.uint64(active)], task)
            task += 1
        for index in range(max(active - _AHEAD, 0), active):
            prefetch(job, lanes[np.uint64(index)])
        for index in range(active - 1, -1, -1):
            prefetch(job, lanes[np.uint64(max(index - _AHEAD, 0))])
            if not advance(job, lanes[np.uint64(index)]):
                active -= 1
                lanes[index] = lanes[active]
        return task, active

    return take_turns
