"""The distinct phrases seen so far, numbered as they first occur, and the hash table over them.

One thread at a time enters phrases, while any number search without a lock. The protocol is:

1. The writer publishes a `Table` between kernels, under the interpreter's lock, so a reader that
   takes one sees the starts and symbols of its `known` phrases. Those never change.
2. Only `slots` and `successors` are stored to where readers look, the latter by readers too. All
   use atomic operations on them and ignore any number from `known` up. So no order is needed.
3. An entry only suggests a phrase; the bytes decide. Where the symbols move away under a reader,
   or the last page of packed ones turns mixed, it may read zeros, which match no chunk: a text
   has none, and a parse has phrase 0 only at its start, when the table is empty.
4. So a reader can miss a phrase but never find a wrong one. The writer looks up every miss again.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import (
    atomic_load,
    atomic_store,
    count_ones,
    prefetch,
    signed,
)
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.packed import Packed
from pfp._kernels.strings import SLACK
from pfp._kernels.symbols import Symbols, append, bytes_in_memory, holds, prefetch_symbol
from pfp._parse.moving import moved_to_larger, moved_to_packed
from pfp._parse.vectors import HASHED_BYTES, hash_of_block
from pfp._system.pages import PagesAhead, grown
from pfp._system.threads import run_all

UNKNOWN = 2**32 - 1
MOST_PHRASES = UNKNOWN - 1
_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_HALF = np.uint64(32)
_SLOTS_A_TASK = 1 << 17
_AHEAD = 16  # new phrases whose cache misses overlap


class Table(NamedTuple):
    """A view of the first `known` phrases, which stays right while more are entered."""

    symbols: Symbols  # the phrases end to end, with SLACK on both sides
    starts: Ints  # phrase i is symbols[starts[i]:starts[i + 1]]
    successors: Ints  # the last phrase to follow each, other than the one with the next number
    slots: Ints  # open addressing: a phrase's tag, then its number plus one
    known: int


class Tags(NamedTuple):
    """The part of entering some phrases that any thread can do beforehand."""

    tags: Ints
    size: int  # the phrases' total length


def tags_of(text: Bytes, spans: Ints) -> Tags:
    tags = np.empty(len(spans), np.uint32)
    return Tags(tags, _hash_each(text, spans, tags))


class PhraseTable:
    """The writer's side of a table. Readers take `arrays`."""

    def __init__(self, threads: int = 1) -> None:
        self._threads = threads
        self._symbol_pages, self._start_pages = PagesAhead(threads), PagesAhead(threads)
        self.arrays = Table(
            symbols=np.zeros(2 * SLACK, np.uint8),
            starts=np.full(1, SLACK, np.int64),
            successors=np.empty(0, np.uint32),
            slots=np.zeros(1024, np.uint64),
            known=0,
        )

    @property
    def count(self) -> int:
        return self.arrays.known

    @property
    def size(self) -> int:
        """The phrases' total length in bytes."""
        table = self.arrays
        return int(table.starts[table.known]) - SLACK

    @property
    def is_packed(self) -> bool:
        return isinstance(self.arrays.symbols, Packed)

    @property
    def bytes_in_memory(self) -> int:
        """Of the symbols."""
        return bytes_in_memory(self.arrays.symbols, self.size)

    def intern(self, phrases: Ints, text: Bytes, spans: Ints, tags: Tags | None = None) -> None:
        """Give each UNKNOWN in `phrases` its number; the k-th is text[spans[k, 0]:spans[k, 1]]."""
        if len(spans):
            tags = tags or tags_of(text, spans)
            self.reserve(len(spans), tags.size)
            if not isinstance(symbols := self.arrays.symbols, Packed):
                self._symbol_pages.open_up_to(symbols, self.size + tags.size + 2 * SLACK)
            self._start_pages.open_up_to(self.arrays.starts, self.count + len(spans) + 1)
            known = _intern(self.arrays, phrases, text, spans, tags.tags)
            self.arrays = self.arrays._replace(known=known)

    def pack(self) -> None:
        """From now on, hold the symbols at two bits a base."""
        symbols = self.arrays.symbols
        if not isinstance(symbols, Packed):
            packed = moved_to_packed(symbols[: SLACK + self.size])
            self.arrays, self._symbol_pages = self.arrays._replace(symbols=packed), PagesAhead(1)

    def reserve(self, phrases: int, size: int) -> None:
        """Make room for so many more phrases, of this total length."""
        count, used = self.count + phrases, self.size + SLACK
        if count > MOST_PHRASES:
            raise PfpError(f"a dictionary holds at most {MOST_PHRASES:,} phrases: raise -p")
        symbols, starts, successors, slots, known = self.arrays
        if 3 * count > 2 * len(slots):
            slots = _rehashed(slots, 1 << (3 * count // 2).bit_length(), self._threads)
        self.arrays = Table(
            symbols.with_room(used, size)
            if isinstance(symbols, Packed)
            else moved_to_larger(symbols, used, used + size + SLACK, self._threads),
            grown(starts, known + 1, count + 1, self._threads),
            grown(successors, known, count, self._threads),
            slots,
            known,
        )


def _rehashed(old: Ints, length: int, threads: int) -> Ints:
    """Slots are in the order of their tags, so entries that a free slot parts stay apart."""
    slots, begins = np.zeros(length, np.uint64), range(0, len(old), _SLOTS_A_TASK)
    spans = pairwise([*begins, len(old)])
    run_all([partial(_rehash, old, *span, slots) for span in spans], min(threads, len(begins)))
    return slots


@inline
def hash_of(text: Bytes, start: int, end: int) -> np.uint64:
    value = np.uint64(end - start)
    while start < end:
        value ^= hash_of_block(text, start, min(end - start, HASHED_BYTES))
        value = (value ^ (value >> _HALF)) * _FACTOR
        start += HASHED_BYTES
    value = (value ^ (value >> _HALF)) * _FACTOR
    return value ^ (value >> _HALF)


@inline
def match_end(table: Table, phrase: int, text: Bytes, start: int, limit: int) -> int:
    """Where the phrase ends if text[start:limit] begins with it, else -1."""
    stored = table.starts[phrase]
    end = start + table.starts[phrase + 1] - stored
    return end if end <= limit and holds(table.symbols, stored, text, start, end - start) else -1


@inline
def predict(table: Table, previous: int, text: Bytes, start: int, limit: int) -> tuple[int, int]:
    """A phrase that has followed `previous` and that text[start:limit] begins with, and its end.

    The end is -1 if there is none. The next number is tried first, since its bytes are at hand.
    """
    phrase, end = previous + 1, -1
    if phrase < table.known:
        end = match_end(table, phrase, text, start, limit)
    if end < 0 and previous < table.known:
        phrase = signed(atomic_load(table.successors, previous))
        if phrase < table.known:
            end = match_end(table, phrase, text, start, limit)
    return phrase, end


@inline
def note_successor(table: Table, previous: int, phrase: int) -> None:
    if previous != UNKNOWN and phrase != UNKNOWN and phrase != previous + 1:
        atomic_store(table.successors, previous, phrase)


@inline
def _tag_of(text: Bytes, start: int, end: int) -> int:
    """The half of a phrase's hash that the slots keep."""
    return signed(hash_of(text, start, end) >> _HALF)


@inline
def _first_slot(slots: Ints, tag: int) -> int:
    """By the tag alone, so that growing reads no phrase."""
    return signed(np.uint64(tag) << _HALF >> np.uint64(64 - count_ones(len(slots) - 1)))


@inline
def _candidate(table: Table, known: int, tag: int, slot: int) -> tuple[int, int]:
    """The next phrase with this tag and its slot, else UNKNOWN and a free slot."""
    while True:
        entry = atomic_load(table.slots, slot)
        phrase = (signed(entry) - 1) & UNKNOWN
        if not entry or (signed(entry >> _HALF) == tag and phrase < known):
            return phrase, slot
        slot = (slot + 1) & (len(table.slots) - 1)


@inline
def _probe(
    table: Table, known: int, tag: int, text: Bytes, start: int, end: int
) -> tuple[int, int]:
    """The number of text[start:end], else UNKNOWN and a free slot. Bytes decide, not hashes."""
    phrase, slot = _candidate(table, known, tag, _first_slot(table.slots, tag))
    while phrase != UNKNOWN and match_end(table, phrase, text, start, end) != end:
        phrase, slot = _candidate(table, known, tag, (slot + 1) & (len(table.slots) - 1))
    return phrase, slot


@subroutine
def find(table: Table, text: Bytes, start: int, end: int) -> int:
    """The number of the phrase text[start:end], or UNKNOWN."""
    return _probe(table, table.known, _tag_of(text, start, end), text, start, end)[0]


@inline
def _prefetch_slots(table: Table, text: Bytes, spans: Ints, tags: Ints) -> None:
    for index in range(len(spans)):
        tags[index] = tag = _tag_of(text, spans[index, 0], spans[index, 1])
        prefetch(table.slots, _first_slot(table.slots, tag))


@inline
def find_each(table: Table, text: Bytes, spans: Ints, phrases: Ints) -> None:
    """Like `find` for each of `phrases`, in stages so that their cache misses overlap."""
    _prefetch_slots(table, text, spans[: len(phrases)], phrases)
    for index in range(len(phrases)):
        tag = signed(phrases[index])
        phrases[index], _ = _candidate(table, table.known, tag, _first_slot(table.slots, tag))
        prefetch(table.starts, min(signed(phrases[index]), table.known))
    for index in range(len(phrases)):
        stored = table.starts[min(signed(phrases[index]), table.known)]
        prefetch_symbol(table.symbols, stored)
        prefetch_symbol(table.symbols, stored + spans[index, 1] - spans[index, 0] - 1)
    for index in range(len(phrases)):
        phrase, start, end = signed(phrases[index]), spans[index, 0], spans[index, 1]
        if phrase != UNKNOWN and match_end(table, phrase, text, start, end) != end:
            phrases[index] = find(table, text, start, end)


@kernel
def _rehash(old: Ints, begin: int, end: int, slots: Ints) -> None:
    """Enter what lies between the first free slots from `begin` on and from `end` on."""
    last = len(old) - 1
    while old[begin & last]:
        begin += 1
    while old[end & last]:
        end += 1
    for index in range(begin, end):
        entry = old[index & last]
        if entry:
            slot = _first_slot(slots, signed(entry >> _HALF))
            while slots[slot]:
                slot = (slot + 1) & (len(slots) - 1)
            slots[slot] = entry


@kernel
def _hash_each(text: Bytes, spans: Ints, tags: Ints) -> int:
    size = 0
    for span in range(len(spans)):
        tags[span] = _tag_of(text, spans[span, 0], spans[span, 1])
        size += spans[span, 1] - spans[span, 0]
    return size


@kernel
def _intern(table: Table, phrases: Ints, text: Bytes, spans: Ints, tags: Ints) -> int:
    count, index = table.known, 0
    for span in range(len(spans)):
        coming = min(span + _AHEAD, len(spans) - 1)
        prefetch(table.slots, _first_slot(table.slots, signed(tags[coming])))
        prefetch(text, spans[coming, 0])
        while phrases[np.uint64(index)] != UNKNOWN:
            index += 1
        start, end, tag = spans[span, 0], spans[span, 1], signed(tags[span])
        phrase, slot = _probe(table, count, tag, text, start, end)
        if phrase == UNKNOWN:
            phrase, count = count, count + 1
            append(table.symbols, table.starts[phrase], text, start, end - start)
            table.starts[count] = table.starts[phrase] + end - start
            table.successors[phrase] = UNKNOWN
            atomic_store(table.slots, slot, np.uint64(tag) << _HALF | np.uint64(count))
        phrases[index] = phrase
        if index:
            note_successor(table, signed(phrases[index - 1]), phrase)
        if index + 1 < len(phrases):
            note_successor(table, phrase, signed(phrases[index + 1]))
    return count
