"""A dictionary's distinct suffixes in order, a bucket at a time and in bounded memory."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Ints
from pfp._bwt import long
from pfp._bwt.filling import Pass, fill_buckets
from pfp._bwt.hints import PAYLOAD_WORDS, Suffixes
from pfp._bwt.keys import count_buckets, design_keys, weigh_buckets
from pfp._bwt.level import Level
from pfp._bwt.ties import FilledBuckets, sort_filled
from pfp._bwt.vectors import PREFIX
from pfp._kernels.strings import POSITION
from pfp._parse.model import Dictionary
from pfp._system.threads import run_all

BUCKET_SIZE = 1 << 16
# Passes, as a rule and at the most. Those over bases are cheap, and fall just short of a power of
# two, so that each has room for a whole number of prefixes.
_PASSES, _PASSES_OVER_BASES = (8, 64), (31, 248)
_LINE = 8  # entries; no two threads write to one cache line for long

Task = Callable[[], Iterator[Suffixes]]  # it can run on any thread


class Buckets:
    """The buckets of a dictionary of bytes: counted at first, filled when a pass needs them.

    If the order need not be `exact`, neighbours whose order changes no run may stay out of it.
    """

    def __init__(
        self, dictionary: Dictionary, level: Level, threads: int, *, exact: bool = False
    ) -> None:
        self._level, self._threads, self._exact = level, threads, exact
        trie, self._is_packed = level.trie, dictionary.is_packed
        self._keys = design_keys(trie, BUCKET_SIZE, long.LONGEST_SHORT, hints=not level.has_samples)
        self._shares = list(pairwise(equal_shares(dictionary.starts, threads)))
        short, longs = np.zeros((2, threads, 1 << self._keys.bucket_bits), np.int64)
        counting = [
            partial(count_buckets, trie, self._keys, low, high, short[share], longs[share])
            for share, (low, high) in enumerate(self._shares)
        ]
        self._long, *_ = run_all([partial(long.sort_long, dictionary, trie), *counting], threads)
        self._counts = short
        self._short_offsets = offsets_of(short.sum(axis=0))
        self._long_offsets = offsets_of(longs.sum(axis=0))
        self._keys = self._keys._replace(others=np.flatnonzero(~self._keys.is_plain))
        self._is_dna = 2 * len(self._keys.others) < len(dictionary)
        has_payloads = self._is_dna and level.has_samples and level.cycle <= POSITION and not exact
        self._words = PAYLOAD_WORDS if has_payloads else 1

    def workspaces(self) -> tuple[int, int]:
        """The fewest bytes for a pass, and those for which passes are few enough not to matter."""
        usual, most = _PASSES_OVER_BASES if self._is_dna else _PASSES
        usual *= (1 + self._is_packed) * (1 + (self._words > 1))
        size = 8 * self._words * int(self._short_offsets[-1])
        return size // most, size // usual

    def share(self, number: int, count: int) -> range:
        """The `number`-th, from 1, of `count` ranges of buckets with about equal work."""
        bounds = equal_shares(self._short_offsets + self._long_offsets, count)
        return range(bounds[number - 1], bounds[number])

    def first_rows(self) -> Ints:
        """The row of the BWT at which each bucket starts."""
        rows = np.zeros_like(self._counts)
        weighing = [
            partial(weigh_buckets, self._level.trie, self._keys, low, high, rows[share])
            for share, (low, high) in enumerate(self._shares)
        ]
        run_all(weighing, self._threads)
        return offsets_of(rows.sum(axis=0))

    def passes(self, buckets: range, workspace: int, batch: float) -> Iterator[dict[int, Task]]:
        """Tasks in order, by their first buckets. Those of a pass must be done before the next.

        A task has about `batch` times BUCKET_SIZE short suffixes.
        """
        bounds = list(self._bounds(buckets, workspace // (8 * self._words)))
        largest = int(np.diff(self._short_offsets[bounds]).max(initial=0))
        filled = np.empty((largest + _LINE * self._threads, self._words), np.int64)
        for low, high in pairwise(bounds):
            starts = self._short_offsets[low : high + 1] - self._short_offsets[low]
            self._fill(low, high, starts, filled)
            count = int(starts[-1] / (batch * BUCKET_SIZE)) // self._threads + 1
            cuts = np.unique(equal_shares(starts, count * self._threads)).tolist()
            yield {
                low + begin: partial(self._sorted, filled, starts[begin : end + 1], low + begin)
                for begin, end in pairwise(cuts)
            }

    def _bounds(self, buckets: range, room: int) -> Iterator[int]:
        """A pass looks at all suffixes with the prefixes of its own, so it ends with a prefix."""
        offsets, low = self._short_offsets, buckets.start
        per_prefix = 1 << max(self._keys.bucket_bits - 2 * PREFIX, 0)
        while low < buckets.stop:
            yield low
            high = max(int(np.searchsorted(offsets, offsets[low] + room, "right")) - 1, low + 1)
            even = high - high % per_prefix
            is_worth_it = even > low and offsets[high] - offsets[even] < room // 4
            low = even if is_worth_it and high < buckets.stop else high
        yield buckets.stop

    def _fill(self, low: int, high: int, starts: Ints, filled: Ints) -> None:
        tasks = []
        for share, phrases in enumerate(self._shares):
            firsts = starts[:-1] + self._counts[:share, low:high].sum(axis=0)
            cursors = np.append(firsts, len(filled) - 1 - _LINE * share) * self._words
            target = Pass(low, high, cursors, filled.ravel(), self._words)
            tasks.append(partial(fill_buckets, self._level, self._keys, *phrases, target))
        run_all(tasks, self._threads)

    def _sorted(self, filled: Ints, starts: Ints, first: int) -> Iterator[Suffixes]:
        symbols, own = self._level.trie.symbols, filled[starts[0] : starts[-1]]
        long_starts = self._long_offsets[first : first + len(starts)]
        buckets = FilledBuckets(own, starts - starts[0], self._long, long_starts)
        short, payloads = sort_filled(symbols, self._keys, buckets, exact=self._exact)
        parts = long.in_slices(self._long[long_starts[0] : long_starts[-1]])
        return (Suffixes(entries, payloads) for entries in long.with_long(symbols, short, parts))
