"""A dictionary's distinct suffixes in order, a bucket at a time and in bounded memory.

Short suffixes are sorted by key and comparison. That would be quadratic on a long run or tandem
repeat, so longer ones are sorted by induction, and each bucket merges the two kinds.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from pfp._base.arrays import equal_shares, index_dtype, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._bwt.filling import Pass, fill_buckets
from pfp._bwt.induced import suffix_array
from pfp._bwt.keys import count_buckets, design_keys, weigh_buckets
from pfp._bwt.ties import Shelf, sort_shelf
from pfp._bwt.trie import Trie, owned_end
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._kernels.strings import POSITION, count_before
from pfp._parse.model import Dictionary
from pfp._system.threads import run_all

LONGEST_SHORT = 4096
BUCKET_SIZE = 1 << 16
_PASSES, _PASSES_OVER_BASES = 8, 32
_LINE = 8  # keys; no two threads write to one cache line for long

# Gives the positions of some consecutive suffixes. Tasks can run on any thread.
Task = Callable[[], Iterator[Ints]]


def in_slices(positions: Ints) -> Iterator[Ints]:
    for begin in range(0, len(positions), BUCKET_SIZE):
        yield positions[begin : begin + BUCKET_SIZE].astype(np.int64)


def sort_by_induction(
    trie: Trie, phrases: Ints, text: Ints, alphabet_size: int, longer_than: int
) -> Ints:
    """The positions of the long suffixes that `phrases` own; `text` is those phrases, joined."""
    order = suffix_array(text, alphabet_size)
    places = np.full(len(text), -1, index_dtype(len(trie.symbols)))
    _mark_owned(trie, phrases, longer_than, places)
    order = order.astype(np.promote_types(order.dtype, places.dtype), copy=False)
    return order[: _keep_marked(order, places)]


@kernel
def _mark_owned(trie: Trie, phrases: Ints, longer_than: int, places: Ints) -> None:
    at = 0
    for phrase in phrases:
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        for position in range(start, min(owned_end(trie, phrase), end - longer_than)):
            places[at + position - start] = position
        at += end - start


@kernel
def _keep_marked(order: Ints, places: Ints) -> int:
    kept = 0
    for row in range(len(order)):
        place = places[order[row]]
        order[kept] = place
        kept += place >= 0
    return kept


class Buckets:
    """The buckets of a dictionary of bytes: counted at first, filled when a pass needs them."""

    def __init__(
        self, dictionary: Dictionary, trie: Trie, threads: int, *, hints: bool, exact: bool = False
    ) -> None:
        self._trie, self._threads, self._exact = trie, threads, exact
        self._keys = design_keys(trie, BUCKET_SIZE, LONGEST_SHORT, hints=hints)
        self._shares = list(pairwise(equal_shares(dictionary.starts, threads)))
        short, long = np.zeros((2, threads, 1 << self._keys.bucket_bits), np.int64)
        counting = [
            partial(count_buckets, trie, self._keys, low, high, short[share], long[share])
            for share, (low, high) in enumerate(self._shares)
        ]
        self._long, *_ = run_all([partial(_sort_long, dictionary, trie), *counting], threads)
        self._counts = short
        self._short_offsets = offsets_of(short.sum(axis=0))
        self._long_offsets = offsets_of(long.sum(axis=0))

    @property
    def usual_workspace(self) -> int:
        """The bytes for which passes are few enough not to matter. Each suffix takes 8."""
        passes = (
            _PASSES_OVER_BASES
            if 2 * self._keys.is_plain.sum() > len(self._keys.is_plain)
            else _PASSES
        )
        return 8 * int(self._short_offsets[-1]) // passes

    def share(self, number: int, count: int) -> range:
        """The `number`-th, from 1, of `count` ranges of buckets with about equal work."""
        bounds = equal_shares(self._short_offsets + self._long_offsets, count)
        return range(bounds[number - 1], bounds[number])

    def first_rows(self) -> Ints:
        """The row of the BWT at which each bucket starts."""
        rows = np.zeros_like(self._counts)
        weighing = [
            partial(weigh_buckets, self._trie, self._keys, low, high, rows[share])
            for share, (low, high) in enumerate(self._shares)
        ]
        run_all(weighing, self._threads)
        return offsets_of(rows.sum(axis=0))

    def passes(self, buckets: range, workspace: int, batch: float) -> Iterator[dict[int, Task]]:
        """Tasks in order, by their first buckets. Those of a pass must be done before the next.

        A task has about `batch` times BUCKET_SIZE short suffixes.
        """
        offsets = self._short_offsets[buckets.start : buckets.stop + 1]
        count = -(-8 * int(offsets[-1] - offsets[0]) // workspace)
        bounds = [buckets.start + bound for bound in equal_shares(offsets, max(count, 1))]
        largest = int(np.diff(self._short_offsets[bounds]).max())
        entries = np.empty(largest + _LINE * self._threads, np.int64)
        for low, high in pairwise(bounds):
            if low < high:
                starts = self._short_offsets[low : high + 1] - self._short_offsets[low]
                self._fill(low, high, starts, entries)
                count = int(starts[-1] / (batch * BUCKET_SIZE)) // self._threads + 1
                cuts = np.unique(equal_shares(starts, count * self._threads)).tolist()
                yield {
                    low + begin: partial(
                        self._sorted, entries, starts[begin : end + 1], low + begin
                    )
                    for begin, end in pairwise(cuts)
                }

    def _fill(self, low: int, high: int, starts: Ints, entries: Ints) -> None:
        tasks = []
        for share, phrases in enumerate(self._shares):
            firsts = starts[:-1] + self._counts[:share, low:high].sum(axis=0)
            target = Pass(low, high, np.append(firsts, len(entries) - 1 - _LINE * share), entries)
            tasks.append(partial(fill_buckets, self._trie, self._keys, *phrases, target))
        run_all(tasks, self._threads)

    def _sorted(self, entries: Ints, starts: Ints, first: int) -> Iterator[Ints]:
        symbols, long_starts = self._trie.symbols, self._long_offsets[first : first + len(starts)]
        shelf = Shelf(entries, starts, self._long, long_starts)
        short = sort_shelf(symbols, self._keys, shelf, exact=self._exact)
        return with_long(symbols, short, in_slices(self._long[long_starts[0] : long_starts[-1]]))


def with_long(symbols: Bytes, short: Ints, long: Iterable[Ints]) -> Iterator[Ints]:
    """Merge sorted suffixes of both kinds."""
    for part in long:
        merged = np.empty(len(short) + len(part), np.int64)
        taken = _merge(symbols, short, part, merged)
        short = short[taken:]
        yield merged[: taken + len(part)]
    yield short


def memory_for_long(dictionary: Dictionary) -> int:
    """The bytes that sorting the long phrases takes: a copy, its order, and places."""
    lengths = np.diff(dictionary.starts)
    width = np.dtype(index_dtype(dictionary.size)).itemsize
    size = dictionary.symbols.itemsize
    return int(lengths[lengths * size > LONGEST_SHORT].sum()) * (size + 2 * width)


def _sort_long(dictionary: Dictionary, trie: Trie) -> Ints:
    phrases = np.flatnonzero(np.diff(dictionary.starts) > LONGEST_SHORT)
    long = dictionary.select(phrases)
    return sort_by_induction(trie, phrases, long.symbols[: long.size], 256, LONGEST_SHORT)


@kernel
def _merge(symbols: Bytes, short: Ints, long: Ints, out: Ints) -> int:
    """Merge until the long suffixes end; return the short ones used. Each comparison has one."""
    shorts, longs = 0, 0
    while longs < len(long):
        count = count_before(symbols, short[shorts:], POSITION, long[longs])
        copy(out, shorts + longs, short, shorts, count)
        shorts += count
        count = len(long) - longs
        if shorts < len(short):
            count = count_before(symbols, long[longs:], POSITION, short[shorts])
        copy(out, shorts + longs, long, longs, count)
        longs += count
    return shorts
