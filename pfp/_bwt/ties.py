"""Sorting one bucket: its keys by their codes, then the suffixes with equal codes by comparison."""

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._bwt.hints import HINT_BITS, HINT_SHIFT, hinted_frequency, hinted_symbol
from pfp._bwt.keys import KEPT_BITS, Keys
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import kernel, subroutine
from pfp._kernels.strings import POSITION, SortScratch, count_before, sort_scratch, sort_strings

_DIGIT_BITS = KEPT_BITS // 2
_AHEAD = 8


def sort_bucket(symbols: Bytes, keys: Keys, bucket: Ints, long: Ints, *, exact: bool) -> Ints:
    """Turn a bucket of keys, in place, into its suffixes' positions and hints, in order.

    Unless the order is to be `exact`, neighbours whose hints name one symbol may stay out of it,
    since that changes no run, if none of the `long` suffixes might belong between them.
    """
    _sort_codes(bucket, np.empty_like(bucket), np.zeros((2, 1 << _DIGIT_BITS), np.uint32))
    entries = bucket.view(np.int64)
    bits = keys.position_bits
    if 16 * len(long) > len(entries):
        entries &= ~(((1 << HINT_BITS) - 1) << bits)
    else:
        _drop_hints_around(symbols, entries, bits, long.astype(np.int64))
    tied = np.empty((len(entries) // 2, 2), np.int64)
    count = _find_ties(entries, bits, exact, tied)
    _break_ties(symbols, entries, tied[:count], sort_scratch(len(bucket)))
    return entries


@subroutine
def _distribute(source: Ints, target: Ints, cursors: Ints, shift: int) -> None:
    total = 0
    for digit, count in enumerate(cursors):
        cursors[digit], total = total, total + count
    for key in source:
        slot = key >> np.uint64(shift) & np.uint64((1 << _DIGIT_BITS) - 1)
        target[cursors[slot]] = key
        cursors[slot] += 1


@kernel
def _sort_codes(keys: Ints, spare: Ints, counts: Ints) -> None:
    """A radix sort of two passes, within the cache. NumPy's sort is up to ten times slower."""
    for key in keys:
        code = key >> np.uint64(64 - KEPT_BITS)
        counts[0, code & np.uint64((1 << _DIGIT_BITS) - 1)] += 1
        counts[1, code >> np.uint64(_DIGIT_BITS)] += 1
    _distribute(keys, spare, counts[0], signed(64 - KEPT_BITS))
    _distribute(spare, keys, counts[1], signed(64 - _DIGIT_BITS))


@kernel
def _drop_hints_around(symbols: Bytes, entries: Ints, position_bits: int, long: Ints) -> None:
    for position in long:
        place = count_before(symbols, entries, (1 << position_bits) - 1, position)
        for index in range(max(place - 1, 0), min(place + 1, len(entries))):
            entries[index] &= ~(((1 << HINT_BITS) - 1) << position_bits)


@kernel
def _find_ties(entries: Ints, position_bits: int, exact: bool, tied: Ints) -> int:
    """Strip the codes, and list the ranges of equal ones whose order matters."""
    count, begin, mixed = 0, 0, False
    for index in range(len(entries)):
        entry = entries[index]
        following = entries[index + 1] if index + 1 < len(entries) else ~entry
        hint = (entry >> position_bits) & ((1 << HINT_BITS) - 1)
        kept = hint * (hinted_frequency(hint) > 0)
        entries[index] = kept << HINT_SHIFT | entry & ((1 << position_bits) - 1)
        difference = (entry ^ following) >> position_bits
        is_tied = difference >> HINT_BITS == 0
        are_alike = (hinted_symbol(difference) == 0) & (hint != 0) & (hint ^ difference != 0)
        mixed |= is_tied & (exact | ~are_alike)
        if mixed & ~is_tied:
            tied[count, 0], tied[count, 1] = begin, index + 1
            count, mixed = count + 1, False
        begin += (index + 1 - begin) * signed(~is_tied)
    return count


@kernel
def _break_ties(symbols: Bytes, entries: Ints, tied: Ints, scratch: SortScratch) -> None:
    for tie in range(len(tied)):
        if tie + _AHEAD < len(tied):
            for entry in entries[tied[tie + _AHEAD, 0] : tied[tie + _AHEAD, 1]][:_AHEAD]:
                prefetch(symbols, entry & POSITION)
                prefetch(symbols, (entry & POSITION) + 64)
        sort_strings(symbols, entries[tied[tie, 0] : tied[tie, 1]], scratch, False)
