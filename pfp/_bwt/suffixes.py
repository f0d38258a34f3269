"""A dictionary's distinct suffixes in order, a bucket at a time and in bounded memory."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Ints
from pfp._bwt import long
from pfp._bwt.filling import Pass, fill_buckets, share_of
from pfp._bwt.gaps import LongSuffixes
from pfp._bwt.hints import PAYLOAD_WORDS, Suffixes
from pfp._bwt.keys import count_buckets, design_keys, weigh_buckets
from pfp._bwt.level import Level
from pfp._bwt.ties import FilledBuckets, sort_filled
from pfp._bwt.vectors import PREFIX
from pfp._kernels.strings import POSITION
from pfp._parse.model import Dictionary
from pfp._system.memory import MB, Budget
from pfp._system.pages import touched
from pfp._system.threads import Round, in_rounds, run_all

BUCKET_SIZE = 1 << 16
# Passes, as a rule and at the most. Those over bases are cheap, and fall just short of a power of
# two, so that each has room for a whole number of prefixes.
_PASSES, _PASSES_OVER_BASES = (8, 64), (31, 248)
_TASKS_A_THREAD = 4  # in a pass, so that few threads wait at its end
_FEWEST_SHARES = 8
_FEWEST_IN_A_PASS, _USUAL_WORKSPACE = 1 << 18, 16 * MB
# What a suffix takes while it is sorted and its runs wait for the consumer: without, with samples.
_SUFFIX_BYTES = (56, 112)
_LINE = 8  # entries; no two threads write to one cache line for long

Result = TypeVar("Result")
Task = Callable[[], Iterator[Suffixes]]  # it can run on any thread


class Passes(NamedTuple):
    workspace: int  # bytes
    buffers: int  # into which that is cut
    batch: float  # a task has about so many times BUCKET_SIZE short suffixes
    threads: int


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
        count = min(max(threads, _FEWEST_SHARES), dictionary.size // BUCKET_SIZE + 1)
        self._ranges = list(pairwise(equal_shares(dictionary.starts, count if threads > 1 else 1)))
        short, longs = np.zeros((2, len(self._ranges), 1 << self._keys.bucket_bits), np.int64)
        counting = [
            partial(count_buckets, trie, self._keys, low, high, short[share], longs[share])
            for share, (low, high) in enumerate(self._ranges)
        ]
        self._long, *_ = run_all([partial(LongSuffixes, dictionary, trie), *counting], threads)
        self._before = short.cumsum(axis=0) - short  # by share and bucket: those of earlier shares
        self._short_offsets = offsets_of(short.sum(axis=0))
        self._long_offsets = offsets_of(longs.sum(axis=0))
        self._listed_offsets = self._long.listed_before(self._long_offsets)
        long_phrases = dictionary.longer_than(long.LONGEST_SHORT)
        self._shares = [share_of(trie, self._keys, *ends, long_phrases) for ends in self._ranges]
        self._is_dna = self._keys.scanned > 0
        has_payloads = self._is_dna and level.has_samples and level.cycle <= POSITION and not exact
        self._words = PAYLOAD_WORDS if has_payloads else 1

    def fit(
        self, budget: Budget, threads: int, batch: float, *, each: int = 0, besides: int = 0
    ) -> Passes:
        """The threads and the workspace that the budget allows. Threads are given up first.

        The function for `map` takes `each` bytes a thread beyond the runs, and `besides` once.
        """
        usual, most = _PASSES_OVER_BASES if self._is_dna else _PASSES
        usual *= (1 + self._is_packed) * (1 + (self._words > 1))
        count, word = int(self._short_offsets[-1]), 8 * self._words
        largest = np.sort(np.diff(self._short_offsets))[::-1][:threads].tolist()
        least = word * max(count // most, largest[0], min(count, _FEWEST_IN_A_PASS))
        wanted = max(word * count // usual, _USUAL_WORKSPACE, least)

        task = min(int(batch * BUCKET_SIZE), count) + min(long.SLICE, int(self._long_offsets[-1]))
        suffix = _SUFFIX_BYTES[self._level.has_samples]

        def for_threads(threads: int) -> int:
            return besides + threads * (each + task * suffix) + sum(largest[:threads]) * suffix

        budget.tidy()
        left = budget.reserve(for_threads(1) + least, "sorting the dictionary")
        kept = min(wanted, (left - for_threads(1) + least) // 2)
        while threads > 1 and for_threads(threads) + kept > budget.left(threads):
            threads -= 1 + threads // 16
        busy = word * _TASKS_A_THREAD * (threads - 1) * task
        left = budget.left(threads) - for_threads(threads)
        # Only where a pass is short does the wait at its end count, and a second buffer pay.
        buffers = 2 if wanted <= 2 * busy and threads > 2 and 2 * wanted <= left else 1
        workspace = max(min(max(buffers * wanted, busy), left), least)
        return Passes(workspace, buffers, batch, threads)

    def share(self, number: int, count: int) -> range:
        """The `number`-th, from 1, of `count` ranges of buckets with about equal work."""
        bounds = equal_shares(self._short_offsets + self._long_offsets, count)
        return range(bounds[number - 1], bounds[number])

    def first_rows(self) -> Ints:
        """The row of the BWT at which each bucket starts."""
        rows = np.zeros_like(self._before)
        weighing = [
            partial(weigh_buckets, self._level.trie, self._keys, low, high, rows[share])
            for share, (low, high) in enumerate(self._ranges)
        ]
        run_all(weighing, self._threads)
        return offsets_of(rows.sum(axis=0))

    def map(
        self,
        function: Callable[[int, Iterator[Suffixes]], Result],
        buckets: range,
        passes: Passes,
    ) -> Iterator[Result]:
        """Apply a function in order to a few buckets: the first's number, and the suffixes."""
        workspace, buffers, batch, threads = passes
        bounds = list(self._bounds(buckets, workspace // (8 * self._words * buffers)))
        largest = int(np.diff(self._short_offsets[bounds]).max(initial=0))
        size = (largest + _LINE * len(self._shares)) * self._words
        rooms = [touched(size, np.int64, threads) for _ in bounds[1 : 1 + buffers]]

        def tasks(low: int, high: int, room: Ints) -> Round[Result]:
            filled = room.reshape(-1, self._words)

            def apply(first: int, starts: Ints) -> Result:
                return function(first, self._sorted(filled, starts, first))

            starts = self._short_offsets[low : high + 1] - self._short_offsets[low]
            count = int(starts[-1] / (batch * BUCKET_SIZE)) + 1
            cuts = sorted(set(equal_shares(starts, count)))
            return (
                [
                    partial(self._fill, share, low, high, filled)
                    for share in range(len(self._shares))
                ],
                [
                    partial(apply, low + begin, starts[begin : end + 1])
                    for begin, end in pairwise(cuts)
                ],
            )

        return in_rounds(map(tasks, bounds, bounds[1:], cycle(rooms)), threads, buffers)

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

    def _fill(self, share: int, low: int, high: int, filled: Ints) -> None:
        cursors = self._short_offsets[low : high + 1] - self._short_offsets[low]
        cursors[:-1] += self._before[share, low:high]
        cursors[-1] = len(filled) - 1 - _LINE * share
        target = Pass(low, high, cursors * self._words, filled.ravel(), self._words)
        fill_buckets(self._level, self._keys, self._shares[share], target)

    def _sorted(self, filled: Ints, starts: Ints, first: int) -> Iterator[Suffixes]:
        symbols, own = self._level.trie.symbols, filled[starts[0] : starts[-1]]
        listed = self._listed_offsets[first : first + len(starts)]
        begin, end = (
            int(self._long_offsets[first]),
            int(self._long_offsets[first + len(starts) - 1]),
        )
        has_deep = end - begin > int(listed[-1] - listed[0])
        buckets = FilledBuckets(own, starts - starts[0], self._long.listed, listed)
        short, payloads = sort_filled(symbols, self._keys, buckets, exact=self._exact or has_deep)
        parts = self._long.slices(begin, end) if begin < end else ()
        return (Suffixes(entries, payloads) for entries in long.with_long(symbols, short, parts))
