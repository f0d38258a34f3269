"""The text model: what every source yields and every later stage relies on."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, get_args

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints

Format = Literal["auto", "sequences", "text"]
NonAcgtn = Literal["keep", "n", "drop"]


@dataclass(frozen=True, kw_only=True)
class TextOptions:
    """How inputs become the text that is indexed.

    Attributes:
        format: "sequences" takes each record in upper case, followed by a newline; "text" takes
            the bytes as they are; "auto" decides from the content.
        non_acgtn: whether other letters of a sequence are kept, mapped to N or dropped.
        reverse_complements: follow each sequence with its reverse complement.
        separators: end each sequence with a newline, so that no match spans two.
        remove: ASCII characters to leave out of the sequences or the text.
    """

    format: Format = "auto"
    non_acgtn: NonAcgtn = "keep"
    reverse_complements: bool = False
    separators: bool = True
    remove: str = ""

    def __post_init__(self) -> None:
        for name, choices in (("format", get_args(Format)), ("non_acgtn", get_args(NonAcgtn))):
            if getattr(self, name) not in choices:
                raise UsageError(
                    f"{name} is {getattr(self, name)!r}, not one of {', '.join(choices)}"
                )
        if not self.remove.isascii():
            raise UsageError(f"only ASCII characters can be removed, not {self.remove!r}")


@dataclass
class Records:
    """Names and lengths of a text's records, packed because read sets have millions.

    A length counts the record's symbols in the text, without separator or reverse complement.
    Names may repeat here; the index tells them apart.
    """

    packed_names: bytearray = field(default_factory=bytearray)  # UTF-8, each ended by a newline
    lengths: "array[int]" = field(default_factory=lambda: array("q"))

    def __len__(self) -> int:
        return len(self.lengths)

    def append(self, name: str, length: int) -> None:
        self.packed_names += "_".join(name.split()).encode(errors="replace") + b"\n"
        self.lengths.append(length)

    def extend(self, other: "Records") -> None:
        self.packed_names += other.packed_names
        self.lengths += other.lengths

    def names(self) -> list[str]:
        return self.packed_names.decode(errors="replace").split("\n")[:-1]


class Catalog(NamedTuple):
    """What is known of a text once it has been read; stored with all that is built from it."""

    n: int
    options: TextOptions
    records: Records

    @classmethod
    def of_raw_text(cls, name: str, n: int) -> "Catalog":
        records = Records()
        records.append(name, n)
        return cls(n, TextOptions(format="text"), records)

    def record_offsets(self) -> Ints:
        """Where each record starts in the text, and last n."""
        spans = np.frombuffer(self.records.lengths, np.int64)
        if self.options.format == "sequences":
            spans = (spans + self.options.separators) * (1 + self.options.reverse_complements)
        return offsets_of(spans)


class TextSource(Protocol):
    """A text that is read once, from start to end."""

    options: TextOptions  # the format is never "auto"
    records: Records  # complete once the chunks are exhausted
    size_hint: int | None  # roughly the text's length, where that is known beforehand

    def chunks(self) -> Iterator[Bytes]:
        """Yield the text as contiguous arrays free of 0x00, which the caller may keep."""
        ...


class Edits(NamedTuple):
    """Edit i replaces reference[starts[i]:ends[i]] with alleles[offsets[i]:offsets[i + 1]].

    Edits are in order and do not overlap. The three integer arrays are int64.
    """

    starts: Ints
    ends: Ints
    offsets: Ints
    alleles: Bytes


class EditedRecord(NamedTuple):
    """A record given as edits to a reference, so that its cost follows its variants."""

    name: str
    reference: Bytes  # one and the same object for all records of a contig
    edits: Edits

    def length(self) -> int:
        starts, ends, offsets, _ = self.edits
        return len(self.reference) + int(offsets[-1] - (ends - starts).sum())
