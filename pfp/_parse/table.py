"""The distinct phrases seen so far, numbered as they first occur, and the hash table over them."""

from typing import NamedTuple

import numpy as np

from pfp._base.arrays import with_room
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, equal, load_word, signed
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.strings import SLACK
from pfp._parse.moving import moved_to_larger
from pfp._parse.triggers import low_bytes

UNKNOWN = 2**32 - 1
MOST_PHRASES = UNKNOWN - 1
_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_HALF = np.uint64(32)


class Table(NamedTuple):
    symbols: Bytes  # the phrases end to end, with SLACK on both sides
    starts: Ints  # phrase i is symbols[starts[i]:starts[i + 1]]
    successors: Ints  # the phrase that followed each one last time
    slots: Ints  # open addressing: the hash's high half, then the phrase's number plus one


class PhraseTable:
    """A growing table. Any number of threads may read `arrays` between calls to `intern`."""

    def __init__(self) -> None:
        self.count = 0
        self.arrays = Table(
            symbols=np.zeros(2 * SLACK, np.uint8),
            starts=np.full(1, SLACK, np.int64),
            successors=np.empty(0, np.uint32),
            slots=np.zeros(1024, np.uint64),
        )

    @property
    def size(self) -> int:
        """The phrases' total length in bytes."""
        return int(self.arrays.starts[self.count]) - SLACK

    def intern(self, phrases: Ints, text: Bytes, spans: Ints) -> None:
        """Give each UNKNOWN in `phrases` its number; the k-th is text[spans[k, 0]:spans[k, 1]]."""
        if len(spans):
            self.reserve(len(spans), int((spans[:, 1] - spans[:, 0]).sum()))
        self.count = _intern(self.arrays, self.count, phrases, text, spans)

    def reserve(self, phrases: int, size: int) -> None:
        """Make room for so many more phrases, of this total length."""
        count, used = self.count + phrases, self.size + SLACK
        if count > MOST_PHRASES:
            raise PfpError(f"a dictionary holds at most {MOST_PHRASES:,} phrases: raise -p")
        symbols, starts, successors, slots = self.arrays
        is_crowded = 3 * count > 2 * len(slots)
        self.arrays = Table(
            moved_to_larger(symbols, used, used + size + SLACK),
            with_room(starts, self.count + 1, count + 1),
            with_room(successors, self.count, count),
            np.zeros(2 << count.bit_length(), np.uint64) if is_crowded else slots,
        )
        if is_crowded:
            _rehash(self.arrays, self.count)


@inline
def hash_of(text: Bytes, start: int, end: int) -> np.uint64:
    value = np.uint64(end - start)
    while end - start > 8:
        value = (value ^ load_word(text, start)) * _FACTOR
        value ^= value >> _HALF
        start += 8
    value = (value ^ (load_word(text, start) & low_bytes(end - start))) * _FACTOR
    value = (value ^ (value >> _HALF)) * _FACTOR
    return value ^ (value >> _HALF)


@inline
def match_end(table: Table, phrase: int, text: Bytes, start: int, limit: int) -> int:
    """Where the phrase ends if text[start:limit] begins with it, else -1."""
    stored = table.starts[phrase]
    end = start + table.starts[phrase + 1] - stored
    return end if end <= limit and equal(text, start, table.symbols, stored, end - start) else -1


@inline
def _phrase_in(entry: np.uint64) -> int:
    """The phrase that a slot names; UNKNOWN for an empty slot."""
    return (signed(entry) - 1) & UNKNOWN


@subroutine
def _probe(table: Table, value: np.uint64, text: Bytes, start: int, end: int) -> int:
    """The slot that holds text[start:end], else the free one for it. Bytes decide, not hashes."""
    mask = len(table.slots) - 1
    slot = signed(value) & mask
    while table.slots[slot]:
        entry = table.slots[slot]
        is_candidate = entry >> _HALF == value >> _HALF
        if is_candidate and match_end(table, _phrase_in(entry), text, start, end) == end:
            break
        slot = (slot + 1) & mask
    return slot


@inline
def find(table: Table, text: Bytes, start: int, end: int) -> int:
    """The number of the phrase text[start:end], or UNKNOWN."""
    return _phrase_in(table.slots[_probe(table, hash_of(text, start, end), text, start, end)])


@inline
def _entry(value: np.uint64, phrase: int) -> np.uint64:
    return (value >> _HALF << _HALF) | np.uint64(phrase + 1)


@kernel
def _rehash(table: Table, count: int) -> None:
    for phrase in range(count):
        start, end = table.starts[phrase], table.starts[phrase + 1]
        value = hash_of(table.symbols, start, end)
        table.slots[_probe(table, value, table.symbols, start, end)] = _entry(value, phrase)


@kernel
def _intern(table: Table, count: int, phrases: Ints, text: Bytes, spans: Ints) -> int:
    span = 0
    for index in range(len(phrases)):
        if phrases[index] == UNKNOWN:
            start, end = spans[span, 0], spans[span, 1]
            span += 1
            value = hash_of(text, start, end)
            slot = _probe(table, value, text, start, end)
            if not table.slots[slot]:
                copy(table.symbols, table.starts[count], text, start, end - start)
                table.starts[count + 1] = table.starts[count] + end - start
                table.successors[count] = UNKNOWN
                table.slots[slot] = _entry(value, count)
                count += 1
            phrases[index] = _phrase_in(table.slots[slot])
        if index:
            table.successors[phrases[index - 1]] = phrases[index]
    return count
