"""One pass over the VCFs, after which any of their haplotypes can be looked up."""

import re
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._readers.decoding import decode_name
from pfp._system.memory import MB, Budget
from pfp._system.progress import progress
from pfp._system.threads import ordered_map
from pfp._variants.alleles import ALLELE
from pfp._variants.carriers import Carriers
from pfp._variants.cohort import Cohort
from pfp._variants.lines import CURSOR, NO_GENOTYPE, Calls, Fault, Samples, Tallies, decode_contig
from pfp._variants.reference import BoundsOf, everywhere
from pfp._variants.vcf import Vcf

_CHROM = re.compile(rb"[^\x00- ][^\t\n]*")
_BLOCK_BYTES = 24 * MB  # a block of lines, and its calls
_PURPOSE, _ADVICE = "reading the variants", "allow more, or take fewer sites with --region"
_SORT_ADVICE = "the file is not sorted; sort it with `bcftools sort`"
_CAUSES = {
    Fault.TOO_FEW_COLUMNS: "the line has fewer tab-separated columns than the #CHROM line",
    Fault.TOO_MANY_COLUMNS: "the line has more columns than the #CHROM line",
    Fault.BAD_POSITION: "POS is not a whole number",
    Fault.UNSORTED: "it follows {contig}:{last_pos}: " + _SORT_ADVICE,
    Fault.EMPTY_ALLELE: "REF or ALT is empty",
    Fault.BAD_GENOTYPE: "the GT field of the sample {sample} is no genotype",
    Fault.UNKNOWN_ALLELE: "the genotype of the sample {sample} names an allele that ALT lacks",
}


@dataclass
class Contig:
    """An interval of lines with one CHROM, and the range of alleles that they gave."""

    name: str
    first_pos: int
    last_pos: int
    sites: int
    without_gt: int  # of the sites
    first_allele: int
    stop_allele: int
    fewest_alleles: Bytes  # in a genotype, for each sample of the file


class Panel(NamedTuple):
    contigs: list[dict[str, Contig]]  # for each file
    alleles: Ints
    letters: Bytes
    letter_ends: list[int]  # for each file
    carriers: Carriers
    tallies: Tallies


class _Block(NamedTuple):
    contigs: list[Contig]
    calls: Calls
    tallies: Tallies


def read_panel(
    cohort: Cohort,
    bounds_of: BoundsOf,
    roles: Bytes,
    carriers: Carriers,
    threads: int,
    budget: Budget,
) -> Panel:
    """Read the sites in the wanted regions. Memory follows the sites, not the genotypes."""
    files = [
        (vcf, Samples(roles[columns], columns, len(roles)))
        for vcf, columns in zip(cohort.vcfs, cohort.columns, strict=True)
    ]
    all_contigs, letter_ends = [], []
    alleles, letters = bytearray(), bytearray()  # these grow without being copied
    totals = _no_tallies(len(roles))
    budget.reserve(_BLOCK_BYTES, _PURPOSE, _ADVICE)
    threads = budget.threads(threads, 4 * _BLOCK_BYTES)  # most is left for the sites
    with progress("Reading variants") as advance:
        for vcf, samples in files:
            contigs: dict[str, Contig] = {}
            decode = partial(_decode_block, vcf, samples, bounds_of)
            for block in ordered_map(decode, vcf.blocks(bounds_of), threads):
                need = carriers.memory_to_add(len(block.calls.slots)) + _BLOCK_BYTES * threads // 2
                budget.reserve(need, _PURPOSE, _ADVICE)
                earlier = len(alleles) // ALLELE.itemsize
                for contig in block.contigs:
                    contig.first_allele += earlier
                    contig.stop_allele += earlier
                    _extend(contigs, contig, vcf)
                    advance(contig.sites)
                for field in ("ref_at", "alt_at"):
                    block.calls.alleles[field] += len(letters)
                alleles += block.calls.alleles.tobytes()
                letters += block.calls.letters.tobytes()
                carriers.add(block.calls.carried + earlier, block.calls.slots)
                _add_tallies(totals, samples.columns, block.tallies)
            _require_gt(vcf, contigs)
            all_contigs.append(contigs)
            letter_ends.append(len(letters))
    carriers.flush()
    if not totals.ploidy.any():  # the regions have no genotype to go by
        for vcf, samples in files:
            ploidy = _decode_block(vcf, samples, everywhere, vcf.first_line).tallies.ploidy
            np.maximum.at(totals.ploidy, samples.columns, ploidy)
    stored = np.frombuffer(alleles, ALLELE), np.frombuffer(letters, np.uint8)
    return Panel(all_contigs, *stored, letter_ends, carriers, totals)


