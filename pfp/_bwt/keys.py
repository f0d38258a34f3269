"""Sorting a dictionary's short suffixes: spread into buckets as 64-bit keys, then ties broken.

A suffix's key is its arithmetic code: order-preserving, near two bits a base whatever rare
symbols the text has, and spread evenly, so that the top bits make buckets of like size.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._bwt.hints import HINT_BITS, HINT_SHIFT, MOST_HINTED, hinted_symbol, make_hint
from pfp._bwt.trie import Trie, owned_end, sharing
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.strings import POSITION, SortScratch, count_before, sort_scratch, sort_strings

_CODE_BITS = 48
_WIDTH_BITS = 16
_LENGTH_BITS = 64 - _CODE_BITS
_MOST_BUCKET_BITS = 20
_AHEAD = 8


class Keys(NamedTuple):
    """A key holds the code's bits below the bucket's, the suffix's hint, and its position."""

    lows: Ints  # each symbol's interval of codes
    widths: Ints
    bucket_bits: int
    position_bits: int
    longest: int  # longer suffixes are only counted
    most_hinted: int  # the largest frequency that gets a hint


def design_keys(trie: Trie, bucket_size: int, longest: int, *, hints: bool) -> Keys:
    starts = trie.phrases["start"]
    # The middles of phrases, so that one long run of N does not take the code for itself.
    step = len(starts) // 65536 + 1
    middles = trie.symbols[(starts[:-1:step] + starts[1::step]) // 2]
    widths = 1 + np.bincount(middles, minlength=256) * (2**_WIDTH_BITS - 256) // len(middles)
    size = int(starts[-1])
    return Keys(
        lows=(offsets_of(widths) << (_CODE_BITS - _WIDTH_BITS)).astype(np.uint64),
        widths=widths.astype(np.uint64),
        bucket_bits=min((size // bucket_size).bit_length(), _MOST_BUCKET_BITS),
        position_bits=size.bit_length(),
        longest=longest,
        most_hinted=MOST_HINTED if hints else 0,
    )


@inline
def _prepend(keys: Keys, symbol: int, code: np.uint64) -> np.uint64:
    return keys.lows[symbol] + (code * keys.widths[symbol] >> np.uint64(_WIDTH_BITS))


@inline
def _code_of(keys: Keys, symbols: Bytes) -> np.uint64:
    code = np.uint64(0)
    for index in range(len(symbols) - 1, -1, -1):
        code = _prepend(keys, symbols[np.uint64(index)], code)
    return code


@kernel
def count_buckets(trie: Trie, keys: Keys, low: int, high: int, short: Ints, long: Ints) -> None:
    """Count by bucket the suffixes that phrases `low` to `high` own."""
    shift = np.uint64(_CODE_BITS - keys.bucket_bits)
    for phrase in range(low, high):
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        owned = owned_end(trie, phrase)
        middle = min(max(start, end - keys.longest), owned)
        code = _code_of(keys, trie.symbols[owned:end])
        for position in range(owned - 1, middle - 1, -1):
            code = _prepend(keys, trie.symbols[np.uint64(position)], code)
            short[code >> shift] += 1
        for position in range(middle - 1, start - 1, -1):
            code = _prepend(keys, trie.symbols[np.uint64(position)], code)
            long[code >> shift] += 1


@kernel
def weigh_buckets(trie: Trie, keys: Keys, low: int, high: int, rows: Ints) -> None:
    """Count by bucket the rows of the BWT that start in phrases `low` to `high`."""
    shift = np.uint64(_CODE_BITS - keys.bucket_bits)
    for phrase in range(low, high):
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        frequency = trie.phrases[phrase + 1].before - trie.phrases[phrase].before
        code = _code_of(keys, trie.symbols[end - trie.overlap : end])
        for position in range(end - trie.overlap - 1, start - 1, -1):
            code = _prepend(keys, trie.symbols[np.uint64(position)], code)
            rows[code >> shift] += frequency


class Pass(NamedTuple):
    """One thread's part in filling buckets `low` to `high`."""

    low: int
    high: int
    cursors: Ints  # by bucket: where its next key goes
    chosen: Ints  # room for the codes of one phrase's short suffixes
    out: Ints


@inline
def _choose(trie: Trie, keys: Keys, phrase: int, target: Pass) -> int:
    """Collect the pass's suffixes of a phrase, each as its code and its length; count them.

    Every pass runs this loop over the whole dictionary, so it has no branch.
    """
    end = trie.phrases[phrase + 1].start
    start = max(trie.phrases[phrase].start, end - keys.longest)
    owned = max(owned_end(trie, phrase), start)
    shift = np.uint64(_CODE_BITS - keys.bucket_bits)
    lowest, span = np.uint64(target.low) << shift, np.uint64(target.high - target.low) << shift
    code, count = _code_of(keys, trie.symbols[owned:end]), np.uint64(0)
    for length in range(end - owned + 1, end - start + 1):
        code = _prepend(keys, trie.symbols[np.uint64(end - length)], code)
        target.chosen[count] = code << np.uint64(_LENGTH_BITS) | np.uint64(length)
        count += np.uint64(code - lowest < span)
    return signed(count)


@inline
def _hint(trie: Trie, keys: Keys, phrase: int, position: int) -> int:
    high, branches = sharing(trie, phrase, position)
    frequency = trie.phrases[high].before - trie.phrases[phrase].before
    if branches or position == trie.phrases[phrase].start or frequency > keys.most_hinted:
        return 0
    return make_hint(trie.symbols[position - 1], frequency)


@kernel
def fill_buckets(trie: Trie, keys: Keys, low: int, high: int, target: Pass) -> None:
    """Write the keys of the short suffixes that phrases `low` to `high` own to their buckets."""
    bucket_bits = np.uint64(keys.bucket_bits)
    code_mask = ~np.uint64((1 << (keys.position_bits + HINT_BITS)) - 1)
    for phrase in range(low, high):
        end = trie.phrases[phrase + 1].start
        for index in range(_choose(trie, keys, phrase, target)):
            chosen = target.chosen[index]
            length = chosen & np.uint64((1 << _LENGTH_BITS) - 1)
            position = end - signed(length)
            hint = _hint(trie, keys, phrase, position) if keys.most_hinted else 0
            bucket = chosen >> np.uint64(_LENGTH_BITS) >> (np.uint64(_CODE_BITS) - bucket_bits)
            code = (chosen - length) << bucket_bits & code_mask
            cursor = target.cursors[bucket]
            prefetch(target.out, cursor + 16)
            target.out[np.uint64(cursor)] = code | np.uint64(hint << keys.position_bits | position)
            target.cursors[bucket] = cursor + 1


def sort_bucket(symbols: Bytes, keys: Keys, bucket: Ints, long: Ints, *, exact: bool) -> Ints:
    """Turn a bucket of keys, in place, into its suffixes' positions and hints, in order.

    Unless the order is to be `exact`, neighbours whose hints name one symbol may stay out of it,
    since that changes no run, if none of the `long` suffixes might belong between them.
    """
    bucket.sort()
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
        entries[index] = hint << HINT_SHIFT | entry & ((1 << position_bits) - 1)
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
