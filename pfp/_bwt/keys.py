"""Spreading a dictionary's short suffixes into buckets, as 64-bit keys.

A suffix's key is its arithmetic code: order-preserving, and spread evenly, so that the top bits
make buckets of like size. In DNA each base takes exactly two bits, and any other symbol ends the
code. Then a pass picks its suffixes out of 64 at once, so many passes in little memory are cheap.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._bwt.hints import HINT_BITS, MOST_HINTED, make_hint
from pfp._bwt.trie import Trie, owned_end, sharing
from pfp._bwt.vectors import PREFIX, VECTOR, bases_among, prefixes_within
from pfp._kernels.intrinsics import (
    count_ones,
    load_word,
    low_bits,
    prefetch,
    signed,
)
from pfp._kernels.jit import inline, kernel

_CODE_BITS = 48
_WIDTH_BITS = 16
_LENGTH_BITS = 64 - _CODE_BITS
_MOST_BUCKET_BITS = 20
KEPT_BITS = 24  # of the code, below the bucket's
_BASES = np.frombuffer(b"ACGT", np.uint8)


class Keys(NamedTuple):
    """A key holds the code's bits below the bucket's, the suffix's hint, and its position."""

    lows: Ints  # each symbol's interval of codes
    widths: Ints
    bucket_bits: int
    position_bits: int
    longest: int  # longer suffixes are only counted
    most_hinted: int  # the largest frequency that gets a hint
    is_plain: Ints  # by phrase: whether the code is that of DNA and the phrase is all bases


def design_keys(trie: Trie, bucket_size: int, longest: int, *, hints: bool) -> Keys:
    starts = trie.phrases["start"]
    # The middles of phrases, so that one long run of N does not take the code for itself.
    step = len(starts) // 65536 + 1
    middles = trie.symbols[(starts[:-1:step] + starts[1::step]) // 2]
    widths = 1 + np.bincount(middles, minlength=256) * (2**_WIDTH_BITS - 256) // len(middles)
    is_dna = widths[_BASES].sum() > 0.98 * widths.sum() and widths[_BASES].min() > widths.sum() / 16
    if is_dna:
        widths = np.bincount(_BASES, minlength=256) << (_WIDTH_BITS - 2)
    lows = np.minimum(offsets_of(widths) << (_CODE_BITS - _WIDTH_BITS), (1 << _CODE_BITS) - 1)
    size = int(starts[-1])
    return Keys(
        lows=lows.astype(np.uint64),
        widths=widths.astype(np.uint64),
        bucket_bits=min((size // bucket_size).bit_length(), _MOST_BUCKET_BITS),
        position_bits=size.bit_length(),
        longest=longest,
        most_hinted=MOST_HINTED if hints else 0,
        is_plain=np.full(len(starts) - 1, is_dna and trie.overlap + 1 >= PREFIX),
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


@inline
def _are_bases(symbols: Bytes, start: int, end: int) -> bool:
    others = 0
    for at in range(start, end, VECTOR):
        others |= ~bases_among(symbols, at) & low_bits(min(end - at, VECTOR))
    return others == 0


@kernel
def count_buckets(trie: Trie, keys: Keys, low: int, high: int, short: Ints, long: Ints) -> None:
    """Count by bucket the suffixes that phrases `low` to `high` own, and settle `is_plain`."""
    shift = np.uint64(_CODE_BITS - keys.bucket_bits)
    for phrase in range(low, high):
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        owned = owned_end(trie, phrase)
        keys.is_plain[phrase] &= end + VECTOR + PREFIX <= len(trie.symbols) and _are_bases(
            trie.symbols, start, end
        )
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

    Every pass may run this loop over the whole dictionary, so it has no branch.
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
def _code_of_bases(symbols: Bytes, position: int) -> int:
    code = 0
    for offset in range(0, _CODE_BITS // 2, 8):
        word = signed(load_word(symbols, position + offset))
        # Bits 1 and 2 tell the bases apart. The product gathers four in each of two bytes.
        gathered = signed(
            np.uint64((word >> 1 ^ word >> 2) & 0x0303030303030303) * np.uint64(0x40100401)
        )
        code = code << 16 | gathered >> 16 & 0xFF00 | gathered >> 56 & 0xFF
    return code


@inline
def _choose_bases(trie: Trie, keys: Keys, phrase: int, target: Pass) -> int:
    """Like `_choose` for a plain phrase, but only suffixes with a fitting prefix get a code."""
    end, owned = trie.phrases[phrase + 1].start, owned_end(trie, phrase)
    shift, to_prefix = _CODE_BITS - keys.bucket_bits, _CODE_BITS - 2 * PREFIX
    lowest, beyond, count = target.low << shift, target.high << shift, 0
    for at in range(max(trie.phrases[phrase].start, end - keys.longest), owned, VECTOR):
        places = prefixes_within(trie.symbols, at, lowest >> to_prefix, (beyond - 1) >> to_prefix)
        places &= low_bits(min(owned - at, VECTOR))
        while places:
            below = signed(np.uint64(places) - np.uint64(1))
            position, places = at + count_ones(~places & below), places & below
            code = _code_of_bases(trie.symbols, position) & -1 << max(
                _CODE_BITS - 2 * (end - position), 0
            )
            target.chosen[np.uint64(count)] = code << _LENGTH_BITS | end - position
            count += (lowest <= code) & (code < beyond)
    return count


@inline
def _hint(trie: Trie, keys: Keys, phrase: int, position: int) -> int:
    high, branches = sharing(trie, phrase, position)
    frequency = trie.phrases[high].before - trie.phrases[phrase].before
    if branches or position == trie.phrases[phrase].start:
        return 0
    return make_hint(
        trie.symbols[np.uint64(position - 1)], frequency * (frequency <= keys.most_hinted)
    )


@kernel
def fill_buckets(trie: Trie, keys: Keys, low: int, high: int, target: Pass) -> None:
    """Write the keys of the short suffixes that phrases `low` to `high` own to their buckets."""
    bucket_bits = np.uint64(keys.bucket_bits)
    code_mask = ~np.uint64((1 << max(keys.position_bits + HINT_BITS, 64 - KEPT_BITS)) - 1)
    for phrase in range(low, high):
        end = trie.phrases[phrase + 1].start
        if keys.is_plain[phrase]:
            count = _choose_bases(trie, keys, phrase, target)
        else:
            count = _choose(trie, keys, phrase, target)
        for index in range(count):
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
