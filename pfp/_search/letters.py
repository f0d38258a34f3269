"""How the letters of a pattern meet those of an index: case, U and T, and the other strand."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._index.files import IndexFile
from pfp._model.alphabet import AMINO_ACIDS_ONLY, is_rna, reverse_complement

_T, _U = b"TU"


class Letters:
    """`table` gives the symbol that each byte of a pattern stands for, or 0 if there is none."""

    def __init__(self, index: IndexFile) -> None:
        self._name, self._options = index.stored.name, index.catalog.options
        self.are_sequences = self._options.format == "sequences"
        rows = np.diff(index.f_array)
        self._present = rows > 0
        # A stray letter does not make DNA a protein, of which these letters are about a third.
        self._is_protein = (
            self.are_sequences and rows[list(AMINO_ACIDS_ONLY)].sum() > rows.sum() / 20
        )
        self._literal = np.arange(256, dtype=np.uint8)
        if self.are_sequences:
            self._literal = np.frombuffer(bytearray(self._literal).upper(), np.uint8)
            self._literal[ord("\n")] = 0
        self.are_bases = self.are_sequences and not self._is_protein
        self._fourth = [base for base in (_T, _U) if self.are_bases and self._present[base]]
        self.table = self._table(*self._fourth[:1])

    def _table(self, fourth: int | None = None) -> Bytes:
        table = self._literal.copy()
        if fourth:
            table[list(b"TUtu")] = fourth
        return table * self._present[table]

    def encodings(self, symbols: Bytes, offsets: Ints) -> Iterator[tuple[Bytes, Ints | bool]]:
        """Each table to search with, and the patterns that it encodes in a new way."""
        yield self.table, True
        if len(self._fourth) == 2:  # DNA and RNA in one index
            has_t, has_u = (
                np.diff(np.searchsorted(np.flatnonzero(self._literal[symbols] == base), offsets))
                > 0
                for base in self._fourth
            )
            yield self._table(_U), has_t | has_u
            yield self._table(), has_t & has_u

    def require_other_strand(self) -> None:
        if self._is_protein:
            raise PfpError(f"{self._name}: it holds protein, which has no other strand")

    def other_strand(self, symbols: Bytes) -> Bytes:
        self.require_other_strand()
        return reverse_complement(symbols)

    def stored_other_strand(self, letters: bytes) -> bytes:
        """That of letters from the index, with U if they are RNA."""
        rna = is_rna(letters, otherwise=self._fourth == [_U])
        return reverse_complement(np.frombuffer(letters, np.uint8), rna=rna).tobytes()

    @cached_property
    def for_reads(self) -> Bytes:
        """Like `table`, then the same for the other strand. A letter that became N stands for N."""
        self.require_both_strands()
        table = self.table.copy()
        if self._options.non_acgtn == "n":
            table[list(b"RYKMSWBDHVrykmswbdhv")] = table[ord("N")]
        return np.append(table, table[reverse_complement(np.arange(256, dtype=np.uint8)[::-1])])

    @cached_property
    def for_called_bases(self) -> Bytes:
        """Like `for_reads`, but only A, C, G, T and U stand for anything."""
        return self.for_reads * np.tile(np.isin(np.arange(256), list(b"ACGTUacgtu")), 2)

    def require_both_strands(self) -> None:
        options = self._options
        if not (options.reverse_complements and options.separators):
            raise PfpError(
                f"{self._name}: this needs an index of both strands; build it again with "
                "`pfp index --reverse-complements`"
                + (", without --no-separators" if not options.separators else "")
            )
        if len(self._fourth) == 2:
            raise PfpError(
                f"{self._name}: it holds both T and U, so its strands do not mirror each other; "
                "index DNA and RNA apart, or add --non-acgtn n if the U are strays"
            )
