"""Turn batches of sequences into the text that the options ask for."""

import logging
import string

import numpy as np

from pfp._base.types import Bytes
from pfp._model.alphabet import is_rna, symbol_table
from pfp._model.text import TextOptions
from pfp._readers.batches import NEWLINE, Batch
from pfp._readers.sequences import SEQUENCE_SYMBOLS, refuse_strays

log = logging.getLogger(__name__)

_A, _U, _Z = b"AUZ"
_CLEAR_LOWER_CASE_BIT = np.uint8(0xDF)
_CACHED_SIZE = 1 << 20  # several passes over this many bytes stay in the CPU's cache


class Normaliser:
    """Applies `symbol_table`, but looks symbols up only in the batches that need it."""

    def __init__(self, options: TextOptions) -> None:
        table = symbol_table(options)
        table[NEWLINE] = NEWLINE
        self._table = table.tobytes()
        self._dropped = bytes(byte for byte in range(256) if not table[byte])
        printable = string.printable.encode()
        self._allowed = SEQUENCE_SYMBOLS + bytes(byte for byte in printable if not table[byte])
        self._keeps_letters = all(table[letter] == letter for letter in range(_A, _Z + 1))
        self._kept_bases = [base for base in b"ACGTN" if table[base] == base]
        self._keeps_gaps = table[ord("-")] == ord("-")
        self._loses_u = options.non_acgtn != "keep"
        self._has_warned = False

    def normalised(self, letters: bytes) -> bytes:
        return letters.translate(self._table, self._dropped)

    def normalise(self, batch: Batch, label: str) -> Batch:
        """The batch as it stands in the text. The one given is changed."""
        symbols = batch.symbols
        symbols[batch.ends] = _A  # newlines would hide that all the rest are letters
        starts = range(0, len(symbols), _CACHED_SIZE)
        is_done = all(self._capitalise(symbols[start : start + _CACHED_SIZE]) for start in starts)
        symbols[batch.ends] = NEWLINE
        if is_done:
            return batch
        refuse_strays(batch, self._allowed, label)
        letters = symbols.tobytes()
        if not self._has_warned and (surprise := self._surprise(letters)):
            log.warning("warning: %s: %s", label, surprise)
            self._has_warned = True
        return Batch.of(self.normalised(letters), batch.names)

    def _surprise(self, letters: bytes) -> str | None:
        """What will keep patterns from matching, though the options ask for it."""
        if self._keeps_gaps and b"-" in letters:
            return (
                "it has gaps, as an alignment does, and no match spans one; --remove - drops them"
            )
        if self._loses_u and is_rna(letters[:_CACHED_SIZE].upper()):
            return "it is RNA, and --non-acgtn counts U among the other letters"
        return None

    def _capitalise(self, symbols: Bytes) -> bool:
        """Capitalise and map letters in place. Returns whether that is all these symbols need."""
        if symbols.min() < _A:
            return False
        if symbols.max() > _Z:
            upper = symbols & _CLEAR_LOWER_CASE_BIT
            if upper.min() < _A or upper.max() > _Z:
                return False
            symbols[:] = upper
        if self._keeps_letters:
            return True
        is_other = np.ones(len(symbols), np.bool_)
        for base in self._kept_bases:
            is_other &= symbols != base
        others = symbols[is_other]
        mapped = np.frombuffer(self._table, np.uint8)[others]
        if not mapped.all() or _U in others:  # symbols must move, or RNA may need its warning
            return False
        symbols[is_other] = mapped
        return True
