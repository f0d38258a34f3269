"""One pass over the dictionary, which writes the keys of some buckets.

Every pass runs these loops over the whole dictionary, so they have few branches: suffixes of plain
phrases are listed by their prefixes, then sifted, and then entered, many at a time.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._bwt.bases import CODE_BITS, code_of_bases, starting_with
from pfp._bwt.hints import HINT_SHIFT, MOST_HINT_BITS, SYMBOL_BITS, make_hint
from pfp._bwt.inverted import outer_samples
from pfp._bwt.keys import KEPT_BITS, Keys, code_of, prepend
from pfp._bwt.level import Level, wrapped
from pfp._bwt.trie import Trie, owned_end, phrase_at, sharing
from pfp._bwt.vectors import PREFIX, VECTOR
from pfp._kernels.intrinsics import count_ones, prefetch, signed, trailing_zeros
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.symbols import symbol_at

_LENGTH_BITS = 64 - CODE_BITS
_LENGTH = (1 << _LENGTH_BITS) - 1
_AT_ONCE = 256  # suffixes; their symbols are still in the first cache when they are entered
_UNROLLED = 4


class Pass(NamedTuple):
    """One thread's part in filling buckets `low` to `high`."""

    low: int
    high: int
    cursors: Ints  # by bucket from `low`: where its next key goes. The last names a spare place
    out: Ints  # keys, or payloads end to end
    words: int  # of each


def fill_buckets(level: Level, keys: Keys, low: int, high: int, target: Pass) -> None:
    """Write the keys of the short suffixes that phrases `low` to `high` own to their buckets."""
    others = keys.others[slice(*np.searchsorted(keys.others, [low, high]))]
    _fill_others(level, keys, others, target, np.empty(keys.longest + 1, np.int64))
    if len(others) < high - low:
        _fill_plain(level, keys, low, high, target, np.empty(_AT_ONCE + 2 * VECTOR, np.int64))


@kernel
def _fill_others(level: Level, keys: Keys, phrases: Ints, target: Pass, coded: Ints) -> None:
    for phrase in phrases:
        for entry in coded[: _list_any(level.trie, keys, signed(phrase), target, coded)]:
            code = signed(np.uint64(entry) >> np.uint64(_LENGTH_BITS))
            _enter(level, keys, signed(phrase), entry & _LENGTH, code, target)


@kernel
def _fill_plain(level: Level, keys: Keys, low: int, high: int, target: Pass, listed: Ints) -> None:
    trie = level.trie
    while not keys.is_plain[high - 1]:  # vector code must not read the last symbols
        high -= 1
    at, end = signed(trie.phrases[low].start), signed(trie.phrases[high].start)
    while at < end:
        at, count = _list_by_prefix(trie, keys, at, end, target, listed)
        for entry in listed[: _sift(level, keys, listed[:count])]:
            phrase, length = entry >> _LENGTH_BITS, entry & _LENGTH
            code = code_of_bases(trie.symbols, trie.phrases[np.uint64(phrase + 1)].start - length)
            _enter(level, keys, phrase, length, code & -1 << max(CODE_BITS - 2 * length, 0), target)


@inline
def _list_any(trie: Trie, keys: Keys, phrase: int, target: Pass, coded: Ints) -> int:
    """List the pass's suffixes of any phrase, each as its code and its length."""
    end = trie.phrases[phrase + 1].start
    start = max(trie.phrases[phrase].start, end - keys.longest)
    owned = max(owned_end(trie, phrase), start)
    shift = np.uint64(CODE_BITS - keys.bucket_bits)
    lowest, span = np.uint64(target.low) << shift, np.uint64(target.high - target.low) << shift
    code, count = code_of(keys, trie.symbols, owned, end), np.uint64(0)
    for length in range(end - owned + 1, end - start + 1):
        code = prepend(keys, symbol_at(trie.symbols, end - length), code)
        coded[count] = code << np.uint64(_LENGTH_BITS) | np.uint64(length)
        count += np.uint64(code - lowest < span)
    return signed(count)


