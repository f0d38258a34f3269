"""The form in which every sequence format is read: many records, or a part of one, at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np

from pfp._base.types import Bytes, Ints

NEWLINE = ord("\n")
UNNAMED = b"unnamed"
LONGEST_HEADER = 1 << 16  # the rest of a header is ignored, which bounds the memory for it


class Batch(NamedTuple):
    """Consecutive sequences, each followed by a newline. The array is the holder's to change.

    The first record may have begun in an earlier batch. What follows the last newline belongs to
    a record that ends in a later one, so there is one name more than there are ends.
    """

    symbols: Bytes
    ends: Ints  # where the newlines are
    names: list[bytes]

    @classmethod
    def of(cls, lines: bytes | bytearray, names: list[bytes]) -> Self:
        symbols = np.frombuffer(bytearray(lines) if isinstance(lines, bytes) else lines, np.uint8)
        return cls(symbols, np.flatnonzero(symbols == NEWLINE), names)

    def part(self, first: int, stop: int) -> "Batch":
        """Records `first` to `stop`, of which the unfinished one is number len(ends)."""
        begin = self.ends[first - 1] + 1 if first else 0
        if stop > len(self.ends):
            return Batch(self.symbols[begin:], self.ends[first:] - begin, self.names[first:])
        symbols = self.symbols[begin : self.ends[stop - 1] + 1]
        return Batch(symbols, self.ends[first:stop] - begin, [*self.names[first:stop], b""])

    def sequences(self) -> Iterator[memoryview]:
        """The finished records, without their newlines."""
        view, start = self.symbols.data, 0
        for end in self.ends.tolist():
            yield view[start:end]
            start = end + 1


def record_name(header: bytes) -> bytes:
    """The first word after the header's mark."""
    words = header[1:LONGEST_HEADER].split(None, 1)
    return words[0] if words else UNNAMED


def whole_header(header: bytes) -> bytes:
    """All that follows the header's mark."""
    return header[1:LONGEST_HEADER]


def whole_records(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Regroup batches so that no record is split between two."""
    begun = bytearray()
    for batch in batches:
        if finished := len(batch.ends):
            whole, shift = batch.part(0, finished), len(begun)
            begun += whole.symbols.data
            yield Batch(np.frombuffer(begun, np.uint8), whole.ends + shift, whole.names)
            begun = bytearray()
        begun += batch.part(finished, finished + 1).symbols.data
