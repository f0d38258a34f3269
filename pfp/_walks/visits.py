"""The suffix array at chosen rows. A survey's visits to them wait on disk, in buckets of rows."""

from collections.abc import Iterator
from threading import Lock
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints, StrPath
from pfp._index.buckets import DiskBuckets
from pfp._index.ranks import Ranks
from pfp._kernels.intrinsics import count_ones, signed
from pfp._kernels.jit import inline, kernel
from pfp._system.threads import ordered_map
from pfp._walks.survey import Wanted, survey

_BUCKET_BITS = 18  # at least
_MOST_THREADS = 4  # each holds a 256th of the samples


class _Bucket(NamedTuple):
    first_row: int
    words: Ints  # for each 64 rows: a bit for those that were visited, and the visits before
    positions: Ints  # by visit, in the order of the rows


class SampledRows:
    """Takes the arguments of `survey`, whose result it keeps."""

    def __init__(
        self,
        ranks: Ranks,
        name: StrPath,
        threads: int,
        wanted: Wanted,
        *,
        strings: int = 1,
        base: int = 0,
    ) -> None:
        self._visits, lock = DiskBuckets(ranks.rows - 1, _BUCKET_BITS), Lock()

        def report(rows: Ints, visits: Ints) -> None:
            with lock:
                self._visits.add(rows, visits)

        self.survey = survey(
            ranks, name, threads, strings=strings, base=base, wanted=wanted, report=report
        )
        self._buckets = ordered_map(self._sorted, self._read(), min(threads, _MOST_THREADS))
        self._bucket = next(self._buckets)

    def positions(self, rows: Ints) -> Ints:
        """The suffix array at wanted rows, which never decrease, also from call to call."""
        out, done = np.empty(len(rows), np.int64), 0
        while True:
            stop = int(np.searchsorted(rows, self._bucket.first_row + (1 << self._visits.bits)))
            _look_up(self._bucket, rows[done:stop], out[done:stop])
            if (done := stop) == len(rows):
                return out
            self._bucket = next(self._buckets)

    def _read(self) -> Iterator[tuple[int, list[Ints]]]:
        for number in range(self._visits.count):
            blocks = self._visits.blocks(number)  # NumPy copies bytes far faster than records
            yield number, [block.view(np.uint8).copy().view(block.dtype) for block in blocks]

    def _sorted(self, numbered: tuple[int, list[Ints]]) -> _Bucket:
        (number, blocks), bits = numbered, self._visits.bits
        words = np.zeros(((1 << bits) // 64 + 1, 2), np.int64)
        for block in blocks:
            _mark(block, words)
        np.cumsum(np.bitwise_count(words[:-1, 0].view(np.uint64)), out=words[1:, 1], dtype=np.int64)
        # One more, so that a row which a damaged index left out reads nothing outside.
        bucket = _Bucket(number << bits, words, np.zeros(sum(map(len, blocks)) + 1, np.int64))
        for block in blocks:
            _place(block, self.survey.positions, bucket)
        return bucket


@kernel
def _mark(visits: Ints, words: Ints) -> None:
    for visit in visits:
        words[visit.key >> 6, 0] |= 1 << (visit.key & 63)


@inline
def _rank(words: Ints, row: int) -> np.uint64:
    word = np.uint64(row >> 6)
    return np.uint64(words[word, 1] + count_ones(words[word, 0] & ~(-1 << (row & 63))))


@kernel
def _place(visits: Ints, starts: Ints, bucket: _Bucket) -> None:
    for visit in visits:
        steps, walk = divmod(np.uint64(visit.value), np.uint64(len(starts)))
        bucket.positions[_rank(bucket.words, signed(visit.key))] = starts[walk] - signed(steps)


@kernel
def _look_up(bucket: _Bucket, rows: Ints, out: Ints) -> None:
    for index, row in enumerate(rows):
        out[index] = bucket.positions[_rank(bucket.words, row - bucket.first_row)]
