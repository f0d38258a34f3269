"""The 64-bit keys of a dictionary's short suffixes, and how many each bucket has.

A suffix's key is its arithmetic code: order-preserving, and spread evenly, so that the top bits
make buckets of like size. In DNA each base takes exactly two bits, and any other symbol ends the
code. Then a pass picks its suffixes out of 64 at once, so many passes in little memory are cheap.
"""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._bwt.bases import CODE_BITS, READ_BEYOND, are_bases
from pfp._bwt.hints import MOST_HINT_BITS, SYMBOL_BITS
from pfp._bwt.trie import Trie, owned_end
from pfp._bwt.vectors import PREFIX
from pfp._kernels.jit import inline, kernel
from pfp._kernels.symbols import Symbols, symbol_at, symbols_at

_WIDTH_BITS = 16
_MOST_BUCKET_BITS = 20
_SKEW_BITS = 5  # more buckets for other texts than DNA, where symbols foretell each other
KEPT_BITS = 24  # of the code, below the bucket's
_LEAST_KEPT_BITS, _LEAST_FREQUENCY_BITS = 18, 4
_BASES = np.frombuffer(b"ACGT", np.uint8)


class Keys(NamedTuple):
    """A key holds the code's bits below the bucket's, the suffix's hint, and its position."""

    lows: Ints  # each symbol's interval of codes
    widths: Ints
    bucket_bits: int
    position_bits: int
    longest: int  # longer suffixes are only counted
    hint_bits: int
    scanned: int  # vector code reads so many phrases: in DNA all but the last few, else none
    is_plain: Ints  # by phrase: whether it is scanned and all bases, once the buckets are counted


def design_keys(trie: Trie, bucket_size: int, longest: int, *, hints: bool) -> Keys:
    starts, before = trie.phrases["start"], trie.phrases["before"]
    # The middles of phrases, so that one long run of N does not take the code for itself.
    step = len(starts) // 65536 + 1
    halves = (starts[1::step] - starts[:-1:step]) // 2
    middles = symbols_at(trie.symbols, starts[:-1:step] + halves)
    widths = 1 + np.bincount(middles, minlength=256) * (2**_WIDTH_BITS - 256) // len(middles)
    is_dna = widths[_BASES].sum() > 0.98 * widths.sum() and widths[_BASES].min() > widths.sum() / 16
    if is_dna:
        widths = np.bincount(_BASES, minlength=256) << (_WIDTH_BITS - 2)
    lows = np.minimum(offsets_of(widths) << (CODE_BITS - _WIDTH_BITS), (1 << CODE_BITS) - 1)
    size = int(starts[-1])
    usual = int(np.sort(before[1::step] - before[:-1:step])[len(middles) * 9 // 10])
    hint_bits = SYMBOL_BITS + max((2 * usual).bit_length(), _LEAST_FREQUENCY_BITS)
    room = max(64 - size.bit_length() - _LEAST_KEPT_BITS, SYMBOL_BITS + _LEAST_FREQUENCY_BITS)
    scanned = max(bisect_right(starts, size - READ_BEYOND) - 1, 0)
    bucket_bits = (size // bucket_size).bit_length() + _SKEW_BITS * (not is_dna)
    return Keys(
        lows=lows.astype(np.uint64),
        widths=widths.astype(np.uint64),
        bucket_bits=min(bucket_bits, _MOST_BUCKET_BITS),
        position_bits=size.bit_length(),
        longest=longest,
        hint_bits=min(hint_bits, MOST_HINT_BITS, room) if hints else 0,
        scanned=scanned if is_dna and trie.overlap + 1 >= PREFIX else 0,
        is_plain=np.empty(len(starts) - 1, np.bool_),
    )


@inline
def prepend(keys: Keys, symbol: int, code: np.uint64) -> np.uint64:
    return keys.lows[symbol] + (code * keys.widths[symbol] >> np.uint64(_WIDTH_BITS))


@inline
def code_of(keys: Keys, symbols: Symbols, start: int, end: int) -> np.uint64:
    code = np.uint64(0)
    for position in range(end - 1, start - 1, -1):
        code = prepend(keys, symbol_at(symbols, position), code)
    return code


@inline
def code_of_dna(keys: Keys, symbols: Symbols, start: int, end: int) -> tuple[np.uint64, int]:
    """Like `code_of` where the code is that of DNA, and how many bases begin it."""
    code, bases = np.uint64(0), 0
    while bases < min(end - start, CODE_BITS // 2):
        symbol = symbol_at(symbols, start + bases)
        code += keys.lows[symbol] >> np.uint64(2 * bases)
        if not keys.widths[symbol]:
            break
        bases += 1
    return code, bases


@kernel
def count_buckets(trie: Trie, keys: Keys, low: int, high: int, short: Ints, long: Ints) -> None:
    """Count by bucket the suffixes that phrases `low` to `high` own, and settle `is_plain`."""
    shift = np.uint64(CODE_BITS - keys.bucket_bits)
    for phrase in range(low, high):
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        owned = owned_end(trie, phrase)
        is_plain = keys.is_plain[phrase] = phrase < keys.scanned and are_bases(
            trie.symbols, start, end
        )
        middle = min(max(start, end - keys.longest), owned)
        code = code_of(keys, trie.symbols, owned, end)
        if is_plain:  # no step waits for a product
            for position in range(owned - 1, middle - 1, -1):
                code = keys.lows[symbol_at(trie.symbols, position)] | code >> np.uint64(2)
                short[code >> shift] += 1
        else:
            for position in range(owned - 1, middle - 1, -1):
                code = prepend(keys, symbol_at(trie.symbols, position), code)
                short[code >> shift] += 1
        for position in range(middle - 1, start - 1, -1):
            code = prepend(keys, symbol_at(trie.symbols, position), code)
            long[code >> shift] += 1


@kernel
def weigh_buckets(trie: Trie, keys: Keys, low: int, high: int, rows: Ints) -> None:
    """Count by bucket the rows of the BWT that start in phrases `low` to `high`."""
    shift = np.uint64(CODE_BITS - keys.bucket_bits)
    for phrase in range(low, high):
        start, end = trie.phrases[phrase].start, trie.phrases[phrase + 1].start
        frequency = trie.phrases[phrase + 1].before - trie.phrases[phrase].before
        code = code_of(keys, trie.symbols, end - trie.overlap, end)
        for position in range(end - trie.overlap - 1, start - 1, -1):
            code = prepend(keys, symbol_at(trie.symbols, position), code)
            rows[code >> shift] += frequency
