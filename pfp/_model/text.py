"""The text model: what every source yields and every later stage relies on."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, get_args

import numpy as np

from pfp._base.arrays import index_dtype, offsets_of
from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints
from pfp._model.genomes import Basis, Grouping, RecordGroup, made_unique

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
        prefix_names: name records GENOME#contig.
        genome_per_record: make each record a genome, instead of each file.
        whole_names: name a record by its whole header, with _ for spaces, not by the first word.
    """

    format: Format = "auto"
    non_acgtn: NonAcgtn = "keep"
    reverse_complements: bool = False
    separators: bool = True
    remove: str = ""
    prefix_names: bool = False
    genome_per_record: bool = False
    whole_names: bool = False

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
    """Names, lengths and genomes of a text's records, joined because read sets have millions.

    A length counts the record's symbols in the text, without separator or reverse complement.
    Names are as in the input and may repeat; `Catalog.names` tells them apart.
    Genomes do not count in comparisons, since renaming a file changes them.
    """

    joined_names: bytearray = field(default_factory=bytearray)  # UTF-8, each ended by a newline
    lengths: "array[int]" = field(default_factory=lambda: array("q"))
    groups: list[RecordGroup] = field(default_factory=list, compare=False)
    genomes_recorded: bool = field(default=True, compare=False)  # else guessed from the names

    def __len__(self) -> int:
        return len(self.lengths)

    def append(self, name: str, length: int, genome: Grouping | str | None = None) -> None:
        """Add a record. Without a genome it belongs to its PanSN prefix, or else is one itself."""
        grouping = Grouping(Basis.NAME, genome) if isinstance(genome, str) else genome
        joined = _one_word(name).encode(errors="replace") + b"\n"
        self.append_joined(joined, np.array([length]), grouping or Grouping())

    def append_joined(self, names: bytes, lengths: Ints, grouping: Grouping) -> None:
        self.joined_names += names
        self.lengths.frombytes(lengths.astype(np.int64).tobytes())
        self._add_groups(grouping.groups(names))

    def extend(self, other: "Records") -> None:
        self.joined_names += other.joined_names
        self.lengths += other.lengths
        self._add_groups(other.groups)
        self.genomes_recorded &= other.genomes_recorded

    def names(self) -> list[str]:
        return self.joined_names.decode(errors="replace").split("\n")[:-1]

    def genomes(self) -> tuple[list[str], Ints]:
        """The genomes' unique names in order of appearance, and each record's place among them."""
        needs_names = any(group.basis is Basis.RECORD for group in self.groups)
        record_names = self.names() if needs_names else []
        genomes: list[str] = []
        known: dict[tuple[bool, str], int] = {}
        places, start = np.empty(len(self), index_dtype(len(self))), 0
        for basis, name, size in self.groups:
            if basis is Basis.RECORD:
                places[start : start + size] = np.arange(size) + len(genomes)
                genomes += record_names[start : start + size]
            else:
                key = (basis is Basis.NAME, name)
                if basis is Basis.FILE or key not in known:
                    known[key] = len(genomes)
                    genomes.append(name)
                places[start : start + size] = known[key]
            start += size
        return made_unique(genomes), places

    def _add_groups(self, more: Iterable[RecordGroup]) -> None:
        """Join what can be joined, so that the list does not depend on how the text was cut."""
        for group in more:
            if self.groups and group.continues(last := self.groups[-1]):
                self.groups[-1] = last._replace(size=last.size + group.size)
            else:
                self.groups.append(group)


def _one_word(name: str) -> str:
    return "_".join(name.split())


class Catalog(NamedTuple):
    """What is known of a text once it has been read; stored with all that is built from it."""

    n: int
    options: TextOptions
    records: Records

    @classmethod
    def of_raw_text(cls, name: str, n: int) -> "Catalog":
        records = Records()
        records.append(name, n, Grouping.of_file(name))
        return cls(n, TextOptions(format="text"), records)

    def names(self) -> list[str]:
        """The records' names as users see them: unique, and if asked for, after their genome's."""
        names = self.records.names()
        if self.options.prefix_names:
            genomes, places = self.records.genomes()
            prefixes = [f"{_one_word(genome)}#" for genome in genomes]
            names = [
                name if f"{name}#".startswith(prefixes[place]) else prefixes[place] + name
                for name, place in zip(names, places.tolist(), strict=True)
            ]
        return made_unique(names)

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


AS_THEY_ARE = np.empty(0, np.uint8)


class Strand(NamedTuple):
    """Letters that are read through a table, in either direction, so that no copy is needed."""

    letters: Bytes
    table: Bytes  # each letter's symbol, or AS_THEY_ARE if they are also read forward
    is_reversed: bool


class EditedRecord(NamedTuple):
    """A record given as edits to a reference, so that its cost follows its variants."""

    name: str
    reference: Bytes  # one and the same object for all records of a contig
    edits: Edits  # to the strand
    table: Bytes = AS_THEY_ARE
    is_reversed: bool = False

    @property
    def strand(self) -> Strand:
        return Strand(self.reference, self.table, self.is_reversed)

    def length(self) -> int:
        starts, ends, offsets, _ = self.edits
        return len(self.reference) + int(offsets[-1] - (ends - starts).sum())