@subroutine
def _list_by_prefix(
    trie: Trie, keys: Keys, at: int, end: int, target: Pass, listed: Ints
) -> tuple[int, int]:
    """List the next positions whose first bases fit the pass. Returns the next, and how many."""
    shift, to_prefix = CODE_BITS - keys.bucket_bits, CODE_BITS - 2 * PREFIX
    least, most = target.low << shift >> to_prefix, ((target.high << shift) - 1) >> to_prefix
    count, wanted, at = signed(0), -1 << at % VECTOR, at & -VECTOR
    while at < end and count < _AT_ONCE:
        places, slot = starting_with(trie.symbols, at, least, most) & wanted, count
        count += count_ones(places)
        while True:  # what is written too much, the next overwrites
            for offset in range(_UNROLLED):
                listed[np.uint64(slot + offset)] = at + trailing_zeros(places)
                places &= signed(np.uint64(places) - np.uint64(1))
            slot += _UNROLLED
            if not places:
                break
        at, wanted = at + VECTOR, -1
    while count and listed[count - 1] >= end:
        count -= 1
    return at, count


@inline
def _sift(level: Level, keys: Keys, listed: Ints) -> int:
    """Keep the short suffixes that plain phrases own, each as its phrase and its length."""
    trie, count = level.trie, np.uint64(0)
    for position in listed:
        phrase = phrase_at(trie, position)
        prefetch(trie.phrases, phrase + 64)
        prefetch(level.lists.extents, phrase * (len(level.lists.extents) > 0))
        length = trie.phrases[np.uint64(phrase + 1)].start - position
        is_owned = length > max(trie.phrases[np.uint64(phrase)].shared, trie.overlap)
        listed[count] = phrase << _LENGTH_BITS | length
        count += np.uint64(is_owned & (length <= keys.longest) & keys.is_plain[np.uint64(phrase)])
    return signed(count)


@inline
def _sharers(trie: Trie, phrase: int, position: int) -> tuple[int, int]:
    """Where the phrases with a suffix end, and its frequency: 0 unless one symbol precedes it."""
    high, branches = sharing(trie, phrase, position)
    own = trie.phrases[np.uint64(phrase)]
    frequency = trie.phrases[np.uint64(high)].before - own.before
    return high, 0 if branches or position == own.start else frequency


@inline
def _hint(trie: Trie, keys: Keys, phrase: int, position: int) -> int:
    _, frequency = _sharers(trie, phrase, position)
    if not frequency:
        return 0
    fits = frequency >> (keys.hint_bits - SYMBOL_BITS) == 0
    return make_hint(symbol_at(trie.symbols, position - 1), frequency * fits)


@inline
def _payload(level: Level, phrase: int, position: int, length: int) -> tuple[int, int]:
    """The last two words of a payload. They are 0 if it can say nothing."""
    high, frequency = _sharers(level.trie, phrase, position)
    if not frequency or frequency >> MOST_HINT_BITS:
        return 0, 0
    first, last = outer_samples(level.trie.phrases, level.lists, phrase, high)
    distance, symbol = length - level.trie.overlap, symbol_at(level.trie.symbols, position - 1)
    return (
        signed(symbol) << HINT_SHIFT | wrapped(level, first - distance),
        frequency << HINT_SHIFT | wrapped(level, last - distance),
    )


@inline
def _enter(level: Level, keys: Keys, phrase: int, length: int, code: int, target: Pass) -> None:
    """The key of a suffix of another pass goes to the spare place."""
    position = level.trie.phrases[np.uint64(phrase + 1)].start - length
    hint = _hint(level.trie, keys, phrase, position) if keys.hint_bits else 0
    kept = code << (_LENGTH_BITS + keys.bucket_bits)
    kept &= -1 << max(keys.position_bits + keys.hint_bits, 64 - KEPT_BITS)
    spare = np.uint64(target.high - target.low)
    bucket = min(np.uint64((code >> (CODE_BITS - keys.bucket_bits)) - target.low), spare)
    cursor = target.cursors[bucket]
    prefetch(target.out, cursor + 16)
    target.out[np.uint64(cursor)] = kept | hint << keys.position_bits | position
    if target.words > 1:
        opening, closing = _payload(level, phrase, position, length)
        target.out[np.uint64(cursor + 1)], target.out[np.uint64(cursor + 2)] = opening, closing
    target.cursors[bucket] = cursor + target.words * (bucket < spare)
