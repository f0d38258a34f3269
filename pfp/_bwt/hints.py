"""Hints: what a sorted suffix can carry beside its position, to spare the emitter cache misses.

Most suffixes are always preceded by one and the same symbol, and add only copies of it to the BWT.
Their hint names the symbol and how many. If they are too many, it names the symbol alone, which
still spares breaking ties. The hint 0 says nothing.
"""

from pfp._kernels.jit import inline
from pfp._kernels.strings import POSITION

SYMBOL_BITS = 8
HINT_SHIFT = POSITION.bit_length()  # a sorted suffix has its hint above its position
FREQUENCY_SHIFT = HINT_SHIFT + SYMBOL_BITS
MOST_HINT_BITS = 63 - HINT_SHIFT


@inline
def make_hint(symbol: int, frequency: int) -> int:
    return frequency << SYMBOL_BITS | symbol


@inline
def hinted_symbol(hint: int) -> int:
    return hint & 255


@inline
def hinted_frequency(hint: int) -> int:
    return hint >> SYMBOL_BITS
