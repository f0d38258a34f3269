"""The distinct suffixes of the groups in order: by their first phrases, and then by comparison.

With each phrase encoded as its rank, high byte first, they compare as a dictionary's suffixes do.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise

import numpy as np

from pfp._base.arrays import equal_shares, index_dtype, inverse
from pfp._base.types import Ints
from pfp._bwt import long, suffixes
from pfp._bwt.hints import Suffixes
from pfp._bwt.ties import break_ties
from pfp._bwt.trie import Trie, owned_end
from pfp._kernels.intrinsics import byte_swap, prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.strings import SLACK
from pfp._kernels.symbols import symbol_at
from pfp._parse.model import Dictionary
from pfp._parse.moving import renumber

RANK = np.dtype(">u4")
_AHEAD = 16


@contextmanager
def encoded_as_ranks(
    groups: Dictionary, ranks: Ints, threads: int
) -> Iterator[Callable[[Ints], None]]:
    """Re-encode the groups in place for a while, since a copy would be the sort's largest array.

    Gives the function that turns such symbols back into phrases, also in place.
    """
    restore = partial(renumber, table=inverse(ranks, np.uint32), threads=threads, dtype=RANK)
    renumber(groups.array, ranks.astype(RANK).view(np.uint32), threads)
    yield restore
    restore(groups.array)  # not after a failure, when threads may still be reading them


def memory_for_long(groups: Dictionary) -> int:
    chosen = groups.longer_than(long.LONGEST_SHORT // RANK.itemsize)
    count = int((groups.starts[chosen + 1] - groups.starts[chosen]).sum())
    return long.memory_to_sort(count, 2 * RANK.itemsize, groups.size)


@inline
def _rank(symbol: int) -> np.uint64:
    return byte_swap(np.uint64(symbol)) >> np.uint64(32)


def sorting_tasks(groups: Dictionary, trie: Trie, phrases: int) -> list[suffixes.Task]:
    """For groups that are encoded as the ranks of so many phrases."""
    encoded, ranks = groups.array.view(np.uint8), groups.array.view(RANK)
    longest = long.LONGEST_SHORT // RANK.itemsize
    longs = _sort_long(groups, trie, phrases, longest)

    dtype = index_dtype(groups.size)
    bounds = np.zeros(phrases + 2, dtype)
    _spread(trie, longest, bounds[2:], np.empty(0, dtype))
    np.cumsum(bounds, out=bounds)
    short = np.empty(bounds[-1], dtype)
    _spread(trie, longest, bounds[1:], short)  # now rank r has bounds[r] to bounds[r + 1]

    def in_order(low: int, high: int) -> Iterator[Suffixes]:
        edges = bounds[low : high + 1].astype(np.int64)
        places = short[edges[0] : edges[-1]].astype(np.int64) << 2  # in bytes
        tied = np.column_stack((edges[:-1], edges[1:]))[np.diff(edges) > 1] - edges[0]
        break_ties(encoded, places, tied)
        begin, end = (bisect_left(longs, rank, key=ranks.__getitem__) for rank in (low, high))
        parts = (part << 2 for part in long.in_slices(longs[begin:end]))
        return (Suffixes(part >> 2) for part in long.with_long(encoded, places, parts))

    shares = equal_shares(bounds[:-1], len(short) // suffixes.BUCKET_SIZE + 1)
    return [partial(in_order, low, high) for low, high in pairwise(shares)]


def _sort_long(groups: Dictionary, trie: Trie, phrases: int, longest: int) -> Ints:
    chosen = groups.longer_than(longest)
    ranked = groups.select(chosen).array[:-SLACK].view(RANK).astype(index_dtype(phrases))
    return long.sort_by_induction(trie, chosen, ranked, phrases, longest)


@kernel
def _spread(trie: Trie, longest: int, cursors: Ints, out: Ints) -> None:
    """Count the short suffixes by their first ranks, and put them into `out` unless it is empty."""
    size = trie.phrases[-1].start
    for group in range(len(trie.phrases) - 1):
        start = max(trie.phrases[group].start, trie.phrases[group + 1].start - longest)
        for position in range(start, owned_end(trie, group)):
            coming = symbol_at(trie.symbols, min(position + _AHEAD, size))
            prefetch(cursors, signed(_rank(coming)))
            rank = _rank(symbol_at(trie.symbols, position))
            if len(out):
                out[cursors[rank]] = position
            cursors[rank] += 1
