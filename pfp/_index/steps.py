"""Step maps: functions that rise by one between breakpoints, as LF, psi and phi all do.

A directory narrows the search for a breakpoint to a few keys, and a binary search ends it, so no
query scans, however unevenly the keys lie. Numbers take only the bytes that the largest needs.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._formats.container import Stored
from pfp._kernels.intrinsics import load_word, prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin

_BLOCK = 1 << 18
_SPARE = np.zeros(8, np.uint8)  # so that the last number can be read as a word
Points: TypeAlias = Iterable[tuple[Ints, Ints]]  # blocks of keys that increase from 0, with values


class Steps(NamedTuple):
    """Maps x to value + x - key, by the last point whose key is at most x."""

    points: Bytes  # a key beside its value, so that both cost one cache miss
    directory: Bytes  # for each interval of 2^shift arguments, the point in force where it begins
    shift: int
    width: int  # the bytes of a number
    last: int  # the number of the last point


def width_of(largest: int) -> int:
    return (largest.bit_length() + 7) // 8


def empty_points(count: int, largest: int) -> Bytes:
    return np.zeros(2 * width_of(largest) * count + len(_SPARE), np.uint8)


def read_steps(stored: Stored, name: str, largest: int) -> Steps:
    points, directory = stored.table(name), stored.table(f"{name}_guide")
    stored.require(len(points) >= len(empty_points(1, largest)), f"its {name} are missing")
    width, count, shift = shape_of(len(points), largest)
    is_whole = len(directory) == width * ((largest >> shift) + 2) + len(_SPARE)
    stored.require(is_whole, f"the directory to its {name} does not fit")
    return Steps(points, directory, shift, width, count - 1)


def shape_of(size: int, largest: int) -> tuple[int, int, int]:
    """The width, the count and the shift, for points that take `size` bytes."""
    width = width_of(largest)
    count = (size - len(_SPARE)) // (2 * width)
    return width, count, (largest // count).bit_length()


def points_in(steps: Steps) -> Points:
    numbers = np.ndarray(
        (steps.last + 1, 2), "<i8", steps.points, 0, (2 * steps.width, steps.width)
    )
    for begin in range(0, len(numbers), _BLOCK):
        keys, values = numbers[begin : begin + _BLOCK].T
        yield keys & (256**steps.width - 1), values & (256**steps.width - 1)


@inline
def _number(steps: Steps, numbers: Bytes, index: int) -> int:
    return signed(load_word(numbers, index * steps.width)) & ((1 << 8 * steps.width) - 1)


@inline
def key_of(steps: Steps, point: int) -> int:
    return _number(steps, steps.points, 2 * point)


@inline
def value_of(steps: Steps, point: int) -> int:
    return _number(steps, steps.points, 2 * point + 1)


@inline
def _from_directory(steps: Steps, argument: int, later: int) -> int:
    return min(_number(steps, steps.directory, (argument >> steps.shift) + later), steps.last)


@inline
def prefetch_slot(steps: Steps, argument: int) -> None:
    prefetch(steps.directory, (argument >> steps.shift) * steps.width)


@inline
def prefetch_points(steps: Steps, argument: int) -> None:
    prefetch(steps.points, 2 * steps.width * _from_directory(steps, argument, 0))
    prefetch(steps.points, 2 * steps.width * (_from_directory(steps, argument, 1) + 1))


@inline
def point_at(steps: Steps, argument: int) -> int:
    low = _from_directory(steps, argument, 0)
    count = max(_from_directory(steps, argument, 1) - low, 0) + 1
    while count > 4:
        half = count >> 1
        low += half * (key_of(steps, low + half) <= argument)
        count -= half
    # The last few are counted, since a loop of varying length costs a mispredicted branch.
    passed = 0
    for offset in range(1, 4):
        passed += (offset < count) & (key_of(steps, low + min(offset, count - 1)) <= argument)
    return low + passed


@inline
def value_at(steps: Steps, point: int, argument: int) -> int:
    return value_of(steps, point) + argument - key_of(steps, point)


class _Walks(NamedTuple):
    """Walk i visits starts[i], its image, and so on; they fill out[offsets[i]:offsets[i + 1]]."""

    steps: Steps
    starts: Ints
    offsets: Ints
    largest: int
    out: Ints


def follow_anchors(
    steps: Steps, places: Ints, values: Ints, start: int, end: int, largest: int
) -> Iterator[Ints]:
    """Items `start` to `end`, in blocks, of one long walk whose values at `places` are known."""
    anchor = int(np.searchsorted(places, start, "right")) - 1
    carried, lanes = values[anchor], new_lanes("at", "last", "value")
    for begin in range(int(places[anchor]), end, 4 * _BLOCK):
        stop = min(begin + 4 * _BLOCK, end)
        # One item too many, which starts the next block between two anchors.
        low, high = np.searchsorted(places, [begin, stop], "right")
        offsets = np.concatenate(([begin], places[low:high], [stop + 1])) - begin
        block = np.empty(offsets[-1], np.int64)
        _follow(_Walks(steps, np.append(carried, values[low:high]), offsets, largest, block), lanes)
        carried = block[-1]
        yield block[max(start - begin, 0) : -1]


@inline
def _begin(job: _Walks, lane: Any, walk: int) -> bool:
    lane.at, lane.last, lane.value = job.offsets[walk], job.offsets[walk + 1] - 1, job.starts[walk]
    if lane.at <= lane.last:
        job.out[lane.at] = lane.value
    return lane.at < lane.last


@inline
def _prefetch(job: _Walks, lane: Any) -> None:
    prefetch_points(job.steps, lane.value)


@inline
def _advance(job: _Walks, lane: Any) -> bool:
    value = value_at(job.steps, point_at(job.steps, lane.value), lane.value)
    lane.at, lane.value = lane.at + 1, min(value, job.largest)  # so that no damage leads outside
    job.out[np.uint64(lane.at)] = lane.value
    prefetch_slot(job.steps, lane.value)
    return lane.at < lane.last


_take_turns = round_robin(_begin, _prefetch, _advance)


@kernel
def _follow(job: _Walks, lanes: Ints) -> None:
    walk, active = signed(0), signed(0)
    while active or walk < len(job.starts):
        walk, active = _take_turns(job, lanes, walk, len(job.starts), active)
