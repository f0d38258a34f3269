"""Sorting more pairs than memory holds: they wait on disk, in buckets by ranges of their keys."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from operator import call
from typing import Any, TypeAlias

import numpy as np

from pfp._base.arrays import even_blocks
from pfp._base.types import Ints
from pfp._index.bucketed_arrays import BucketedArrays, Pieces
from pfp._kernels.jit import kernel
from pfp._system.threads import ordered_map

# The key counts from its bucket's first.
ENTRY = np.dtype([("key", np.uint32), ("value", np.int64)])
Pairs: TypeAlias = tuple[Ints, Ints]
_BUCKET_BITS, _BLOCK = 8, 1 << 17
SORTING_BYTES = 80 * _BLOCK  # for each thread of `DiskBuckets.in_order`, with its waiting results


class DiskBuckets:
    """Pairs with keys from 0 to `largest`, in up to 256 buckets, or more beyond 2^40.

    Threads may add pairs side by side. Values are not negative, and fit `value_bits`.
    """

    def __init__(self, largest: int, least_bits: int, value_bits: int = 63) -> None:
        self.bits = min(max(largest.bit_length() - _BUCKET_BITS, least_bits), 32)
        self.count, self._value_bits = (largest >> self.bits) + 1, value_bits
        # On disk, an entry lacks the value's high bytes.
        self._stored = np.dtype(f"V{ENTRY['key'].itemsize + max(-(-value_bits // 8), 1)}")
        self._arrays = BucketedArrays(self._stored)

    @classmethod
    def for_sorting(cls, largest: int, expected: int, value_bits: int = 63) -> "DiskBuckets":
        """With so many buckets that evenly spread keys need no second distribution."""
        bits = largest.bit_length() - (4 * expected // _BLOCK).bit_length()
        return cls(largest, max(bits, 0), value_bits)

    def add(self, keys: Ints, values: Ints) -> None:
        entries, bounds = np.empty(len(keys), ENTRY), np.zeros(self.count + 2, np.int64)
        _distribute(keys, values, self.bits, bounds, entries)
        self._arrays.add(_resized(entries, len(keys), self._stored), bounds[:-1])

    def blocks(self, bucket: int) -> Iterator[Ints]:
        """A bucket's entries, in no particular order."""
        return map(self._entries, self._arrays.batches(bucket, _BLOCK))

    def in_order(self, threads: int = 1) -> Iterator[Pairs]:
        """All pairs by key, in blocks that are not empty. The keys must be distinct."""
        return ordered_map(call, self._sorting_tasks(0, threads), threads)

    def _entries(self, batch: Pieces) -> Ints:
        stored = self._arrays.read(batch, spare=2)
        entries = _resized(stored, len(stored) - 2, np.dtype(f"V{ENTRY.itemsize}")).view(ENTRY)
        entries["value"] &= (1 << self._value_bits) - 1
        return entries

    def _sorting_tasks(self, origin: int, threads: int) -> Iterator[Callable[[], Pairs]]:
        for bucket, size in enumerate(self._arrays.sizes(self.count).tolist()):
            first = origin + (bucket << self.bits)
            if size > _BLOCK and self.bits:
                yield from self._split(bucket, size, threads)._sorting_tasks(first, threads)
            elif size:
                for batch in self._arrays.batches(bucket, _BLOCK):
                    yield partial(self._sorted, batch, first)

    def _split(self, bucket: int, size: int, threads: int) -> "DiskBuckets":
        finer = DiskBuckets.for_sorting((1 << self.bits) - 1, size, self._value_bits)

        def move(batch: Pieces) -> None:
            finer.add(*pairs_of(self._entries(batch)))

        deque(ordered_map(move, self._arrays.batches(bucket, _BLOCK), threads), maxlen=0)
        return finer

    def _sorted(self, batch: Pieces, first: int) -> Pairs:
        entries = self._entries(batch)
        # Sorting numbers is several times quicker than `argsort`.
        numbered = entries["key"].astype(np.int64) << 31 | np.arange(len(entries))
        numbered.sort()
        return (numbered >> 31) + first, entries["value"][numbered & (1 << 31) - 1]


def _resized(items: Ints, count: int, dtype: np.dtype[Any]) -> Ints:
    """A copy of the bytes from the start of each item on, as many as `dtype` takes."""
    return np.ndarray(count, dtype, items, 0, (items.itemsize,)).copy()


def in_order(pairs: Iterable[Pairs], largest: int) -> Iterator[Pairs]:
    """Distinct keys from 0 to `largest` with their values, by key, in bounded memory."""
    blocks = even_blocks(pairs, _BLOCK)
    head = list(islice(blocks, 2))
    if len(head) == 2:
        buckets = DiskBuckets(largest, _BLOCK.bit_length() - 1)
        for keys, values in chain(head, blocks):
            buckets.add(keys, values)
        yield from buckets.in_order()
        return
    for keys, values in head:
        order = np.argsort(keys)
        yield keys[order], values[order]


def pairs_of(entries: Ints) -> Pairs:
    return entries["key"].astype(np.int64), entries["value"].copy()


@kernel
def _distribute(keys: Ints, values: Ints, bits: int, bounds: Ints, entries: Ints) -> None:
    """A counting sort, after which bucket i is entries[bounds[i]:bounds[i + 1]]."""
    for key in keys:
        bounds[np.uint64((key >> bits) + 2)] += 1
    for bucket in range(2, len(bounds)):
        bounds[bucket] += bounds[bucket - 1]
    for index, key in enumerate(keys):
        slot = np.uint64((key >> bits) + 1)
        entry = entries[np.uint64(bounds[slot])]
        entry.key, entry.value = key & ((1 << bits) - 1), values[index]
        bounds[slot] += 1
