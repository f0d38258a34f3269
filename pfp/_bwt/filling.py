"""One pass over the dictionary, which writes the keys of some buckets.

Every pass runs these loops over the whole dictionary. So suffixes go through them a few hundred
at a time, in short loops with few branches, whose steps do not wait for each other: they are
listed by their first four bases, sifted, given keys, and entered. Those that start with anything
else, or lie in phrases that vector code does not read, are listed one by one.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._bwt.bases import CODE_BITS, are_bases, code_of_bases, others_among, starting_with
from pfp._bwt.hints import HINT_SHIFT, MOST_HINT_BITS, PAYLOAD_WORDS, SYMBOL_BITS, make_hint
from pfp._bwt.inverted import outer_samples
from pfp._bwt.keys import KEPT_BITS, Keys, code_of, code_of_dna, prepend
from pfp._bwt.level import Level, wrapped
from pfp._bwt.trie import Trie, owned_end, phrase_at, sharing
from pfp._bwt.vectors import PREFIX, VECTOR
from pfp._kernels.intrinsics import count_ones, prefetch, signed, trailing_zeros
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.symbols import prefetch_symbol, symbol_at

_LENGTH_BITS = 16
_LENGTH = (1 << _LENGTH_BITS) - 1
_NO_BUCKET = 1 << CODE_BITS  # a code beyond all others
_AT_ONCE = 256  # suffixes; their symbols are still in the first cache when they are entered
_UNROLLED, _AHEAD = 4, 4


class Pass(NamedTuple):
    """One task's part in filling buckets `low` to `high`."""

    low: int
    high: int
    cursors: Ints  # by bucket from `low`: where its next key goes. The last names a spare place
    out: Ints  # keys, or payloads end to end
    words: int  # of each


class Share(NamedTuple):
    """Consecutive phrases, whose short suffixes one task fills in."""

    scanned: Ints  # rows of begin and end: the positions that vector code lists
    others: Ints  # the phrases that are not plain


class _Batch(NamedTuple):
    suffixes: Ints  # each as its phrase and its length
    codes: Ints
    entries: Ints  # as in `Pass.out`


def share_of(trie: Trie, keys: Keys, low: int, high: int, long: Ints) -> Share:
    """Phrases `low` to `high`, once their buckets are counted. `long` lists the long phrases."""
    starts, stop = trie.phrases["start"], max(min(high, keys.scanned), low)
    long = long[(low <= long) & (long < stop)]
    begins = np.append(starts[low], starts[long + 1] - keys.longest)
    ends = np.append(starts[long], starts[stop])
    others = np.flatnonzero(~keys.is_plain[low:high]) + low
    return Share(np.column_stack((begins, ends)).astype(np.int64), others)


def fill_buckets(level: Level, keys: Keys, share: Share, target: Pass) -> None:
    """Write the keys of the short suffixes that a share's phrases own to their buckets."""
    room = _AT_ONCE + 2 * VECTOR + keys.longest
    batch = _Batch(*(np.empty(size * room, np.int64) for size in (1, 1, PAYLOAD_WORDS)))
    _fill(level, keys, share, target, batch)


@kernel
def _fill(level: Level, keys: Keys, share: Share, target: Pass, batch: _Batch) -> None:
    trie, count = level.trie, signed(0)
    for turn in range(len(share.others)):
        _look_ahead(trie, share.others, turn)
        phrase = share.others[turn]
        if phrase < keys.scanned:
            count = _list_unscanned(trie, keys, phrase, target, batch, count)
        else:
            count = _list_any(trie, keys, phrase, target, batch, count)
        if count >= _AT_ONCE or turn + 1 == len(share.others):
            _enter(level, keys, target, batch, count)
            count = 0
    for row in range(len(share.scanned)):
        at, end = share.scanned[row, 0], share.scanned[row, 1]
        while at < end:
            at, count = _list_by_prefix(trie, keys, at, end, target, batch.suffixes)
            count = _sift(level, keys, batch.suffixes, count)
            _encode(trie, keys, batch, count)
            _enter(level, keys, target, batch, count)


@inline
def _look_ahead(trie: Trie, phrases: Ints, turn: int) -> None:
    if turn + 2 * _AHEAD < len(phrases):
        prefetch(trie.phrases, phrases[turn + 2 * _AHEAD])
        start = signed(trie.phrases[phrases[turn + _AHEAD]].start)
        for offset in range(0, 8 * VECTOR, VECTOR):
            prefetch_symbol(trie.symbols, start + offset)


@inline
def _short_and_owned(trie: Trie, keys: Keys, phrase: int) -> tuple[int, int, int]:
    """Where such suffixes of a phrase begin to start and stop to, and where they all end."""
    end = signed(trie.phrases[phrase + 1].start)
    begin = max(signed(trie.phrases[phrase].start), end - keys.longest)
    return begin, max(signed(owned_end(trie, phrase)), begin), end


@inline
def _list(keys: Keys, target: Pass, batch: _Batch, count: int, suffix: int, code: np.uint64) -> int:
    batch.suffixes[np.uint64(count)], batch.codes[np.uint64(count)] = suffix, code
    bucket = signed(code) >> (CODE_BITS - keys.bucket_bits)
    return count + signed(np.uint64(bucket - target.low) < np.uint64(target.high - target.low))


