"""Turn batches of sequences into the text that the options ask for."""

import string
from collections.abc import Iterable, Iterator

import numpy as np

from pfp._base.types import Bytes
from pfp._model.alphabet import reverse_complement, symbol_table
from pfp._model.text import TextOptions
from pfp._sources.batches import NEWLINE, Batch
from pfp._sources.sequences import SEQUENCE_SYMBOLS, refuse_strays

_A, _Z = b"AZ"
_CLEAR_LOWER_CASE_BIT = np.uint8(0xDF)
_CACHED_SIZE = 1 << 18  # several passes over this many bytes stay in the CPU's cache


class Speller:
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

    def spell(self, batch: Batch, label: str) -> Batch:
        """The batch as it stands in the text. The one given is changed."""
        symbols = batch.symbols
        symbols[batch.ends] = _A  # newlines would hide that all the rest are letters
        starts = range(0, len(symbols), _CACHED_SIZE)
        is_done = all(self._capitalise(symbols[start : start + _CACHED_SIZE]) for start in starts)
        symbols[batch.ends] = NEWLINE
        if is_done:
            return batch
        refuse_strays(batch, self._allowed, label)
        return Batch.of(symbols.tobytes().translate(self._table, self._dropped), batch.names)

    def _capitalise(self, symbols: Bytes) -> bool:
        """Put letters in upper case. Returns whether that is all these symbols need."""
        if symbols.min() < _A:
            return False
        if symbols.max() > _Z:
            upper = symbols & _CLEAR_LOWER_CASE_BIT
            if upper.min() < _A or upper.max() > _Z:
                return False
            symbols[:] = upper
        if self._keeps_letters:
            return True
        return sum(np.count_nonzero(symbols == base) for base in self._kept_bases) == len(symbols)


def with_reverse_complements(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Follow each record with its other strand, holding one copy of one record at the most."""
    begun: list[Bytes] = []
    for batch in batches:
        finished = len(batch.ends)
        if finished and begun:
            first = batch.part(0, 1)
            begun.append(first.symbols[:-1].copy())
            yield first
            while begun:
                yield Batch(reverse_complement(begun.pop()), batch.ends[:0], [b""])
            yield Batch.of(b"\n", first.names)
            batch = batch.part(1, finished + 1)
            finished -= 1
        if finished:
            yield _both_strands(batch.part(0, finished))
        rest = batch.part(finished, finished + 1)
        if len(rest.symbols):
            begun.append(rest.symbols.copy())
            yield rest


def _both_strands(whole: Batch) -> Batch:
    lines = [b""] * (2 * len(whole.ends) + 1)
    lines[:-1:2] = whole.symbols[:-1].tobytes().split(b"\n")
    lines[1::2] = reverse_complement(whole.symbols[:-1]).tobytes().split(b"\n")[::-1]
    names = [name for name in whole.names[:-1] for _strand in "+-"]
    return Batch.of(b"\n".join(lines), [*names, b""])
