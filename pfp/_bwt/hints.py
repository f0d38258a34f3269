"""Hints: what a sorted suffix can carry beside its position, to spare the emitter cache misses.

Most suffixes are always preceded by one and the same symbol, and add only copies of it to the BWT.
Their hint names the symbol and how many. If they are too many, it names the symbol alone, which
still spares breaking ties. The hint 0 says nothing.

With samples there is more to say than a hint holds. Then a suffix is filled in as a *payload* of
three words: its key, its symbol above its first sample, and its frequency above its last. Once
sorted, it carries the number of its payload, from 1, in place of a hint.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.jit import inline
from pfp._kernels.strings import POSITION

SYMBOL_BITS = 8
HINT_SHIFT = POSITION.bit_length()  # a sorted suffix has its hint above its position
FREQUENCY_SHIFT = HINT_SHIFT + SYMBOL_BITS
MOST_HINT_BITS = 63 - HINT_SHIFT
PAYLOAD_WORDS = 3
NO_PAYLOADS = np.empty((0, PAYLOAD_WORDS - 1), np.int64)


class Suffixes(NamedTuple):
    """Consecutive sorted suffixes of a dictionary."""

    entries: Ints  # the position of each, below its hint or the number of its payload
    payloads: Ints = NO_PAYLOADS  # without their keys


@inline
def make_hint(symbol: int, frequency: int) -> int:
    return frequency << SYMBOL_BITS | symbol


@inline
def hinted_symbol(hint: int) -> int:
    return hint & 255


@inline
def hinted_frequency(hint: int) -> int:
    return hint >> SYMBOL_BITS
