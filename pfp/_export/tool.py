"""What an export must know of the tool whose files it writes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, BinaryIO, ClassVar, Generic, TypeVar

from pfp._base.types import Bytes, Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import Budget

NEWLINE = ord("\n")
OTHER_LETTERS = bytes(byte for byte in range(256) if byte not in b"\0\nACGT")

Block = TypeVar("Block", bound=tuple[Ints, ...])
Streams = dict[str, BinaryIO]  # by suffix


class Encoding(ABC):
    """Turns pieces of an ordinary text, given in order, into those of a tool's text.

    It must be given every newline and every other letter than A, C, G and T, and changes no more.
    """

    added = 0  # how much longer the tool's text is
    changes_newlines = True

    @abstractmethod
    def __call__(self, text: Bytes) -> Bytes: ...

    def report(self) -> None:  # noqa: B027 (there may be nothing to say)
        """Tell the user what has been changed."""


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
    def encoding(self, catalog: Catalog) -> Encoding: ...

    # From here on, `parse` is that of the tool's text and `catalog` that of the ordinary one.

    @abstractmethod
    def write_records(self, streams: Streams, parse: TwoLevelParse, catalog: Catalog) -> None:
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
        self, streams: Streams, blocks: Iterable[Block], phrases: Dictionary, catalog: Catalog
    ) -> int:
        """Write the other files, and return the number of runs."""
