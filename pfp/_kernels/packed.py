"""DNA at two bits a base, with other symbols kept exactly.

Every symbol has two bits in `bases`, which are right where it is A, C, G or T. A page that holds
anything else is *mixed*, and has a copy in `pool`, a byte a symbol. Pages that repeat one
symbol, as those within a gap of Ns do, share a single copy.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, equal, load_word, signed, store_word
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._system.memory import grown_length

PAGE_BITS = 10  # at least 7
_SPARE = 512  # symbols that vector code may read beyond the last
_SAMPLED_PAGES = 256
_BASES = np.frombuffer(b"ACGT", np.uint8)
_FOUR_BASES = _BASES[np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3].ravel().view(np.uint32)


class Packed(NamedTuple):
    """Symbols are only ever appended, and the earlier ones can be read meanwhile."""

    bases: Ints  # 32 in a word, the first in its highest bits
    is_mixed: Bytes  # a bit a page, so that it stays in the cache
    places: Ints  # by mixed page: its place in the pool, which starts with a page of zeros
    pool: Bytes
    pooled: (
        Ints  # the pages of the pool in use, then by symbol the place of the page that repeats it
    )
    page_bits: int

    @classmethod
    def empty(cls, expected: int = 0) -> "Packed":
        bases, places = np.zeros((expected + _SPARE) // 32, np.uint64), np.zeros(0, np.int64)
        nothing, pooled = np.zeros(0, np.uint8), np.array([1] + [0] * 256, np.int64)
        return cls(bases, nothing, places, nothing, pooled, PAGE_BITS).with_room(0, 0)

    @property
    def dtype(self) -> np.dtype[np.uint8]:
        return np.dtype(np.uint8)

    @property
    def itemsize(self) -> int:
        return 1

    @property
    def pool_bytes(self) -> int:
        return int(self.pooled[0]) << self.page_bits

    def with_room(self, used: int, more: int) -> "Packed":
        """These symbols, with room for so many more of any kind. Unused room costs no memory."""
        size, pooled = used + more + _SPARE, self.pool_bytes
        pages = (size >> self.page_bits) + 1
        return self._replace(
            bases=_grown(self.bases, used // 32 + 1, size // 32),
            is_mixed=_grown(self.is_mixed, pages, pages // 8 + 1),
            places=_grown(self.places, pages, pages),
            pool=_grown(self.pool, pooled, pooled + more + (4 << self.page_bits)),
        )

    def extended(self, used: int, symbols: Bytes) -> "Packed":
        larger = self.with_room(used, len(symbols))
        pack(larger, used, np.require(symbols, requirements=["C", "W"]), 0, len(symbols))
        return larger


def _grown(array: Ints, used: int, needed: int) -> Ints:
    if needed <= len(array):
        return array
    larger = np.zeros(grown_length(len(array), needed, array.itemsize), array.dtype)
    larger[: min(used, len(array))] = array[:used]
    return larger


def packs_well(symbols: Bytes) -> bool:
    """Whether most pages hold bases alone, or repeat one symbol."""
    pages = _sampled_pages(symbols)
    mixed = sum(bool(page.translate(None, b"ACGT") and page.strip(page[:1])) for page in pages)
    return 2 * mixed < len(pages)


def symbols_in_gaps(symbols: Bytes) -> int:
    """About how many lie in pages that repeat one symbol."""
    pages = _sampled_pages(symbols)
    return len(symbols) * sum(not page.strip(page[:1]) for page in pages) // max(len(pages), 1)


def _sampled_pages(symbols: Bytes) -> list[bytes]:
    size = 1 << PAGE_BITS
    starts = range(0, len(symbols), max(len(symbols) // _SAMPLED_PAGES, size))
    return [symbols[at : at + size].tobytes() for at in starts]


@inline
def bases_at(text: Packed, position: int) -> np.uint64:
    """The bits of 32 symbols."""
    word, shift = np.uint64(position >> 5), np.uint64(2 * (position & 31))
    following = text.bases[word + np.uint64(1)] >> np.uint64(1) >> (np.uint64(63) - shift)
    return np.uint64(text.bases[word] << shift | following)


@inline
def decode_bases(bases: np.uint64) -> np.uint64:
    """The first eight of 32 bases, as bytes."""
    first, second = bases >> np.uint64(56), bases >> np.uint64(48) & np.uint64(255)
    return np.uint64(_FOUR_BASES[first]) | np.uint64(_FOUR_BASES[second]) << np.uint64(32)


@inline
def bits_of(word: np.uint64) -> int:
    """Eight bases as 16 bits, the first highest."""
    # Bits 1 and 2 tell the bases apart. The product gathers four in each of two bytes.
    codes = (word >> np.uint64(1) ^ word >> np.uint64(2)) & np.uint64(0x0303030303030303)
    gathered = signed(codes * np.uint64(0x40100401))
    return gathered >> 16 & 0xFF00 | gathered >> 56 & 0xFF


@inline
def is_mixed(text: Packed, position: int) -> bool:
    page = position >> text.page_bits
    return bool(text.is_mixed[np.uint64(page >> 3)] >> (page & 7) & 1)


@inline
def is_pure(text: Packed, start: int, end: int) -> bool:
    """Whether from 1 to 128 symbols lie in no mixed page."""
    return not (is_mixed(text, start) | is_mixed(text, end - 1))


@inline
def in_pool(text: Packed, position: int) -> int:
    return signed(text.places[position >> text.page_bits] + (position & ~(-1 << text.page_bits)))


@inline
def symbol_at(text: Packed, position: int) -> int:
    if is_mixed(text, position):
        return text.pool[in_pool(text, position)]
    bits = text.bases[np.uint64(position >> 5)] >> np.uint64(62 - 2 * (position & 31))
    return _BASES[bits & np.uint64(3)]


@inline
def word_at(text: Packed, position: int) -> np.uint64:
    if is_mixed(text, position) | is_mixed(text, position + 7):
        return _mixed_word(text, position)
    return decode_bases(bases_at(text, position))


@subroutine
def _mixed_word(text: Packed, position: int) -> np.uint64:
    if position >> text.page_bits == (position + 7) >> text.page_bits:
        return load_word(text.pool, in_pool(text, position))
    word = np.uint64(0)
    for offset in range(8):
        word |= np.uint64(symbol_at(text, position + offset)) << np.uint64(8 * offset)
    return word


@inline
def unpack(text: Packed, start: int, count: int, out: Bytes, at: int) -> None:
    whole = count & -8
    for done in range(0, whole, 8):
        store_word(out, at + done, word_at(text, start + done))
    if whole:
        store_word(out, at + count - 8, word_at(text, start + count - 8))
    else:
        for done in range(count):
            out[at + done] = symbol_at(text, start + done)


@inline
def _add_bits(text: Packed, position: int, bits: np.uint64) -> None:
    word, shift = position >> 5, np.uint64(2 * (position & 31))
    text.bases[word] |= bits >> shift
    text.bases[word + 1] |= bits << np.uint64(1) << (np.uint64(63) - shift)


@inline
def _add_bases(text: Packed, at: int, source: Bytes, start: int, count: int) -> bool:
    """Append the bits of some symbols, and say whether all are bases."""
    wrong = np.uint64(0)
    for done in range(0, count - 7, 8):
        word = load_word(source, start + done)
        bits = np.uint64(bits_of(word)) << np.uint64(48)
        wrong |= decode_bases(bits) ^ word
        _add_bits(text, at + done, bits)
    for done in range(count & -8, count):
        symbol = signed(source[start + done])
        code = (symbol >> 1 ^ symbol >> 2) & 3
        wrong |= np.uint64(_BASES[code] ^ symbol)
        _add_bits(text, at + done, np.uint64(code) << np.uint64(62))
    return not wrong


@kernel
def pack(text: Packed, at: int, source: Bytes, start: int, count: int) -> None:
    """Append source[start:start + count] to the `at` symbols so far."""
    while count:
        page = at >> text.page_bits
        first = page << text.page_bits
        taken = min(count, first + (1 << text.page_bits) - at)
        if not _add_bases(text, at, source, start, taken) and not is_mixed(text, at):
            repeats = taken >> text.page_bits and equal(source, start, source, start + 1, taken - 1)
            place = text.pooled[1 + source[start]] if repeats else 0
            if not place:
                place = text.pooled[0] << text.page_bits
                text.pooled[0] += 1
                unpack(text, first, at - first, text.pool, place)
                copy(text.pool, place + at - first, source, start, taken)
                if repeats:
                    text.pooled[1 + source[start]] = place
            text.places[page] = place
            text.is_mixed[page >> 3] |= 1 << (page & 7)
        elif is_mixed(text, at):
            copy(text.pool, in_pool(text, at), source, start, taken)
        at, start, count = at + taken, start + taken, count - taken
