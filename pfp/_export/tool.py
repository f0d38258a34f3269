"""What an export must know of the tool whose files it writes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO, ClassVar, Generic, TypeVar

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._kernels.jit import inline, kernel
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import Budget

NEWLINE = ord("\n")
OTHER_LETTERS = bytes(byte for byte in range(256) if byte not in b"\0\nACGT")
_A, _C, _G, _T = b"ACGT"
_STRIDE = 1 << 12

Block = TypeVar("Block", bound=tuple[Ints, ...])
Streams = dict[str, BinaryIO]  # by suffix


class Encoding(ABC):
    """Turns pieces of an ordinary text, given in order, into those of a tool's text.

    It must be given every newline and every other letter than A, C, G and T, and changes no more.
    """

    changes_newlines = True

    def __init__(self) -> None:
        self.added = 0  # how much longer the tool's text is so far
        self._ended, self._others = 0, 0

    @abstractmethod
    def _encode(self, text: Bytes, ended: int, newlines: int) -> Bytes:
        """A piece with so many newlines, after so many others."""

    def __call__(self, text: Bytes) -> Bytes:
        text = np.require(text, requirements=["C", "W"])
        newlines, others = _count_rare(text)
        changes = others or (newlines and self.changes_newlines)
        encoded = self._encode(text, self._ended, newlines) if changes else text
        self._ended, self._others = self._ended + newlines, self._others + others
        self.added += len(encoded) - len(text)
        return encoded

    def report(self) -> None:  # noqa: B027 (there may be nothing to say)
        """Tell the user what has been changed."""


@inline
def is_base(symbol: int) -> bool:
    return (symbol == _A) | (symbol == _C) | (symbol == _G) | (symbol == _T)


@kernel
def _count_rare(text: Bytes) -> tuple[int, int]:
    """The newlines, and the letters other than A, C, G and T."""
    newlines, others = 0, 0
    for begin in range(0, len(text), _STRIDE):
        part, are_bases = text[begin : begin + _STRIDE], True
        for index in range(len(part)):  # which the compiler turns into vector code
            are_bases &= is_base(part[np.uint64(index)])
        for index in range(0 if are_bases else len(part)):
            newlines += part[np.uint64(index)] == NEWLINE
            others += not is_base(part[np.uint64(index)])
    return newlines, others - newlines


@dataclass(frozen=True)
class Tool(ABC, Generic[Block]):
    """A tool with the user's choices. Its BWT is written in blocks, which shards can also store."""

    name: ClassVar[str]
    block_type: ClassVar[Any]  # a named tuple of arrays that starts with symbols and lengths
    optional: ClassVar[tuple[str, ...]]  # the suffixes of files that may be left out

    @property
    def both_strands(self) -> bool:
        return True

    @property
    def needs_positions(self) -> bool:
        """Whether the parse must be sorted with samples."""
        return True

    @property
    def needs_run_samples(self) -> bool:
        return False

    @property
    def row_bytes(self) -> float:
        """The memory that making a block takes for each of its rows, beside that for its runs."""
        return 0

    def check_size_hint(self, n: int) -> None:
        """Warn if a text of roughly this length will be too long."""

    def check_length(self, n: int) -> None:
        """Refuse a text that has grown too long."""

    @abstractmethod
    def stem(self, output: str) -> str:
        """What the names of all files start with."""

    @abstractmethod
    def suffixes(self) -> list[str]: ...

    @abstractmethod
    def encoding(self) -> Encoding: ...

    # From here on, `parse` is that of the tool's text and `catalog` that of the ordinary one.

    @abstractmethod
    def write_records(
        self, streams: Streams, parse: TwoLevelParse, catalog: Catalog, threads: int, budget: Budget
    ) -> None:
        """Write the files that need no BWT."""

    @abstractmethod
    def block_maker(
        self,
        parse: TwoLevelParse,
        ordered: SortedParse,
        catalog: Catalog,
        threads: int,
        budget: Budget,
    ) -> Callable[[RowRange], Block]: ...

    @abstractmethod
    def write_blocks(
        self,
        streams: Streams,
        blocks: Iterable[Block],
        phrases: Dictionary,
        catalog: Catalog,
        threads: int,
    ) -> int:
        """Write the other files, and return the number of runs."""
