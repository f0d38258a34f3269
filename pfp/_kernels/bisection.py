"""Binary search within kernels."""

from pfp._base.types import Ints
from pfp._kernels.jit import inline


@inline
def last_at_most(values: Ints, low: int, high: int, bound: int) -> int:
    """The last index from `low` to `high`, inclusive, whose sorted value is at most `bound`."""
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if values[middle] <= bound else (low, middle - 1)
    return low


@inline
def piece_at(offsets: Ints, place: int) -> int:
    """Which of consecutive pieces holds a place."""
    return last_at_most(offsets, 0, len(offsets) - 2, place)