@inline
def _list_any(trie: Trie, keys: Keys, phrase: int, target: Pass, batch: _Batch, count: int) -> int:
    """List the pass's suffixes of any phrase."""
    begin, stop, end = _short_and_owned(trie, keys, phrase)
    code = code_of(keys, trie.symbols, stop, end)
    for length in range(end - stop + 1, end - begin + 1):
        code = prepend(keys, symbol_at(trie.symbols, end - length), code)
        count = _list(keys, target, batch, count, phrase << _LENGTH_BITS | length, code)
    return count


@inline
def _list_unscanned(
    trie: Trie, keys: Keys, phrase: int, target: Pass, batch: _Batch, count: int
) -> int:
    """List the pass's suffixes of a scanned phrase that do not start with four bases."""
    at, stop, end = _short_and_owned(trie, keys, phrase)
    for block in range(at & -VECTOR, stop + PREFIX - 1, VECTOR):
        others = others_among(trie.symbols, block)
        while others:
            other = block + trailing_zeros(others)
            others &= signed(np.uint64(others) - np.uint64(1))
            for position in range(max(at, other - PREFIX + 1), min(other + 1, stop)):
                code, _ = code_of_dna(keys, trie.symbols, position, end)
                suffix = phrase << _LENGTH_BITS | (end - position)
                count = _list(keys, target, batch, count, suffix, code)
            at = max(at, other + 1)
    return count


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
def _sift(level: Level, keys: Keys, listed: Ints, count: int) -> int:
    """Keep the positions of owned suffixes, each as its phrase and its length."""
    trie = level.trie
    for index in range(np.uint64(count)):
        position = listed[index]
        phrase = phrase_at(trie, position)
        prefetch(trie.phrases, phrase + 64)
        length = trie.phrases[np.uint64(phrase + 1)].start - position
        is_owned = length > max(trie.phrases[np.uint64(phrase)].shared, trie.overlap)
        listed[index] = (phrase << _LENGTH_BITS | length) & -signed(is_owned)
    kept = np.uint64(0)
    for index in range(np.uint64(count)):
        listed[kept] = suffix = listed[index]
        kept += np.uint64(suffix != 0)
    return signed(kept)


@inline
def _encode(trie: Trie, keys: Keys, batch: _Batch, count: int) -> None:
    for index in range(np.uint64(count)):
        phrase, length = batch.suffixes[index] >> _LENGTH_BITS, batch.suffixes[index] & _LENGTH
        position = trie.phrases[np.uint64(phrase + 1)].start - length
        code = code_of_bases(trie.symbols, position) & -1 << max(CODE_BITS - 2 * length, 0)
        if not keys.is_plain[np.uint64(phrase)]:
            code = _corrected(trie, keys, position, length, code)
        batch.codes[index] = code


@inline
def _corrected(trie: Trie, keys: Keys, position: int, length: int, code: int) -> int:
    """The code of a listed suffix that may hold other symbols than bases."""
    if are_bases(trie.symbols, position, position + min(length, CODE_BITS // 2)):
        return code
    exact, bases = code_of_dna(keys, trie.symbols, position, position + length)
    return signed(exact) if bases >= PREFIX else _NO_BUCKET  # else `_list_unscanned` has it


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


@subroutine
def _enter(level: Level, keys: Keys, target: Pass, batch: _Batch, count: int) -> None:
    """The key of a suffix of another pass goes to the spare place."""
    trie, (suffixes, codes, entries) = level.trie, batch
    words, spare = np.uint64(target.words), np.uint64(target.high - target.low)
    kept = -1 << max(keys.position_bits + keys.hint_bits, 64 - KEPT_BITS)
    for index in range(np.uint64(count)):
        phrase, length = suffixes[index] >> _LENGTH_BITS, suffixes[index] & _LENGTH
        position = trie.phrases[np.uint64(phrase + 1)].start - length
        hint = _hint(trie, keys, phrase, position) if keys.hint_bits else 0
        code = codes[index] << (64 - CODE_BITS + keys.bucket_bits) & kept
        entries[words * index] = code | hint << keys.position_bits | position
        if words > 1:
            prefetch(level.lists.extents, phrase + 32)
            opening, closing = _payload(level, phrase, position, length)
            entries[words * index + np.uint64(1)] = opening
            entries[words * index + np.uint64(2)] = closing
    for index in range(np.uint64(count)):
        bucket = np.uint64((codes[index] >> (CODE_BITS - keys.bucket_bits)) - target.low)
        cursor = np.uint64(target.cursors[min(bucket, spare)])
        target.cursors[min(bucket, spare)] = cursor + words * np.uint64(bucket < spare)
        prefetch(target.out, signed(cursor) + 16)
        target.out[cursor] = entries[words * index]
        if words > 1:
            for word in range(np.uint64(1), np.uint64(PAYLOAD_WORDS)):
                target.out[cursor + word] = entries[words * index + word]
