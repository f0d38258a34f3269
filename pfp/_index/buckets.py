"""Sorting more pairs than memory holds: they wait on disk, in buckets by ranges of their keys."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import TypeAlias

import numpy as np

from pfp._base.arrays import even_blocks
from pfp._base.types import Ints
from pfp._kernels.jit import kernel
from pfp._system.spill import Spill

ENTRY = np.dtype(
    [("key", np.uint32), ("value", np.int64)]
)  # the key counts from its bucket's first
Pairs: TypeAlias = tuple[Ints, Ints]
_BUCKET_BITS, _BLOCK = 8, 1 << 17


class DiskBuckets:
    """Pairs with keys from 0 to `largest`, in up to 256 buckets, or more beyond 2^40."""

    def __init__(self, largest: int, least_bits: int) -> None:
        self.bits = min(max(largest.bit_length() - _BUCKET_BITS, least_bits), 32)
        self.count = (largest >> self.bits) + 1
        self._spill = Spill()
        self._bounds: list[Ints] = []

    def add(self, keys: Ints, values: Ints) -> None:
        entries, bounds = np.empty(len(keys), ENTRY), np.zeros(self.count + 2, np.int64)
        _distribute(keys, values, self.bits, bounds, entries)
        self._spill.add(entries)
        self._bounds.append(bounds.astype(np.int32))

    def blocks(self, bucket: int) -> Iterator[Ints]:
        """A bucket's entries. Each block is overwritten by the next."""
        block, filled = np.empty(_BLOCK, ENTRY), 0
        for number, bounds in enumerate(self._bounds):
            begin, end = bounds[bucket : bucket + 2].tolist()
            while size := min(end - begin, _BLOCK - filled):
                self._spill.read_into(block[filled : filled + size], number, begin)
                begin, filled = begin + size, filled + size
                if filled == _BLOCK:
                    yield block
                    filled = 0
        if filled:
            yield block[:filled]


def in_order(pairs: Iterable[Pairs], largest: int) -> Iterator[Pairs]:
    """Distinct keys from 0 to `largest` with their values, by key, in bounded memory."""
    blocks = even_blocks(pairs, _BLOCK)
    head = list(islice(blocks, 2))
    if len(head) == 2 and largest:
        buckets = DiskBuckets(largest, min(largest.bit_length() - 1, _BLOCK.bit_length() - 1))
        for keys, values in chain(head, blocks):
            buckets.add(keys, values)
        for bucket in range(buckets.count):
            stored = map(pairs_of, buckets.blocks(bucket))
            for keys, values in in_order(stored, (1 << buckets.bits) - 1):
                yield keys + (bucket << buckets.bits), values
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
