"""Reading many bases of a dictionary at once, whether it is packed or not."""

import numpy as np

from pfp._base.types import Bytes
from pfp._bwt.vectors import PREFIX, VECTOR, bases_among, packed_prefixes_within, prefixes_within
from pfp._kernels.intrinsics import load_word, low_bits, prefetch, signed
from pfp._kernels.jit import unless_packed
from pfp._kernels.packed import Packed, bases_at, bits_of, is_pure, symbol_at

CODE_BITS = 48
_IS_BASE = np.isin(np.arange(256), list(b"ACGT"))


def _are_packed_bases(symbols: Packed, start: int, end: int) -> bool:
    for at in range(start, end, VECTOR):
        if not is_pure(symbols, at, at + VECTOR):
            for position in range(at, min(at + VECTOR, end)):
                if not _IS_BASE[symbol_at(symbols, position)]:
                    return False
    return True


@unless_packed(_are_packed_bases)
def are_bases(symbols: Bytes, start: int, end: int) -> bool:
    """Whether the other functions here may read these symbols."""
    if end + VECTOR + PREFIX > len(symbols):
        return False
    others = 0
    for at in range(start, end, VECTOR):
        others |= ~bases_among(symbols, at) & low_bits(min(end - at, VECTOR))
    return others == 0


def _packed_starting_with(symbols: Packed, at: int, least: int, most: int) -> int:
    prefetch(symbols.bases, (at >> 5) + 128)
    return signed(packed_prefixes_within(symbols.bases, at >> 5, least, most))


@unless_packed(_packed_starting_with)
def starting_with(symbols: Bytes, at: int, least: int, most: int) -> int:
    """For the places from a multiple of VECTOR to the next: whether their prefixes are in range."""
    prefetch(symbols, at + 32 * VECTOR)
    return signed(prefixes_within(symbols, at, least, most))


def _packed_code(symbols: Packed, position: int) -> int:
    return signed(bases_at(symbols, position) >> np.uint64(64 - CODE_BITS))


@unless_packed(_packed_code)
def code_of_bases(symbols: Bytes, position: int) -> int:
    code = 0
    for offset in range(0, CODE_BITS // 2, 8):
        code = code << 16 | bits_of(load_word(symbols, position + offset))
    return code
