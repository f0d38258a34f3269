"""Making a step map's two tables a block of points at a time, in a file or in memory."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._formats.container import Writer
from pfp._formats.five_bytes import low_bytes
from pfp._index.buckets import DiskBuckets
from pfp._index.steps import Points, Steps, empty_points, shape_of, width_of
from pfp._system.spill import Spill
from pfp._system.threads import ordered_map, read_ahead

_ENTRIES_AT_ONCE = 1 << 17


class _Keys(NamedTuple):
    """A block's keys, which wait on disk since the directory's spacing follows their number."""

    first: int
    size: int
    distances: Callable[[], Ints]  # from the first


def sorted_steps(pairs: DiskBuckets, count: int, largest: int, threads: int) -> Steps:
    """The map whose points are so many pairs, of which one has the key 0."""
    points, spill, every, at = empty_points(count, largest), Spill(), [], 0
    for keys, data in map(partial(_encoded, spill, largest), pairs.in_order(threads)):
        points[at : (at := at + len(data))] = data
        every.append(keys)
    directory = np.concatenate([*_directory(every, largest, threads), empty_points(0, largest)])
    points.flags.writeable = directory.flags.writeable = False  # as in a file, for the same kernels
    width, _, shift = shape_of(len(points), largest)
    return Steps(points, directory, shift, width, count - 1)


def write_steps(writer: Writer, name: str, points: Points, largest: int, threads: int) -> None:
    blocks, spare = [], [empty_points(0, largest)]
    points = read_ahead(points, threads) if threads > 2 else points

    def pairs() -> Iterator[Bytes]:
        for keys, data in ordered_map(partial(_encoded, Spill(), largest), points, threads):
            blocks.append(keys)
            yield data

    writer.add_table(name, chain(pairs(), spare))
    writer.add_table(f"{name}_guide", chain(_directory(blocks, largest, threads), spare))


def _encoded(spill: Spill, largest: int, block: tuple[Ints, Ints]) -> tuple[_Keys, Bytes]:
    keys, data = block[0], low_bytes(np.column_stack(block).ravel(), width_of(largest))
    distances = partial(spill.read, spill.add_narrowed(keys - keys[0]))
    return _Keys(int(keys[0]), len(keys), distances), data


def _directory(blocks: list[_Keys], largest: int, threads: int) -> Iterator[Bytes]:
    """For each multiple of 2^shift up to the first above `largest`, the last key not above it."""
    passed = list(accumulate((keys.size for keys in blocks), initial=0))
    shift = (largest // passed[-1]).bit_length()
    bounds = [*(-(-keys.first >> shift) for keys in blocks), (largest >> shift) + 2]

    def entries(job: tuple[int, int]) -> Bytes:
        number, begin = job
        keys, size = blocks[number], min(_ENTRIES_AT_ONCE, bounds[number + 1] - begin)
        rounded = keys.distances().astype(np.int64) + (keys.first + (1 << shift) - 1)
        firsts = (rounded >> shift) - begin  # the first entry that each key is not above
        low, high = np.searchsorted(firsts, [0, size])
        counts = np.bincount(firsts[low:high], minlength=size).cumsum()
        return low_bytes(counts + (passed[number] + low - 1), width_of(largest))

    spans = enumerate(pairwise(bounds))
    jobs = ((number, begin) for number, span in spans for begin in range(*span, _ENTRIES_AT_ONCE))
    return ordered_map(entries, jobs, threads)
