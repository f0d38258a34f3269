"""Which genome each record belongs to, kept by groups of records because reads are many."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple, Self

_ENDINGS = re.compile(
    r"(?<=.)(\.(fa|fas|fasta|fna|ffn|faa|frn|fsa|fsa_nt|mfa|fq|fastq|gb|gbk|gbff|genbank|embl"
    r"|gff3?|gfa|2bit|txt))?(\.(gz|gzip|bgz|bgzf|xz|bz2|zst|zstd))?$",
    re.I,
)
# SAMPLE#HAPLOTYPE#contig, or SAMPLE#chr1. Any other "#" is as likely a sequencer's lane or barcode.
_PANSN = re.compile(rb"([^#\n]+(?:#\d+(?=#)|(?=#chr))|).*\n")
_SIGN_OF_PANSN = re.compile(rb"#(?:\d+#|chr)")


class Basis(IntEnum):
    """What makes records one genome. The numbers are stored."""

    NAME = 0  # all groups of this name
    FILE = 1  # a new genome, even if its name is taken
    SAME_FILE = 2  # more of the last FILE, after a shard's end or other genomes' records
    RECORD = 3  # each record is a genome, named like it


class RecordGroup(NamedTuple):
    """Consecutive records whose genome is found in the same way."""

    basis: Basis
    name: str
    size: int

    def continues(self, last: "RecordGroup") -> bool:
        basis = Basis.SAME_FILE if last.basis is Basis.FILE else last.basis
        return (self.basis, self.name) == (basis, last.name)


@dataclass
class Grouping:
    """Sorts one input's records into genomes. It must see all of them, in order."""

    basis: Basis = Basis.RECORD
    name: str = ""
    heeds_pansn: bool = True

    def __post_init__(self) -> None:
        self.name = " ".join(self.name.split()).encode(errors="replace").decode()

    @classmethod
    def of_file(cls, file_name: str) -> Self:
        return cls(Basis.FILE, without_endings(file_name))

    @classmethod
    def per_record(cls) -> Self:
        return cls(Basis.RECORD, heeds_pansn=False)

    def groups(self, joined_names: bytes | bytearray) -> list[RecordGroup]:
        """Those of the next records. A PanSN prefix counts unless the genome was given a name."""
        heeds_pansn = self.heeds_pansn and self.basis is not Basis.NAME
        if not heeds_pansn or not _SIGN_OF_PANSN.search(joined_names):
            return [self._own(joined_names.count(b"\n"))] if joined_names else []
        sizes = ((prefix, len(list(run))) for prefix, run in groupby(_PANSN.findall(joined_names)))
        return [
            RecordGroup(Basis.NAME, prefix.decode(errors="replace"), size)
            if prefix
            else self._own(size)
            for prefix, size in sizes
        ]

    def _own(self, size: int) -> RecordGroup:
        group = RecordGroup(self.basis, self.name, size)
        if self.basis is Basis.FILE:
            self.basis = Basis.SAME_FILE
        return group


def without_endings(file_name: str) -> str:
    """A file's name without the endings of its format and its compression."""
    return _ENDINGS.sub("", file_name, count=1)


def made_unique(names: list[str]) -> list[str]:
    """The names, of which a repeated one gets ~2, ~3 and so on."""
    taken, copies = set(names), Counter[str]()
    if len(taken) == len(names):
        return names
    unique = []
    for name in names:
        copies[name] += 1
        while copies[name] > 1 and f"{name}~{copies[name]}" in taken:
            copies[name] += 1
        unique.append(f"{name}~{copies[name]}" if copies[name] > 1 else name)
    return unique
