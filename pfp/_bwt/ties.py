"""Sorting buckets: their keys by code, then the suffixes with equal codes by comparison."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._bwt.hints import (
    HINT_SHIFT,
    MOST_HINT_BITS,
    NO_PAYLOADS,
    PAYLOAD_WORDS,
    Suffixes,
    hinted_frequency,
    hinted_symbol,
)
from pfp._bwt.keys import KEPT_BITS, Keys
from pfp._kernels.intrinsics import find_byte, prefetch, signed
from pfp._kernels.jit import kernel, subroutine
from pfp._kernels.strings import (
    POSITION,
    SortScratch,
    count_before,
    sort_pair,
    sort_scratch,
    sort_strings,
)
from pfp._kernels.symbols import Symbols, prefetch_string

_DIGIT_BITS = KEPT_BITS // 2
_AHEAD = 32
_EXPECTED = 4  # suffixes of a tie


class FilledBuckets(NamedTuple):
    """Consecutive buckets. The i-th has filled[starts[i]:starts[i + 1]], and likewise `long`."""

    filled: Ints  # a row each: its key, or its payload
    starts: Ints
    long: Ints
    long_starts: Ints


def sort_filled(symbols: Symbols, keys: Keys, buckets: FilledBuckets, *, exact: bool) -> Suffixes:
    """The short suffixes in order, in memory of their own.

    Unless the order is to be `exact`, neighbours whose hints name one symbol may stay out of it,
    since that changes no run, if none of the long suffixes might belong between them.
    """
    largest = int(np.diff(buckets.starts).max())
    spare, counts = np.empty(largest, np.int64), np.empty((2, 1 << _DIGIT_BITS), np.uint32)
    count, words = buckets.filled.shape
    payloads = np.empty((count, words - 1), np.int64) if words > 1 else NO_PAYLOADS
    out = Suffixes(np.empty(count, np.int64), payloads)
    matters = np.empty(largest, np.uint8)
    filled, scratch = buckets.filled.ravel(), sort_scratch(largest)
    _sort_filled(symbols, keys, buckets, filled, exact, out, spare, counts, matters, scratch)
    return out


@kernel
def _sort_filled(
    symbols: Symbols,
    keys: Keys,
    buckets: FilledBuckets,
    filled: Ints,
    exact: bool,
    out: Suffixes,
    spare: Ints,
    counts: Ints,
    matters: Bytes,
    scratch: SortScratch,
) -> None:
    for bucket in range(len(buckets.starts) - 1):
        begin, end = buckets.starts[bucket], buckets.starts[bucket + 1]
        entries, unsorted = out.entries[begin:end], filled[begin:end]
        if len(out.payloads):
            unsorted = entries
            for payload in range(begin, end):  # the payload's number stands in for the position
                out.entries[payload] = (
                    buckets.filled[payload, 0] & -1 << keys.position_bits | payload
                )
        _sort_codes(unsorted, spare[: len(entries)], entries, counts)
        if keys.hint_bits:
            long = buckets.long[buckets.long_starts[bucket] : buckets.long_starts[bucket + 1]]
            _drop_hints_around(symbols, keys, entries, long)
        count = _find_ties(entries, keys, exact, matters, spare)
        if len(out.payloads):
            _gather_payloads(buckets.filled, keys.position_bits, begin, end, out)
        _break_ties(symbols, entries, spare[: 2 * count], scratch)


@subroutine
def _gather_payloads(filled: Ints, position_bits: int, begin: int, end: int, out: Suffixes) -> None:
    """Bring the payloads into the order of the entries, and give those their positions back."""
    entries, payloads = out
    for index in range(begin, end):
        prefetch(filled, PAYLOAD_WORDS * entries[np.uint64(min(index + _AHEAD, end - 1))] + 1)
        old, new = np.uint64(entries[np.uint64(index)]), np.uint64(index)
        payloads[new, 0], payloads[new, 1] = filled[old, 1], filled[old, 2]
        is_useful = (filled[old, 2] != 0) & ((index + 1) >> MOST_HINT_BITS == 0)
        position = filled[old, 0] & ((1 << position_bits) - 1)
        entries[new] = (index + 1) * is_useful << HINT_SHIFT | position


def break_ties(symbols: Symbols, entries: Ints, tied: Ints) -> None:
    """Sort some ranges of suffixes by comparison."""
    largest = int((tied[:, 1] - tied[:, 0]).max(initial=0))
    _break_ties(symbols, entries, tied.ravel(), sort_scratch(largest))


@subroutine
def _distribute(source: Ints, target: Ints, cursors: Ints, shift: int) -> None:
    total = 0
    for digit, count in enumerate(cursors):
        cursors[digit], total = total, total + count
    for key in source:
        slot = np.uint64(key) >> np.uint64(shift) & np.uint64((1 << _DIGIT_BITS) - 1)
        target[cursors[slot]] = key
        cursors[slot] += 1


@subroutine
def _sort_codes(keys: Ints, spare: Ints, out: Ints, counts: Ints) -> None:
    """A radix sort of two passes, within the cache. NumPy's sort is up to ten times slower."""
    counts[:] = 0
    for key in keys:
        code = np.uint64(key) >> np.uint64(64 - KEPT_BITS)
        counts[0, code & np.uint64((1 << _DIGIT_BITS) - 1)] += 1
        counts[1, code >> np.uint64(_DIGIT_BITS)] += 1
    _distribute(keys, spare, counts[0], signed(64 - KEPT_BITS))
    _distribute(spare, out, counts[1], signed(64 - _DIGIT_BITS))