def _no_tallies(samples: int) -> Tallies:
    return Tallies(*np.zeros((len(Tallies._fields), samples), np.int64))


def _add_tallies(totals: Tallies, columns: Ints, more: Tallies) -> None:
    totals.ploidy[columns] = np.maximum(totals.ploidy[columns], more.ploidy)
    totals.missing[columns] += more.missing
    totals.unphased[columns] += more.unphased


def _require_gt(vcf: Vcf, contigs: dict[str, Contig]) -> None:
    sites = sum(contig.sites for contig in contigs.values())
    without_gt = sum(contig.without_gt for contig in contigs.values())
    # The first line speaks for those outside the regions, which an index passes over.
    if 0 < sites == without_gt and b"GT" not in vcf.first_keys:
        raise PfpError(
            f"{vcf.label}: no line has GT in its FORMAT column, so it holds no haplotypes; "
            "dosages and depths do not say which alleles a haplotype carries"
        )


def _extend(contigs: dict[str, Contig], more: Contig, vcf: Vcf) -> None:
    if more.name not in contigs:
        contigs[more.name] = more
        return
    last = next(reversed(contigs.values()))
    if last.name != more.name or last.last_pos > more.first_pos:
        raise PfpError(
            f"{vcf.label}: {more.name}:{more.first_pos}: "
            f"it follows {last.name}:{last.last_pos}: {_SORT_ADVICE}"
        )
    last.last_pos = more.last_pos
    last.sites += more.sites
    last.without_gt += more.without_gt
    np.minimum(last.fewest_alleles, more.fewest_alleles, out=last.fewest_alleles)
    last.stop_allele = more.stop_allele


def _decode_block(vcf: Vcf, samples: Samples, bounds_of: BoundsOf, block: bytes) -> _Block:
    text = np.frombuffer(block, np.uint8)
    # An allele or a call takes at least two bytes of text. Untouched pages cost nothing.
    most = len(text) // 2 + 1
    room = Calls(
        np.empty(most, ALLELE), np.empty_like(text), np.empty(most, int), np.empty(most, int)
    )
    tallies = _no_tallies(len(vcf.samples))
    cursors = np.zeros(1, CURSOR)
    cursor = cursors[0]
    contigs = []
    while chrom := _CHROM.search(block, cursor["at"]):
        name = decode_name(chrom[0])
        cursor["at"], cursor["sites"], cursor["without_gt"] = chrom.start(), 0, 0
        first_allele = int(cursor["alleles"])
        fewest = np.full(len(vcf.samples), NO_GENOTYPE, np.uint8)
        fault = decode_contig(
            text, len(chrom[0]), bounds_of(name), samples, tallies, fewest, room, cursors
        )
        at, sample, first_pos, last_pos, sites, without_gt, stop_allele, _, _ = cursor.item()
        if fault:
            line = block[at : block.index(b"\n", at)].decode(errors="replace")
            place = ":".join(line.split(maxsplit=2)[:2])[:60]
            cause = _CAUSES[fault].format(
                sample=vcf.samples[sample], contig=name, last_pos=last_pos
            )
            raise PfpError(f"{vcf.label}: {place}: {cause}")
        contigs.append(
            Contig(name, first_pos, last_pos, sites, without_gt, first_allele, stop_allele, fewest)
        )
    sizes = (cursor[name] for name in ("alleles", "letters", "calls", "calls"))
    calls = Calls(*(array[:size].copy() for array, size in zip(room, sizes, strict=True)))
    return _Block(contigs, calls, tallies)
