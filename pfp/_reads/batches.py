"""The form in which reads of every format are searched."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol, Self

import numpy as np

from pfp._base.arrays import joined
from pfp._base.types import Bytes, Ints
from pfp._readers.decoding import decode_name

BATCH_READS = 8192  # even, so that no batch splits a pair


class Originals(Protocol):
    """The records of some reads as their file has them."""

    def part(self, first: int, stop: int) -> Self: ...

    def text(self, wanted: Ints) -> memoryview:
        """The records for which `wanted` is true."""


class Reads(NamedTuple):
    """Read i is symbols[offsets[i]:offsets[i + 1]], and its name is cut likewise."""

    symbols: Bytes
    offsets: Ints
    names: Bytes
    name_offsets: Ints
    originals: Originals | None = None

    @property
    def size(self) -> int:
        return len(self.offsets) - 1

    def name(self, read: int) -> str:
        return decode_name(self.names[slice(*self.name_offsets[read : read + 2])].tobytes())

    def listed_names(self) -> list[bytes]:
        return split(self.names, self.name_offsets)

    def renamed(self, names: Sequence[bytes]) -> "Reads":
        return Reads(self.symbols, self.offsets, *joined(names), self.originals)

    def part(self, first: int, stop: int) -> "Reads":
        return Reads(
            *_strings(self.symbols, self.offsets[first : stop + 1]),
            *_strings(self.names, self.name_offsets[first : stop + 1]),
            self.originals and self.originals.part(first, stop),
        )

    def has_empty_name(self) -> bool:
        return not np.diff(self.name_offsets).all()


def split(text: Bytes, offsets: Ints) -> list[bytes]:
    whole = text.tobytes()
    return [whole[start:end] for start, end in pairwise(offsets.tolist())]


def _strings(text: Bytes, offsets: Ints) -> tuple[Bytes, Ints]:
    return text[offsets[0] : offsets[-1]], offsets - offsets[0]
