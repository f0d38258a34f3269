"""Reading many bases of a dictionary at once, whether it is packed or not.

Each function may read up to READ_BEYOND symbols past the places that it is asked about.
"""

import numpy as np

from pfp._base.types import Bytes
from pfp._bwt.vectors import (
    PREFIX,
    VECTOR,
    bases_among,
    bits_of_bases,
    packed_prefixes_within,
    prefixes_within,
)
from pfp._kernels.intrinsics import low_bits, prefetch, signed
from pfp._kernels.jit import inline, unless_tuple
from pfp._kernels.packed import Packed, bases_at, in_pool, is_mixed
from pfp._kernels.symbols import Symbols

CODE_BITS = 48
READ_BEYOND = VECTOR + PREFIX


def _packed_others(symbols: Packed, at: int) -> int:
    if not is_mixed(symbols, at):
        return 0
    return signed(~bases_among(symbols.pool, in_pool(symbols, at)))


@unless_tuple(_packed_others)
def others_among(symbols: Bytes, at: int) -> int:
    """For the places from a multiple of VECTOR to the next: whether they hold no base."""
    return signed(~bases_among(symbols, at))


@inline
def are_bases(symbols: Symbols, start: int, end: int) -> bool:
    others, wanted = 0, -1 << start % VECTOR
    for at in range(start & -VECTOR, end, VECTOR):
        others |= others_among(symbols, at) & wanted & low_bits(min(end - at, VECTOR))
        wanted = -1
    return others == 0


def _packed_starting_with(symbols: Packed, at: int, least: int, most: int) -> int:
    prefetch(symbols.bases, (at >> 5) + 128)
    return signed(packed_prefixes_within(symbols.bases, at >> 5, least, most))


@unless_tuple(_packed_starting_with)
def starting_with(symbols: Bytes, at: int, least: int, most: int) -> int:
    """For the places from a multiple of VECTOR to the next: whether their prefixes are in range."""
    prefetch(symbols, at + 32 * VECTOR)
    return signed(prefixes_within(symbols, at, least, most))


def _packed_code(symbols: Packed, position: int) -> int:
    return signed(bases_at(symbols, position) >> np.uint64(64 - CODE_BITS))


@unless_tuple(_packed_code)
def code_of_bases(symbols: Bytes, position: int) -> int:
    return signed(bits_of_bases(symbols, position) >> np.uint64(64 - CODE_BITS))
