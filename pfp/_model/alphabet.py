"""What the letters of a sequence become in the text, and their complements."""

import numpy as np

from pfp._base.types import Bytes
from pfp._model.text import TextOptions

_BASES, _PARTNERS = b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD"
_COMPLEMENT = bytes.maketrans(_BASES + _BASES.lower(), _PARTNERS + _PARTNERS.lower())


def reverse_complement(symbols: Bytes) -> Bytes:
    """The other strand, in the same case. What is no IUPAC code is its own complement."""
    strand = bytearray(np.ascontiguousarray(symbols).data).translate(_COMPLEMENT)
    strand.reverse()
    return np.frombuffer(strand, np.uint8)


def symbol_table(options: TextOptions) -> Bytes:
    """For each byte of a sequence, its symbol in the text, or 0 where it is dropped."""
    upper = np.frombuffer(bytes(range(256)).upper(), np.uint8)
    table = upper.copy()
    if options.non_acgtn != "keep":
        table[~np.isin(upper, list(b"ACGTN"))] = ord("N") if options.non_acgtn == "n" else 0
    removed = list(b"\0\n" + options.remove.upper().encode())
    table[np.isin(upper, removed) | np.isin(table, removed)] = 0
    return table
