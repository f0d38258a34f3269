"""The text of a VCF's haplotypes, with the text options applied to the reference and the edits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple

import numpy as np

from pfp import _variants
from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._model.alphabet import (
    AMINO_ACIDS_ONLY,
    is_rna,
    refuse_protein,
    reverse_complement,
    symbol_table,
)
from pfp._model.edits import EditedSource
from pfp._model.text import EditedRecord, Edits, Records, TextOptions
from pfp._system.memory import Budget

_BLOCK = 1 << 20
_DROPPING = "dropping letters from the reference"
_TELLING = AMINO_ACIDS_ONLY + b"TU"  # the letters that say what the other strand is


@dataclass(frozen=True)
class Haplotypes:
    """Haplotypes of a VCF as an input. They are parsed from their variants and never written.

    Attributes:
        reference: the sequences that the variants were called against.
        vcf: a sorted VCF or BCF file with genotypes, or several, such as one for each chromosome.
        samples: only these samples, in the order of the VCF.
        haplotypes: only the first so many haplotypes.
        region: only CONTIG or CONTIG:START-END, counted from 1; or a list of these.
    """

    reference: StrPath
    vcf: _variants.VcfPaths
    _: KW_ONLY
    samples: Sequence[str] | None = None
    haplotypes: int | None = None
    region: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.vcf, Iterator):  # such as Path.glob's, which can be read only once
            object.__setattr__(self, "vcf", tuple(self.vcf))

    def _paths(self) -> list[StrPath]:
        return [self.reference, *_variants.listed_paths(self.vcf)]


@contextmanager
def open_haplotype_text(
    asked: Haplotypes,
    options: TextOptions,
    threads: int,
    share: tuple[int, int] | None,
    budget: Budget | None,
) -> Iterator["HaplotypeText"]:
    if options.format == "text":
        raise UsageError("haplotypes are sequences, and cannot be read as raw text")
    if options.genome_per_record or options.whole_names:
        raise UsageError("--genome-per-record and --whole-names do not apply to a VCF's haplotypes")
    with _variants.open_haplotypes(
        **vars(asked), threads=threads, share=share, budget=budget
    ) as haplotypes:
        yield HaplotypeText(haplotypes, replace(options, format="sequences"), budget or Budget())


class _Contig(NamedTuple):
    original: Bytes  # kept, so that its identity is not given to another array
    dropped: Ints
    letters: Bytes  # without those
    is_rna: bool


class HaplotypeText(EditedSource):
    def __init__(
        self, haplotypes: _variants.ChosenHaplotypes, options: TextOptions, budget: Budget
    ) -> None:
        self.options, self.records = options, Records()
        self.size_hint: int | None = haplotypes.size_hint * (1 + options.reverse_complements)
        self._haplotypes, self._budget = haplotypes, budget
        self._table = symbol_table(options)
        self._contigs: dict[int, _Contig] = {}

    def edited(self) -> Iterator[EditedRecord]:
        for genome, records in self._haplotypes.genomes():
            for record in records:
                yield from self._strands(record, genome)

    def _strands(self, record: EditedRecord, genome: str) -> Iterator[EditedRecord]:
        contig = self._contig(record)
        starts, ends, offsets, letters = record.edits
        alleles, dropped = self._normalised(letters)
        starts, ends = _shifted(starts, contig.dropped), _shifted(ends, contig.dropped)
        edits = Edits(starts, ends, _shifted(offsets, dropped), alleles)
        forward = EditedRecord(record.name, contig.letters, edits, self._table)
        self.records.append(record.name, forward.length(), genome)
        yield self._ended(forward)
        if self.options.reverse_complements:
            mirrored = _mirrored(edits, len(contig.letters), contig.is_rna)
            table = reverse_complement(self._table, rna=contig.is_rna)[::-1].copy()
            yield self._ended(EditedRecord(record.name, contig.letters, mirrored, table, True))

    def _ended(self, record: EditedRecord) -> EditedRecord:
        """With the separator as a last insertion."""
        if not self.options.separators:
            return record
        end, (starts, ends, offsets, alleles) = len(record.reference), record.edits
        alleles = np.append(alleles, np.uint8(ord("\n")))
        starts, ends = np.append(starts, end), np.append(ends, end)
        return record._replace(edits=Edits(starts, ends, np.append(offsets, len(alleles)), alleles))

    def _contig(self, record: EditedRecord) -> _Contig:
        reference = record.reference
        if id(reference) not in self._contigs:
            drops, present = [np.empty(0, np.int64)], set[int]()
            for begin in range(0, len(reference), _BLOCK):
                symbols, dropped = self._normalised(reference[begin : begin + _BLOCK])
                drops.append(dropped + begin)
                if len(dropped):
                    self._budget.reserve(16 * _BLOCK, _DROPPING, "allow more")
                present.update(filter(symbols.tobytes().__contains__, _TELLING))
            if self.options.reverse_complements:
                refuse_protein(
                    bytes(present), f"{self._haplotypes.reference}: record {record.name}"
                )
            if count := sum(map(len, drops)):
                self._budget.reserve(8 * count + 2 * len(reference), _DROPPING, "allow more")
            dropped = np.concatenate(drops)
            letters = np.delete(reference, dropped) if len(dropped) else reference
            self._contigs[id(reference)] = _Contig(
                reference, dropped, letters, is_rna(bytes(present))
            )
        return self._contigs[id(reference)]

    def _normalised(self, letters: Bytes) -> tuple[Bytes, Ints]:
        """The letters as symbols of the text, and the places of those that are dropped."""
        symbols = np.frombuffer(bytearray(letters.data).translate(self._table.data), np.uint8)
        dropped = np.flatnonzero(symbols == 0)
        return symbols[symbols != 0] if len(dropped) else symbols, dropped


def _shifted(positions: Ints, dropped: Ints) -> Ints:
    return positions - np.searchsorted(dropped, positions) if len(dropped) else positions


def _mirrored(edits: Edits, length: int, rna: bool) -> Edits:
    """The same edits on the other strand of a reference of this length."""
    starts, ends, offsets, alleles = edits
    return Edits(
        length - ends[::-1],
        length - starts[::-1],
        len(alleles) - offsets[::-1],
        reverse_complement(alleles, rna=rna),
    )
