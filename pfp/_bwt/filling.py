"""One pass over the dictionary, which writes the keys of some buckets.

Every pass runs these loops over the whole dictionary, so they have few branches: suffixes are
first listed, each as its phrase and its length, and then entered many at a time.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._bwt.hints import SYMBOL_BITS, make_hint
from pfp._bwt.keys import CODE_BITS, KEPT_BITS, Keys, code_of, prepend
from pfp._bwt.trie import Trie, owned_end, sharing
from pfp._bwt.vectors import PREFIX, VECTOR, prefixes_within
from pfp._kernels.intrinsics import (
    count_ones,
    load_word,
    low_bits,
    prefetch,
    signed,
    trailing_zeros,
)
from pfp._kernels.jit import inline, kernel, subroutine

_LENGTH_BITS = 64 - CODE_BITS
_LENGTH = (1 << _LENGTH_BITS) - 1
_AT_ONCE = 256  # suffixes; their symbols are still in the first cache when they are entered
_UNROLLED = 4


class Pass(NamedTuple):
    """One thread's part in filling buckets `low` to `high`."""

    low: int
    high: int
    cursors: Ints  # by bucket from `low`: where its next key goes. The last names a spare place
    out: Ints


def fill_buckets(trie: Trie, keys: Keys, low: int, high: int, target: Pass) -> None:
    """Write the keys of the short suffixes that phrases `low` to `high` own to their buckets."""
    _fill(trie, keys, low, high, target, *np.empty((2, _AT_ONCE + keys.longest + VECTOR), np.int64))


@kernel
def _fill(
    trie: Trie, keys: Keys, low: int, high: int, target: Pass, listed: Ints, coded: Ints
) -> None:
    count = signed(0)
    for phrase in range(low, high):
        if keys.is_plain[phrase]:
            count = _list_bases(trie, keys, phrase, target, listed, count)
        else:
            for entry in coded[: _list_any(trie, keys, phrase, target, coded)]:
                code = signed(np.uint64(entry) >> np.uint64(_LENGTH_BITS))
                _enter(trie, keys, phrase, entry & _LENGTH, code, target)
        if count >= _AT_ONCE or phrase + 1 == high:
            _enter_bases(trie, keys, listed[:count], target)
            count = 0


@inline
def _list_any(trie: Trie, keys: Keys, phrase: int, target: Pass, coded: Ints) -> int:
    """List the pass's suffixes of any phrase, with their codes in place of the phrase."""
    end = trie.phrases[phrase + 1].start
    start = max(trie.phrases[phrase].start, end - keys.longest)
    owned = max(owned_end(trie, phrase), start)
    shift = np.uint64(CODE_BITS - keys.bucket_bits)
    lowest, span = np.uint64(target.low) << shift, np.uint64(target.high - target.low) << shift
    code, count = code_of(keys, trie.symbols[owned:end]), np.uint64(0)
    for length in range(end - owned + 1, end - start + 1):
        code = prepend(keys, trie.symbols[np.uint64(end - length)], code)
        coded[count] = code << np.uint64(_LENGTH_BITS) | np.uint64(length)
        count += np.uint64(code - lowest < span)
    return signed(count)


@inline
def _list_bases(trie: Trie, keys: Keys, phrase: int, target: Pass, listed: Ints, count: int) -> int:
    """Append the suffixes of a plain phrase whose first bases fit the pass."""
    end, owned = trie.phrases[phrase + 1].start, owned_end(trie, phrase)
    shift, to_prefix = CODE_BITS - keys.bucket_bits, CODE_BITS - 2 * PREFIX
    least, most = target.low << shift >> to_prefix, ((target.high << shift) - 1) >> to_prefix
    for at in range(max(trie.phrases[phrase].start, end - keys.longest), owned, VECTOR):
        prefetch(trie.symbols, at + 32 * VECTOR)
        places = prefixes_within(trie.symbols, at, least, most) & low_bits(min(owned - at, VECTOR))
        first, slot = phrase << _LENGTH_BITS | end - at, count
        count += count_ones(places)
        while True:  # what is written too much, the next overwrites
            for offset in range(_UNROLLED):
                listed[np.uint64(slot + offset)] = first - trailing_zeros(places)
                places &= signed(np.uint64(places) - np.uint64(1))
            slot += _UNROLLED
            if not places:
                break
    return count


@inline
def _code_of_bases(symbols: Bytes, position: int) -> int:
    code = 0
    for offset in range(0, CODE_BITS // 2, 8):
        word = signed(load_word(symbols, position + offset))
        # Bits 1 and 2 tell the bases apart. The product gathers four in each of two bytes.
        gathered = signed(
            np.uint64((word >> 1 ^ word >> 2) & 0x0303030303030303) * np.uint64(0x40100401)
        )
        code = code << 16 | gathered >> 16 & 0xFF00 | gathered >> 56 & 0xFF
    return code


@subroutine
def _enter_bases(trie: Trie, keys: Keys, listed: Ints, target: Pass) -> None:
    for entry in listed:
        phrase, length = entry >> _LENGTH_BITS, entry & _LENGTH
        code = _code_of_bases(trie.symbols, trie.phrases[np.uint64(phrase + 1)].start - length)
        _enter(trie, keys, phrase, length, code & -1 << max(CODE_BITS - 2 * length, 0), target)


@inline
def _hint(trie: Trie, keys: Keys, phrase: int, position: int) -> int:
    high, branches = sharing(trie, phrase, position)
    own = trie.phrases[np.uint64(phrase)]
    frequency = trie.phrases[np.uint64(high)].before - own.before
    if branches or position == own.start:
        return 0
    fits = frequency >> (keys.hint_bits - SYMBOL_BITS) == 0
    return make_hint(trie.symbols[np.uint64(position - 1)], frequency * fits)


@inline
def _enter(trie: Trie, keys: Keys, phrase: int, length: int, code: int, target: Pass) -> None:
    """The key of a suffix of another pass goes to the spare place."""
    position = trie.phrases[np.uint64(phrase + 1)].start - length
    hint = _hint(trie, keys, phrase, position) if keys.hint_bits else 0
    kept = code << (_LENGTH_BITS + keys.bucket_bits)
    kept &= -1 << max(keys.position_bits + keys.hint_bits, 64 - KEPT_BITS)
    spare = np.uint64(target.high - target.low)
    bucket = min(np.uint64((code >> (CODE_BITS - keys.bucket_bits)) - target.low), spare)
    cursor = target.cursors[bucket]
    prefetch(target.out, cursor + 16)
    target.out[np.uint64(cursor)] = kept | hint << keys.position_bits | position
    target.cursors[bucket] = cursor + (bucket < spare)
