"""A dictionary's long suffixes, which are sorted by induction and merged with the short ones.

Comparing them would be quadratic on a long run or tandem repeat.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pfp._base.arrays import index_dtype, offsets_of
from pfp._base.types import Ints
from pfp._bwt.induced import suffix_array
from pfp._bwt.trie import Trie, owned_end
from pfp._kernels.bisection import piece_at
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._kernels.strings import POSITION, count_before
from pfp._kernels.symbols import Symbols

LONGEST_SHORT = 4096  # bytes
SLICE = 1 << 16


def in_slices(positions: Ints) -> Iterator[Ints]:
    for begin in range(0, len(positions), SLICE):
        yield positions[begin : begin + SLICE].astype(np.int64)


def sort_by_induction(
    trie: Trie, phrases: Ints, text: Ints, alphabet_size: int, longer_than: int
) -> Ints:
    """The positions of the long suffixes that `phrases` own; `text` is those phrases, joined."""
    starts = trie.phrases["start"]
    order = suffix_array(text, alphabet_size)
    order = order.astype(np.promote_types(order.dtype, starts.dtype), copy=False)
    offsets = offsets_of(starts[phrases + 1] - starts[phrases])
    return order[: _keep_owned(trie, phrases, offsets, longer_than, order)]


@kernel
def _keep_owned(trie: Trie, phrases: Ints, offsets: Ints, longer_than: int, order: Ints) -> int:
    """Turn places in the joined phrases into positions, and keep those that are long and owned."""
    kept = 0
    for place in order:
        index = piece_at(offsets, place)
        phrase = phrases[index]
        order[kept] = position = trie.phrases[phrase].start + place - offsets[index]
        kept += position < min(
            owned_end(trie, phrase), trie.phrases[phrase + 1].start - longer_than
        )
    return kept


def with_long(symbols: Symbols, short: Ints, long: Iterable[Ints]) -> Iterator[Ints]:
    """Merge sorted suffixes of both kinds."""
    for part in long:
        merged = np.empty(len(short) + len(part), np.int64)
        taken = _merge(symbols, short, part, merged)
        short = short[taken:]
        yield merged[: taken + len(part)]
    yield short


def memory_to_sort(count: int, itemsize: int, largest: int) -> int:
    """The bytes that sorting so many symbols by induction takes: a copy, its order, and scratch."""
    return count * (itemsize + np.dtype(index_dtype(largest)).itemsize + 4)


@kernel
def _merge(symbols: Symbols, short: Ints, long: Ints, out: Ints) -> int:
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
