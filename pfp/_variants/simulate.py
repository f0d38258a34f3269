"""A simulated VCF for any reference: phased, linked SNPs and indels at human frequencies."""

import logging
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._readers.streams import display_name
from pfp._system.output import open_output
from pfp._system.progress import progress
from pfp._variants.genealogy import draw_genealogy, evolve
from pfp._variants.reference import NO_END, Segment, read_reference
from pfp._variants.writing import write_rendered
from pfp._version import __version__

log = logging.getLogger(__name__)

_BATCH_BYTES = 1 << 22
_BATCH_SITES = 1 << 13
_DELETION_SHARE = 0.035
_INSERTION_SHARE = 0.025
_TRANSITION_SHARE = 0.68  # of the SNPs
_INDEL_LENGTH_EXPONENT = 1.9
_LONGEST_INDEL = 50
# Each base's transition, and then its two transversions.
_SUBSTITUTES = {b"A": b"GCT", b"C": b"TAG", b"G": b"ACT", b"T": b"CAG"}


class _Batch(NamedTuple):
    """Lines of the VCF, in pieces that are joined on the writing threads."""

    pieces: list[bytes | memoryview]
    sites: int = 0
    bases: int = 0


def write_simulation(
    reference: StrPath, output: StrPath, *, haplotypes: int, seed: int = 1, threads: int = 1
) -> None:
    """Write a VCF of diploid samples; the last is haploid if `haplotypes` is odd."""
    if haplotypes < 1 or threads < 1 or seed < 0:
        raise UsageError("haplotypes and threads must be at least 1, and the seed at least 0")
    with open_output(output, [reference]) as stream:
        segments = read_reference(reference)
        _refuse_repeated_contigs(display_name(reference), segments)
        random = np.random.default_rng(seed)
        batches = chain(
            [_Batch([_header(segments, haplotypes, seed).encode()])],
            *(_simulate(segment, haplotypes, random) for segment in segments),
        )
        sites = 0
        with progress("Simulating", sum(len(segment.bases) for segment in segments)) as advance:
            for batch in write_rendered(stream, output, _join, batches, threads):
                sites += batch.sites
                advance(batch.bases)
    log.info("simulated variant sites: %s, haplotypes: %s", f"{sites:,}", f"{haplotypes:,}")


def _refuse_repeated_contigs(label: str, segments: list[Segment]) -> None:
    seen = set()
    for _, (contig, _, _), _ in segments:
        if contig in seen:
            raise PfpError(
                f"{label}: several records are named {contig}; a VCF needs one name each"
            )
        seen.add(contig)


def _header(segments: list[Segment], haplotypes: int, seed: int) -> str:
    lines = [
        "##fileformat=VCFv4.2",
        f"##source=pfp simulate {__version__}",
        f"##simulated=These are not real genomes: {haplotypes} haplotypes from seed {seed}",
    ]
    for _, region, bases in segments:
        length = f",length={region.start + len(bases)}" if region.stop == NO_END else ""
        lines.append(f"##contig=<ID={region.contig}{length}>")
    samples = "".join(f"\tSIM{number + 1:04}" for number in range((haplotypes + 1) // 2))
    lines += [
        '##INFO=<ID=AC,Number=A,Type=Integer,Description="Haplotypes that carry ALT">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Simulated phased genotype">',
        f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT{samples}\n",
    ]
    return "\n".join(lines)


def _simulate(segment: Segment, haplotypes: int, random: np.random.Generator) -> Iterator[_Batch]:
    _, (contig, offset, _), bases = segment
    chrom = contig.encode()
    tree = draw_genealogy(haplotypes, random)
    no_carrier = np.frombuffer((b"0|0\t" * haplotypes)[: 2 * haplotypes - 1] + b"\n", np.uint8)
    capacity = min(_BATCH_SITES, _BATCH_BYTES // len(no_carrier), len(bases) // 16) + 1
    position, previous = 0.0, -1
    while (reached := int(position)) < len(bases):
        sites, genotypes = np.empty((capacity, 2), np.int64), np.tile(no_carrier, (capacity, 1))
        count, position = evolve(tree, position, len(bases), sites, genotypes)
        kinds, changes = random.random((2, count)).tolist()
        lengths = random.zipf(_INDEL_LENGTH_EXPONENT, count).tolist()
        pieces: list[bytes | memoryview] = []
        for row, (at, carriers) in enumerate(sites[:count].tolist()):
            ref, alt = _draw_alleles(bases, at, kinds[row], changes[row], lengths[row])
            if ref and at > previous:
                fixed = b"%s\t%d\t.\t%s\t%s\t.\tPASS\tAC=%d\tGT\t"
                pieces += [
                    fixed % (chrom, offset + at + 1, ref, alt, carriers),
                    genotypes[row].data,
                ]
                previous = at
        yield _Batch(pieces, len(pieces) // 2, min(int(position), len(bases)) - reached)


def _draw_alleles(
    bases: Bytes, at: int, kind: float, change: float, length: int
) -> tuple[bytes, bytes]:
    """REF and ALT, given two uniform numbers and an indel's length; empty unless all is ACGT."""
    is_indel = kind < _DELETION_SHARE + _INSERTION_SHARE and at + 1 < len(bases)
    size = 2 + (length - 1) % _LONGEST_INDEL if is_indel else 1
    site = bases[at : at + size].tobytes().upper()
    if site.strip(b"ACGT"):
        return b"", b""
    if is_indel:  # an insertion repeats the bases that follow it, as polymerase slippage does
        return (site, site[:1]) if kind < _DELETION_SHARE else (site[:1], site)
    pick = (change >= _TRANSITION_SHARE) + (change >= (1 + _TRANSITION_SHARE) / 2)
    return site, _SUBSTITUTES[site][pick : pick + 1]


def _join(batch: _Batch) -> Bytes:
    return np.frombuffer(b"".join(batch.pieces), np.uint8)