@subroutine
def _drop_hints_around(symbols: Symbols, keys: Keys, entries: Ints, long: Ints) -> None:
    kept = ~(((1 << keys.hint_bits) - 1) << keys.position_bits)
    if 16 * len(long) > len(entries):
        for index in range(len(entries)):
            entries[index] &= kept
        return
    for position in long:
        place = count_before(symbols, entries, (1 << keys.position_bits) - 1, signed(position))
        for index in range(max(place - 1, 0), min(place + 1, len(entries))):
            entries[index] &= kept


@subroutine
def _find_ties(entries: Ints, keys: Keys, exact: bool, matters: Bytes, tied: Ints) -> int:
    """Strip the codes, and list the ranges of equal ones whose order matters."""
    position_bits, code_shift = keys.position_bits, keys.position_bits + keys.hint_bits
    hints = (1 << keys.hint_bits) - 1
    for index in range(len(entries) - 1):  # the compiler makes vector code of the first and last
        entry, following = entries[np.uint64(index)], entries[np.uint64(index + 1)]
        hint, next_hint = entry >> position_bits & hints, following >> position_bits & hints
        differ = (hinted_symbol(hint ^ next_hint) != 0) | (hint == 0) | (next_hint == 0)
        matters[np.uint64(index)] = ((entry ^ following) >> code_shift == 0) & (exact | differ)
    count, end, pairs = 0, 0, matters[: max(len(entries) - 1, 0)]
    while end < len(pairs):
        begin = end = end if pairs[end] else find_byte(pairs, end, 1)
        if begin < len(pairs):
            code, end = entries[begin] >> code_shift, begin + 2
            while begin and entries[np.uint64(begin - 1)] >> code_shift == code:
                begin -= 1
            while end < len(entries) and entries[np.uint64(end)] >> code_shift == code:
                end += 1
            tied[2 * count], tied[2 * count + 1] = begin, end
            count += 1
    for index in range(len(entries)):
        entry = entries[np.uint64(index)]
        hint = entry >> position_bits & hints
        kept = hint if hinted_frequency(hint) else 0
        entries[np.uint64(index)] = kept << HINT_SHIFT | entry & ((1 << position_bits) - 1)
    return count


@kernel
def _break_ties(symbols: Symbols, entries: Ints, tied: Ints, scratch: SortScratch) -> None:
    """`tied` has the begin and the end of each range."""
    for first in range(0, len(tied), 2 * _AHEAD):
        ties = tied[first : first + 2 * _AHEAD]
        for tie in range(0, len(ties), 2):  # in a burst without branches, so that misses overlap
            for offset in range(_EXPECTED):
                entry = entries[np.uint64(min(ties[tie] + offset, ties[tie + 1] - 1))]
                prefetch_string(symbols, entry & POSITION)
        for tie in range(0, len(ties), 2):
            begin, end = ties[tie], ties[tie + 1]
            if end - begin == 2:
                sort_pair(symbols, entries, begin)
            else:
                for entry in entries[begin + _EXPECTED : end][:_AHEAD]:
                    prefetch_string(symbols, entry & POSITION)
                sort_strings(symbols, entries[begin:end], scratch, False)
