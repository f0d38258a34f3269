"""Sorting buckets: their keys by code, then the suffixes with equal codes by comparison."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._bwt.hints import HINT_SHIFT, MOST_HINT_BITS, hinted_frequency, hinted_symbol
from pfp._bwt.keys import KEPT_BITS, Keys
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import kernel, subroutine
from pfp._kernels.strings import POSITION, SortScratch, count_before, sort_scratch, sort_strings
from pfp._kernels.symbols import Symbols, expect

_DIGIT_BITS = KEPT_BITS // 2
_AHEAD = 8


class Shelf(NamedTuple):
    """Consecutive buckets. The i-th has entries[starts[i]:starts[i + 1]], and likewise `long`."""

    entries: Ints  # keys, unless those are in the loads
    loads: Ints
    starts: Ints
    long: Ints
    long_starts: Ints


def sort_shelf(symbols: Symbols, keys: Keys, shelf: Shelf, *, exact: bool) -> None:
    """Turn the entries into their suffixes' positions and hints, in order.

    Unless the order is to be `exact`, neighbours whose hints name one symbol may stay out of it,
    since that changes no run, if none of the long suffixes might belong between them.
    """
    largest = int(np.diff(shelf.starts).max())
    spare, counts = np.empty(largest, np.int64), np.empty((2, 1 << _DIGIT_BITS), np.uint32)
    _sort_shelf(symbols, keys, shelf, exact, spare, counts, sort_scratch(largest))


@kernel
def _sort_shelf(
    symbols: Symbols,
    keys: Keys,
    shelf: Shelf,
    exact: bool,
    spare: Ints,
    counts: Ints,
    scratch: SortScratch,
) -> None:
    for bucket in range(len(shelf.starts) - 1):
        begin, end = shelf.starts[bucket], shelf.starts[bucket + 1]
        entries = shelf.entries[begin:end]
        if len(shelf.loads):
            for load in range(begin, end):  # the load's number stands in for the position
                shelf.entries[load] = shelf.loads[load, 0] & -1 << keys.position_bits | load
        _sort_codes(entries, spare[: len(entries)], counts)
        if keys.hint_bits:
            long = shelf.long[shelf.long_starts[bucket] : shelf.long_starts[bucket + 1]]
            _drop_hints_around(symbols, keys, entries, long)
        count = _find_ties(entries, keys.position_bits, keys.hint_bits, exact, spare)
        if len(shelf.loads):
            _name_loads(entries, shelf.loads, keys.position_bits)
        _break_ties(symbols, entries, spare[: 2 * count], scratch)


@subroutine
def _name_loads(entries: Ints, loads: Ints, position_bits: int) -> None:
    """Turn the numbers of loads into positions, with those numbers above where they are of use."""
    for index, load in enumerate(entries):
        is_useful = (loads[np.uint64(load), 2] != 0) & ((load + 1) >> MOST_HINT_BITS == 0)
        position = loads[np.uint64(load), 0] & ((1 << position_bits) - 1)
        entries[index] = (load + 1) * is_useful << HINT_SHIFT | position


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
def _sort_codes(keys: Ints, spare: Ints, counts: Ints) -> None:
    """A radix sort of two passes, within the cache. NumPy's sort is up to ten times slower."""
    counts[:] = 0
    for key in keys:
        code = np.uint64(key) >> np.uint64(64 - KEPT_BITS)
        counts[0, code & np.uint64((1 << _DIGIT_BITS) - 1)] += 1
        counts[1, code >> np.uint64(_DIGIT_BITS)] += 1
    _distribute(keys, spare, counts[0], signed(64 - KEPT_BITS))
    _distribute(spare, keys, counts[1], signed(64 - _DIGIT_BITS))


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
def _find_ties(entries: Ints, position_bits: int, hint_bits: int, exact: bool, tied: Ints) -> int:
    """Strip the codes, and list the ranges of equal ones whose order matters."""
    count, begin, mixed = 0, 0, False
    for index in range(len(entries)):
        entry = entries[index]
        following = entries[index + 1] if index + 1 < len(entries) else ~entry
        hint = (entry >> position_bits) & ((1 << hint_bits) - 1)
        kept = hint * (hinted_frequency(hint) > 0)
        entries[index] = kept << HINT_SHIFT | entry & ((1 << position_bits) - 1)
        difference = (entry ^ following) >> position_bits
        is_tied = difference >> hint_bits == 0
        are_alike = (hinted_symbol(difference) == 0) & (hint != 0) & (hint ^ difference != 0)
        mixed |= is_tied & (exact | ~are_alike)
        if mixed & ~is_tied:
            tied[2 * count], tied[2 * count + 1] = begin, index + 1
            count, mixed = count + 1, False
        begin += (index + 1 - begin) * signed(~is_tied)
    return count


@kernel
def _break_ties(symbols: Symbols, entries: Ints, tied: Ints, scratch: SortScratch) -> None:
    """`tied` has the begin and the end of each range."""
    for tie in range(0, len(tied), 2):
        if tie + 2 * _AHEAD < len(tied):
            for entry in entries[tied[tie + 2 * _AHEAD] : tied[tie + 2 * _AHEAD + 1]][:_AHEAD]:
                expect(symbols, entry & POSITION)
                expect(symbols, (entry & POSITION) + 64)
        sort_strings(symbols, entries[tied[tie] : tied[tie + 1]], scratch, False)
