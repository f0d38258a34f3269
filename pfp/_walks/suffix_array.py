"""The whole suffix array of a BWT, from the samples at its runs' ends."""

from collections.abc import Iterator

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._index.buckets import SORTING_BYTES, DiskBuckets
from pfp._index.step_tables import sorted_steps
from pfp._index.steps import Steps, follow_anchors, width_of
from pfp._model.runs import Runs
from pfp._system.memory import MB, Budget
from pfp._system.spill import Spill

_BUCKET_BITS = 16
_WALKING_BYTES = 40 * MB


class SuffixArray:
    """Takes the runs, which wait on disk. Only the inverse of phi is held, and only at the end."""

    def __init__(self, n: int) -> None:
        self._n, self._runs = n, 0
        self._lengths, self._firsts = Spill(), Spill()
        self._points = DiskBuckets(n, _BUCKET_BITS, n.bit_length())
        self._previous = np.empty(0, np.int64)

    def add(self, runs: Runs) -> None:
        self._runs += len(runs.symbols)
        self._lengths.add_narrowed(runs.lengths)
        self._firsts.add_narrowed(runs.first)
        above = np.append(self._previous, runs.last[:-1])
        self._points.add(above, np.ascontiguousarray(runs.first[len(runs.first) - len(above) :]))
        self._previous = runs.last[-1:].copy()

    def blocks(self, threads: int, budget: Budget) -> Iterator[Ints]:
        """The suffix array without the terminator's row."""
        below, start = self._inverse_of_phi(threads, budget), 1
        for lengths, firsts in zip(self._lengths, self._firsts, strict=True):
            rows = offsets_of(lengths.astype(np.int64))
            anchors = rows[:-1], firsts.astype(np.int64)
            yield from follow_anchors(below, *anchors, start, int(rows[-1]), self._n)
            start = 0

    def _inverse_of_phi(self, threads: int, budget: Budget) -> Steps:
        largest, width = self._n + 1, width_of(self._n + 1)
        need = 4 * width * self._runs + _WALKING_BYTES  # the points, and twice their directory
        advice = "allow more, or leave out -S: an index with --locate finds positions in far less"
        budget.reserve(need, f"the suffix array of {self._runs:,} runs", advice)
        self._points.add(self._previous, np.array([self._n]))  # row 0 follows the last
        threads = budget.threads(threads, SORTING_BYTES, besides=need)
        return sorted_steps(self._points, self._runs, largest, threads)
