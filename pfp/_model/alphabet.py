"""What the letters of a sequence become in the text, and their complements."""

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes
from pfp._model.text import TextOptions

AMINO_ACIDS_ONLY = b"EFIJLOPQZ"  # letters that are no code for a base

_BASES, _PARTNERS = b"ACGTURYKMBVDH", b"TGCAAYRMKVBHD"
_DNA_COMPLEMENT = bytes.maketrans(_BASES + _BASES.lower(), _PARTNERS + _PARTNERS.lower())
_RNA_COMPLEMENT = _DNA_COMPLEMENT.translate(bytes.maketrans(b"Tt", b"Uu"))


def reverse_complement(symbols: Bytes, *, rna: bool = False) -> Bytes:
    """The other strand, in the same case. What is no IUPAC code is its own complement."""
    table = _RNA_COMPLEMENT if rna else _DNA_COMPLEMENT
    strand = bytearray(np.ascontiguousarray(symbols).data).translate(table)
    strand.reverse()
    return np.frombuffer(strand, np.uint8)


def is_rna(letters: bytes, *, otherwise: bool = False) -> bool:
    """Whether upper-case letters have U and no T. If they have neither, `otherwise`."""
    return b"T" not in letters and (otherwise or b"U" in letters)


def refuse_protein(letters: bytes, place: str) -> None:
    """Raise an error if upper-case letters have no other strand."""
    if found := [chr(letter) for letter in AMINO_ACIDS_ONLY if letter in letters]:
        raise PfpError(
            f"{place} holds {', '.join(found)}, as protein does, and so has no reverse complement; "
            "leave out --reverse-complements, or if it is DNA, add --non-acgtn n"
        )


def symbol_table(options: TextOptions) -> Bytes:
    """For each byte of a sequence, its symbol in the text, or 0 where it is dropped."""
    upper = np.frombuffer(bytes(range(256)).upper(), np.uint8)
    table = upper.copy()
    if options.non_acgtn != "keep":
        table[~np.isin(upper, list(b"ACGTN"))] = ord("N") if options.non_acgtn == "n" else 0
    removed = list(b"\0\n" + options.remove.upper().encode())
    table[np.isin(upper, removed) | np.isin(table, removed)] = 0
    return table
