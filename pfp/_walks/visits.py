"""The suffix array at the edges of runs. A survey's visits to them wait in buckets on disk."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints, StrPath
from pfp._index.buckets import DiskBuckets
from pfp._kernels.intrinsics import count_ones, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import NO_SAMPLES, Runs
from pfp._system.threads import ordered_map
from pfp._walks.lf import Lf
from pfp._walks.survey import survey

_BUCKET_BITS = 18  # at least
_MOST_THREADS = 4  # each holds a 256th of the samples


class _Bucket(NamedTuple):
    first_place: int
    words: Ints  # for each 64 places: a bit for those that were visited, and the visits before
    positions: Ints  # by visit, in the order of the places


class RunEdges:
    """Takes the arguments of `survey`, whose result it keeps."""

    def __init__(self, lf: Lf, name: StrPath, threads: int, *, strings: int = 1, base: int = 0):
        self._lf = lf._replace(table=NO_SAMPLES)  # so that a move table can be freed
        self._visits = DiskBuckets(lf.places - 1, _BUCKET_BITS)
        self.survey = survey(lf, name, threads, strings=strings, base=base, report=self._visits.add)
        self.threads = min(threads, _MOST_THREADS)

    def sampled(self, blocks: Iterable[Runs]) -> Iterator[Runs]:
        """The runs that were walked, with their samples."""
        buckets = ordered_map(self._sorted, range(self._visits.count), self.threads)
        bucket, place, size = next(buckets), 0, 1 << self._visits.bits
        for runs in blocks:
            edges, place = self._lf.edges(runs.lengths, place)
            positions, done = np.empty(len(edges), np.int64), 0
            while True:
                stop = int(np.searchsorted(edges, bucket.first_place + size))
                _look_up(bucket, edges[done:stop], positions[done:stop])
                if (done := stop) == len(edges):
                    break
                bucket = next(buckets)
            yield runs._replace(first=positions[0::2].copy(), last=positions[1::2].copy())

    def _sorted(self, number: int) -> _Bucket:
        blocks, bits = list(self._visits.blocks(number)), self._visits.bits
        words = np.zeros(((1 << bits) // 64 + 1, 2), np.int64)
        for block in blocks:
            _mark(block, words)
        np.cumsum(np.bitwise_count(words[:-1, 0].view(np.uint64)), out=words[1:, 1], dtype=np.int64)
        # One more, so that a place which a damaged index left out reads nothing outside.
        bucket = _Bucket(number << bits, words, np.zeros(sum(map(len, blocks)) + 1, np.int64))
        for block in blocks:
            _put(block, self.survey.positions, bucket)
        return bucket


@kernel
def _mark(visits: Ints, words: Ints) -> None:
    for visit in visits:
        words[visit.key >> 6, 0] |= 1 << (visit.key & 63)


@inline
def _rank(words: Ints, place: int) -> np.uint64:
    word = np.uint64(place >> 6)
    return np.uint64(words[word, 1] + count_ones(words[word, 0] & ~(-1 << (place & 63))))


@kernel
def _put(visits: Ints, starts: Ints, bucket: _Bucket) -> None:
    for visit in visits:
        steps, walk = divmod(np.uint64(visit.value), np.uint64(len(starts)))
        bucket.positions[_rank(bucket.words, signed(visit.key))] = starts[walk] - signed(steps)


@kernel
def _look_up(bucket: _Bucket, places: Ints, out: Ints) -> None:
    for index, place in enumerate(places):
        out[index] = bucket.positions[_rank(bucket.words, place - bucket.first_place)]
