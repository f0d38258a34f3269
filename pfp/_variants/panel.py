"""One pass over a VCF, after which any of its haplotypes can be looked up."""

import re
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._sources.decoding import decode_name
from pfp._system.progress import progress
from pfp._system.threads import ordered_map
from pfp._variants.carriers import Carriers
from pfp._variants.lines import ALLELE, CURSOR, Calls, Fault, Tallies, decode_contig
from pfp._variants.reference import Region
from pfp._variants.vcf import RegionOf, Vcf

_CHROM = re.compile(rb"[^\x00- ][^\t\n]*")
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
    """A stretch of lines with one CHROM, and the range of alleles that they gave."""

    name: str
    first_pos: int
    last_pos: int
    sites: int
    first_allele: int
    stop_allele: int


class Panel(NamedTuple):
    contigs: dict[str, Contig]
    alleles: Ints
    letters: Bytes
    carriers: Carriers
    tallies: Tallies


class _Block(NamedTuple):
    contigs: list[Contig]
    calls: Calls
    tallies: Ints


def read_panel(
    vcf: Vcf, region_of: RegionOf, roles: Bytes, carriers: Carriers, threads: int
) -> Panel:
    """Read the sites in the wanted regions. Memory follows the sites, not the genotypes."""
    contigs: dict[str, Contig] = {}
    alleles, letters = bytearray(), bytearray()  # these grow without being copied
    totals = Tallies(*np.zeros((len(Tallies._fields), len(roles)), np.int64))
    decode = partial(_decode_block, vcf, region_of, roles)
    with progress("Reading variants") as advance:
        for block in ordered_map(decode, vcf.blocks(region_of), threads):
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
            ploidy, missing, unphased = block.tallies
            np.maximum(totals.ploidy, ploidy, out=totals.ploidy)
            totals.missing[:] += missing
            totals.unphased[:] += unphased
    carriers.flush()
    if not totals.ploidy.any():  # the regions have no genotype to go by
        totals.ploidy[:], _, _ = _decode_block(vcf, Region, roles, vcf.first_line).tallies
    return Panel(
        contigs, np.frombuffer(alleles, ALLELE), np.frombuffer(letters, np.uint8), carriers, totals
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
    last.stop_allele = more.stop_allele


def _decode_block(vcf: Vcf, region_of: RegionOf, roles: Bytes, block: bytes) -> _Block:
    text = np.frombuffer(block, np.uint8)
    # An allele or a call takes at least two bytes of text. Untouched pages cost nothing.
    most = len(text) // 2 + 1
    room = Calls(
        np.empty(most, ALLELE), np.empty_like(text), np.empty(most, int), np.empty(most, int)
    )
    tallies = np.zeros((len(Tallies._fields), len(roles)), np.int64)
    cursors = np.zeros(1, CURSOR)
    cursor = cursors[0]
    contigs = []
    while chrom := _CHROM.search(block, cursor["at"]):
        name = decode_name(chrom[0])
        _, start, stop = region_of(name) or (name, 0, 0)
        cursor["at"], cursor["sites"] = chrom.start(), 0
        first_allele = int(cursor["alleles"])
        fault = decode_contig(
            text, len(chrom[0]), start, stop, roles, Tallies(*tallies), room, cursors
        )
        at, column, first_pos, last_pos, sites, stop_allele, _, _ = cursor.item()
        if fault:
            line = block[at : block.index(b"\n", at)].decode(errors="replace")
            place = ":".join(line.split(maxsplit=2)[:2])[:60]
            cause = _CAUSES[fault].format(
                sample=vcf.samples[column], contig=name, last_pos=last_pos
            )
            raise PfpError(f"{vcf.label}: {place}: {cause}")
        contigs.append(Contig(name, first_pos, last_pos, sites, first_allele, stop_allele))
    sizes = (cursor[name] for name in ("alleles", "letters", "calls", "calls"))
    calls = Calls(*(array[:size].copy() for array, size in zip(room, sizes, strict=True)))
    return _Block(contigs, calls, tallies)
