"""Haplotypes as a FASTA file."""

from collections.abc import Sequence

import numpy as np

from pfp._base.types import Bytes, StrPath
from pfp._model.edits import apply_edits
from pfp._model.text import EditedRecord
from pfp._system.output import open_output
from pfp._system.progress import progress
from pfp._variants.cohort import VcfPaths, listed_paths
from pfp._variants.haplotypes import open_haplotypes
from pfp._variants.writing import write_rendered

_LINE_WIDTH = 60


def write_consensus(
    reference: StrPath,
    vcf: VcfPaths,
    output: StrPath,
    *,
    samples: Sequence[str] | None = None,
    haplotypes: int | None = None,
    region: str | Sequence[str] | None = None,
    threads: int = 1,
) -> None:
    """Write the haplotypes of a VCF or BCF file as FASTA, in records named SAMPLE#COPY#CONTIG.

    Args:
        reference: the sequences that the variants were called against.
        vcf: a sorted VCF or BCF file with genotypes, or several. They need no index.
        output: the FASTA file, compressed if its name ends in .gz; "-" is standard output.
        samples: keep only these samples. They come in the order of the VCF.
        haplotypes: keep only the first so many haplotypes.
        region: keep only CONTIG or CONTIG:START-END, counted from 1 with both ends included;
            or a list of these.
        threads: how many threads to use.
    """
    vcfs = listed_paths(vcf)
    with (
        open_output(output, [reference, *vcfs]) as stream,
        open_haplotypes(
            reference, vcfs, samples=samples, haplotypes=haplotypes, region=region, threads=threads
        ) as source,
        progress("Writing haplotypes", source.size_hint) as advance,
    ):
        for record in write_rendered(stream, output, _as_fasta, source.records(), threads):
            advance(len(record.reference) + 1)


def _as_fasta(record: EditedRecord) -> Bytes:
    header = np.frombuffer(f">{record.name}\n".encode(), np.uint8)
    sequence = apply_edits(record)
    full_lines, rest = divmod(len(sequence), _LINE_WIDTH)
    fasta = np.full(len(header) + len(sequence) + full_lines + (rest > 0), ord("\n"), np.uint8)
    fasta[: len(header)] = header
    lines, last_line = np.split(fasta[len(header) :], [full_lines * (_LINE_WIDTH + 1)])
    wrapped, left_over = np.split(sequence, [full_lines * _LINE_WIDTH])
    lines.reshape(-1, _LINE_WIDTH + 1)[:, :-1] = wrapped.reshape(-1, _LINE_WIDTH)
    last_line[:rest] = left_over
    return fasta
