"""Choosing the suffix-array samples that an index keeps, after Cobas, Gagie and Navarro.

With a sample distance S, two tables of at most about n / S and 2 n / S points are kept:

- phi (from a suffix's position to that of the row above) in every interval of at least S text
  positions that holds no run's start. Anywhere else, the row above reaches a run's end in fewer
  than S steps of LF.
- marks: rows with their positions. Of the rows that LF takes the runs' ends to, the first in each
  S positions of text is kept. So LF leads from any of them to a mark in fewer than S steps.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.buckets import DiskBuckets, Pairs, in_order, pairs_of
from pfp._index.steps import Points
from pfp._kernels.intrinsics import low_bits, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs

LARGEST_DISTANCE = 1 << 16
_FEW_RUNS = 1 << 16
_BUCKET_BITS = 23  # at least; a bitmap of so many positions stays in the processor's cache


class Subsample(NamedTuple):
    distance: int
    marks: Points
    phi: Points  # the value n + 1 starts an interval where it is not kept


def usual_distance(n: int, runs: int) -> int:
    """Large enough that the samples take about as much room as the runs, or less."""
    if runs < _FEW_RUNS:
        return 1
    return 16 if n < 16 * runs else 8


class Sampler:
    """Takes all the samples of a stream of runs, since the distance may depend on their number."""

    def __init__(self, n: int) -> None:
        self._n = n
        self._starts, self._ends = DiskBuckets(n, _BUCKET_BITS), DiskBuckets(n, _BUCKET_BITS)
        self._seen = np.zeros(256, np.int64)

    def add(self, runs: Runs, above: Ints) -> None:
        """`above` is phi at each run's first row."""
        self._starts.add(runs.first, above)
        positions, targets = np.empty((2, len(above)), np.int64)
        _follow_ends(runs.symbols, runs.lengths, runs.last, self._n, self._seen, positions, targets)
        self._ends.add(positions, targets)

    def subsample(self, distance: int, f_array: Ints) -> Subsample:
        return Subsample(distance, self._marks(distance, f_array), self._phi(distance))

    def _phi(self, distance: int) -> Points:
        bits = self._starts.bits
        for bucket in range(self._starts.count):
            kept = _thinned(self._starts, bucket, _keep_gaps, distance, self._n + 1)
            for keys, values in in_order(kept, (1 << bits) - 1):
                yield keys + (bucket << bits), values

    def _marks(self, distance: int, f_array: Ints) -> Points:
        def unordered() -> Iterator[Pairs]:
            for bucket in range(self._ends.count):
                for positions, targets in _thinned(self._ends, bucket, _keep_marks, distance):
                    rows = f_array[targets & 255] + (targets >> 8)
                    yield rows[rows > 0], positions[rows > 0] + (bucket << self._ends.bits)

        yield np.array([0]), np.array([self._n])  # always, since keys must start from 0
        yield from in_order(unordered(), self._n)


def _thinned(
    buckets: DiskBuckets, bucket: int, keep: Callable[..., int], *arguments: int
) -> Iterator[Pairs]:
    """The entries that `keep` moves to the front, given a bitmap of all the bucket's keys."""
    bitmap = np.zeros(((1 << buckets.bits) + 63) // 64, np.int64)
    for block in buckets.blocks(bucket):
        _enter(block, bitmap)
    for block in buckets.blocks(bucket):
        yield pairs_of(block[: keep(block, bitmap, *arguments)])


@kernel
def _follow_ends(
    symbols: Bytes, lengths: Ints, last: Ints, n: int, seen: Ints, positions: Ints, targets: Ints
) -> None:
    """One LF step from each run's end. Rows are not known yet, so a target is a rank and symbol."""
    for run, symbol in enumerate(symbols):
        seen[symbol] += lengths[run]
        positions[run] = last[run] - 1 if last[run] else n
        targets[run] = (seen[symbol] - 1) << 8 | symbol


@kernel
def _enter(entries: Ints, bitmap: Ints) -> None:
    for entry in entries:
        bitmap[entry.key >> 6] |= 1 << (entry.key & 63)


@inline
def _is_clear(bitmap: Ints, begin: int, end: int) -> bool:
    """Whether no key lies in a range. Other buckets' keys are unseen, which only keeps more."""
    begin, end = max(begin, 0), min(end, 64 * len(bitmap))
    while begin < end:
        size = min(end - begin, 64 - (begin & 63))
        if bitmap[np.uint64(begin >> 6)] >> (begin & 63) & low_bits(size):
            return False
        begin += size
    return True


@kernel
def _keep_gaps(entries: Ints, bitmap: Ints, distance: int, unknown: int) -> int:
    count = 0
    for entry in entries:
        key = signed(entry.key)
        opens = _is_clear(bitmap, key + 1, key + distance)
        if opens or _is_clear(bitmap, key - distance + 1, key):
            entries[count].value = entry.value if opens else unknown
            entries[count].key = key
            count += 1
    return count


@kernel
def _keep_marks(entries: Ints, bitmap: Ints, distance: int) -> int:
    count = 0
    for entry in entries:
        key = signed(entry.key)
        if _is_clear(bitmap, key - entry.key % np.uint32(distance), key):
            entries[count].value = entry.value
            entries[count].key = key
            count += 1
    return count
