"""Making a step map's two tables a block of points at a time, in a file or in memory."""

from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._formats.container import Writer
from pfp._formats.five_bytes import low_bytes
from pfp._index.buckets import DiskBuckets
from pfp._index.steps import Points, Steps, build_steps, empty_points, width_of
from pfp._system.spill import Spill
from pfp._system.threads import ordered_map

_ENTRIES_AT_ONCE = 1 << 17


class _Keys(NamedTuple):
    """A block's keys, which wait on disk since the directory's spacing follows their number."""

    first: int
    size: int
    number: int  # of the array of their distances from the first


def sorted_steps(pairs: DiskBuckets, count: int, largest: int, threads: int) -> Steps:
    """The map whose points are so many pairs, of which one has the key 0."""
    points, at = empty_points(count, largest), 0
    for block in pairs.in_order(threads):
        data = _as_bytes(block, largest)
        points[at : (at := at + len(data))] = data
    return build_steps(points, largest)


def _as_bytes(points: tuple[Ints, Ints], largest: int) -> Bytes:
    return low_bytes(np.column_stack(points).ravel(), width_of(largest))


def write_steps(writer: Writer, name: str, points: Points, largest: int, threads: int) -> None:
    spill, blocks, spare = Spill(), [], [empty_points(0, largest)]

    def encoded(block: tuple[Ints, Ints]) -> tuple[_Keys, Bytes]:
        keys, data = block[0], _as_bytes(block, largest)
        return _Keys(int(keys[0]), len(keys), spill.add_narrowed(keys - keys[0])), data

    def pairs() -> Iterator[Bytes]:
        for keys, data in ordered_map(encoded, points, threads):
            blocks.append(keys)
            yield data

    writer.add_table(name, chain(pairs(), spare))
    writer.add_table(f"{name}_guide", chain(_directory(spill, blocks, largest, threads), spare))


def _directory(spill: Spill, blocks: list[_Keys], largest: int, threads: int) -> Iterator[Bytes]:
    """For each multiple of 2^shift up to the first above `largest`, the last key not above it."""
    passed = list(accumulate((keys.size for keys in blocks), initial=0))
    shift = (largest // passed[-1]).bit_length()
    bounds = [*(-(-keys.first >> shift) for keys in blocks), (largest >> shift) + 2]

    def entries(job: tuple[int, int]) -> Bytes:
        number, begin = job
        keys, size = blocks[number], min(_ENTRIES_AT_ONCE, bounds[number + 1] - begin)
        rounded = spill.read(keys.number).astype(np.int64) + (keys.first + (1 << shift) - 1)
        firsts = (rounded >> shift) - begin  # the first entry that each key is not above
        low, high = np.searchsorted(firsts, [0, size])
        counts = np.bincount(firsts[low:high], minlength=size).cumsum()
        return low_bytes(counts + (passed[number] + low - 1), width_of(largest))

    spans = enumerate(pairwise(bounds))
    jobs = ((number, begin) for number, span in spans for begin in range(*span, _ENTRIES_AT_ONCE))
    return ordered_map(entries, jobs, threads)
