"""Reading a dictionary's symbols, which lie in a plain array or are packed.

A kernel that reads them only through these functions is compiled for each form that it is given.
"""

from typing import TypeAlias

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels import packed
from pfp._kernels.intrinsics import (
    copy,
    differing_bytes,
    equal,
    load_word,
    prefetch,
    signed,
    trailing_zeros,
)
from pfp._kernels.jit import kernel, unless_tuple
from pfp._kernels.packed import Packed, bases_at, decode_bases, is_pure

Symbols: TypeAlias = Ints | Packed
_STEP = 128  # bases


def plain_symbols(symbols: Symbols, begin: int, end: int) -> Ints:
    """symbols[begin:end] as a plain array."""
    if not isinstance(symbols, Packed):
        return symbols[begin:end]
    out = np.empty(end - begin, np.uint8)
    _unpack(symbols, int(begin), out)
    return out


def bytes_in_memory(symbols: Symbols, count: int) -> int:
    """What the first so many symbols take."""
    if isinstance(symbols, Packed):
        return count // 4 + count // 128 + symbols.pool_bytes
    return count * symbols.itemsize


def symbols_at(symbols: Symbols, positions: Ints) -> Ints:
    if not isinstance(symbols, Packed):
        return symbols[positions]
    out = np.empty(len(positions), np.uint8)
    _pick(symbols, positions, out)
    return out


@kernel
def _unpack(text: Packed, begin: int, out: Bytes) -> None:
    packed.unpack(text, begin, len(out), out, 0)


@kernel
def _pick(text: Packed, positions: Ints, out: Bytes) -> None:
    for index, position in enumerate(positions):
        out[index] = packed.symbol_at(text, signed(position))


@unless_tuple(packed.symbol_at)
def symbol_at(text: Ints, position: int) -> int:
    return text[np.uint64(position)]


@unless_tuple(packed.word_at)
def word_at(text: Bytes, position: int) -> np.uint64:
    """Eight symbols, the first lowest."""
    return load_word(text, position)


@unless_tuple(packed.unpack)
def read(text: Ints, start: int, count: int, out: Ints, at: int) -> None:
    copy(out, at, text, start, count)


@unless_tuple(packed.pack)
def append(text: Bytes, at: int, source: Bytes, start: int, count: int) -> None:
    copy(text, at, source, start, count)


def _prefetch_packed(text: Packed, position: int) -> None:
    prefetch(text.bases, position >> 5)
    prefetch(text.is_mixed, position >> text.page_bits >> 3)


@unless_tuple(_prefetch_packed)
def prefetch_symbol(text: Ints, position: int) -> None:
    prefetch(text, position)


def _prefetch_packed_string(text: Packed, position: int) -> None:
    for words in range(0, 24, 8):
        prefetch(text.bases, (position >> 5) + words)
    prefetch(text.is_mixed, position >> text.page_bits >> 3)


@unless_tuple(_prefetch_packed_string)
def prefetch_string(text: Bytes, position: int) -> None:
    """What comparing a string most often reads."""
    prefetch(text, position)
    prefetch(text, position + 64)


def _packed_holds(text: Packed, start: int, other: Bytes, at: int, count: int) -> bool:
    done = 0
    while done + 32 <= count and is_pure(text, start + done, start + done + 32):
        bases, wrong = bases_at(text, start + done), np.uint64(0)
        for offset in range(0, 32, 8):
            word = load_word(other, at + done + offset)
            wrong |= word ^ decode_bases(bases << np.uint64(2 * offset))
        if wrong:
            return False
        done += 32
    while done < count:
        wrong = packed.word_at(text, start + done) ^ load_word(other, at + done)
        if wrong << np.uint64(8 * max(done + 8 - count, 0)):
            return False
        done += 8
    return True


@unless_tuple(_packed_holds)
def holds(text: Bytes, start: int, other: Bytes, at: int, count: int) -> bool:
    """Whether the symbols from `start` are other[at:at + count], which has slack beyond it."""
    if (count <= 64) & (start + 64 <= len(text)) & (at + 64 <= len(other)):  # no branch on `count`
        return bool(trailing_zeros(differing_bytes(other, at, text, start)) >= count)
    return bool(equal(other, at, text, start, count))


def _differing_packed(text: Packed, left: int, right: int) -> tuple[np.uint64, np.uint64]:
    one = other = np.uint64(0)
    while one == other and is_pure(text, left, left + _STEP) & is_pure(text, right, right + _STEP):
        for offset in range(_STEP - 32, -1, -32):  # without a branch
            here, there = bases_at(text, left + offset), bases_at(text, right + offset)
            one, other = (one, other) if here == there else (here, there)
        left, right = left + _STEP, right + _STEP
    return one, other


@unless_tuple(_differing_packed)
def differing_bases(_text: Bytes, _left: int, _right: int) -> tuple[np.uint64, np.uint64]:
    """Two words that compare as two different strings do, or equal ones if that is not quick."""
    return np.uint64(0), np.uint64(0)
