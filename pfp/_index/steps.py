"""Step maps: functions that rise by one between breakpoints, as LF, psi and phi all do.

A guide narrows the search for a breakpoint to a few keys, and a binary search ends it, so no
query scans, however unevenly the keys lie.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype
from pfp._base.types import Ints
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel

LANES = 64  # walks that advance in turn, so that their cache misses overlap
_BLOCK = 1 << 20


class Steps(NamedTuple):
    """Maps x to value + x - key, by the last point of a section whose key is at most x.

    Each section's keys increase from 0.
    """

    points: Ints  # a key beside its value, so that both cost one cache miss
    guide: Ints  # for each stretch of arguments, the key in force where it begins
    bases: Ints  # by section: where its stretches begin in the guide
    shifts: Ints  # by section: the logarithm of its stretches' length


def points_of(keys: Ints, values: Ints, largest: int) -> Ints:
    points = empty_points(len(keys), largest)
    points["key"], points["value"] = keys, values
    return points


def empty_points(count: int, largest: int) -> Ints:
    dtype = index_dtype(largest + 1)
    return np.zeros(count, [("key", dtype), ("value", dtype)])


def build_steps(points: Ints, largest: int, bounds: Ints | None = None) -> Steps:
    """A map over 0 to `largest`; `bounds` cut the points into sections."""
    bounds = np.array([0, len(points)]) if bounds is None else bounds
    # Narrow points leave room for a finer guide within about 16 bytes a run.
    keys_a_stretch = 1 if points.itemsize == 8 else 4
    counts = np.diff(bounds).tolist()
    shifts = np.array([(largest * keys_a_stretch // count).bit_length() for count in counts])
    bases = np.concatenate(([0], np.cumsum((largest >> shifts) + 2)))
    steps = Steps(points, np.empty(bases[-1], index_dtype(len(points))), bases, shifts)
    _fill_guide(steps, bounds)
    return steps


@kernel
def _fill_guide(steps: Steps, bounds: Ints) -> None:
    for section in range(len(steps.shifts)):
        key, base = bounds[section], steps.bases[section]
        for stretch in range(steps.bases[section + 1] - base):
            begin = stretch << steps.shifts[section]
            while key + 1 < bounds[section + 1] and steps.points[key + 1].key <= begin:
                key += 1
            steps.guide[base + stretch] = key


@inline
def guide_slot(steps: Steps, section: int, argument: int) -> int:
    return steps.bases[section] + (argument >> steps.shifts[section])


@inline
def prefetch_keys(steps: Steps, slot: int) -> None:
    prefetch(steps.points, steps.guide[np.uint64(slot)])
    prefetch(steps.points, steps.guide[np.uint64(slot + 1)] + 1)


@inline
def key_at(steps: Steps, slot: int, argument: int) -> int:
    low = signed(steps.guide[np.uint64(slot)])
    count = steps.guide[np.uint64(slot + 1)] - low + 1
    while count > 4:
        half = count >> 1
        low += half * (steps.points[np.uint64(low + half)].key <= argument)
        count -= half
    # The last few are counted, since a loop of varying length costs a mispredicted branch.
    passed = 0
    for offset in range(1, 4):
        key = steps.points[np.uint64(low + min(offset, count - 1))].key
        passed += (offset < count) & (key <= argument)
    return low + passed


@inline
def value_at(steps: Steps, key: int, argument: int) -> int:
    point = steps.points[np.uint64(key)]
    return signed(point.value) + argument - point.key


def follow(steps: Steps, starts: Ints, offsets: Ints, largest: int) -> Ints:
    """Walk i visits starts[i], its image, and so on; its values fill offsets[i]:offsets[i + 1]."""
    out = np.empty(offsets[-1], np.int64)
    _follow(steps, starts, offsets, largest, np.empty((LANES, 3), np.int64), out)
    return out


def follow_anchors(
    steps: Steps, places: Ints, values: Ints, start: int, end: int, largest: int
) -> Iterator[Ints]:
    """Items `start` to `end`, in blocks, of one long walk whose values at `places` are known."""
    anchor = int(np.searchsorted(places, start, "right")) - 1
    carried = values[anchor]
    for begin in range(int(places[anchor]), end, _BLOCK):
        stop = min(begin + _BLOCK, end)
        # One item too many, which starts the next block between two anchors.
        low, high = np.searchsorted(places, [begin, stop], "right")
        offsets = np.concatenate(([begin], places[low:high], [stop + 1])) - begin
        block = follow(steps, np.append(carried, values[low:high]), offsets, largest)
        carried = block[-1]
        yield block[max(start - begin, 0) : -1]


@kernel
def _follow(
    steps: Steps, starts: Ints, offsets: Ints, largest: int, lanes: Ints, out: Ints
) -> None:
    at, end, slot = 0, 1, 2  # the columns of `lanes`
    walk, active = 0, 0
    while active or walk < len(starts):
        while active < LANES and walk < len(starts):
            if offsets[walk] < offsets[walk + 1]:
                out[offsets[walk]] = starts[walk]
                lanes[active, at], lanes[active, end] = offsets[walk], offsets[walk + 1] - 1
                lanes[active, slot] = guide_slot(steps, 0, starts[walk])
                active += lanes[active, at] < lanes[active, end]
            walk += 1
        for lane in range(active):
            prefetch_keys(steps, lanes[lane, slot])
        kept = 0
        for lane in range(active):
            index, last = lanes[lane, at], lanes[lane, end]
            argument = out[index]
            value = value_at(steps, key_at(steps, lanes[lane, slot], argument), argument)
            out[index + 1] = value = min(value, largest)  # samples that lie cannot lead outside
            lanes[kept, at], lanes[kept, end] = index + 1, last
            lanes[kept, slot] = guide_slot(steps, 0, value)
            prefetch(steps.guide, lanes[kept, slot])
            kept += index + 1 < last
        active = kept
