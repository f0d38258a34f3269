"""Choosing genomes from one of NCBI's assembly_summary.txt files."""

import logging
import re
from collections.abc import Callable, Iterator
from itertools import islice

from pfp._base.errors import PfpError
from pfp._fetch.sheets import Genome
from pfp._net.locations import is_url
from pfp._readers.decoding import line_blocks
from pfp._readers.streams import Stream

log = logging.getLogger(__name__)

Assembly = dict[str, str]

_LINES_ABOVE_HEADER = 20
# A phage is named after its host: "Salmonella phage P22" is no Salmonella.
_PARASITE = re.compile(r"phage\b|^ virus \S")


def select_taxon(summary: str, taxon: str, count: int) -> list[Genome]:
    """The first assemblies of a taxon, given by its ID or by the start of the organism's name."""
    taxon = " ".join(taxon.replace("_", " ").split())
    if number := re.fullmatch(r"(?:txid)?([0-9]+)", taxon):
        return _select(
            summary,
            lambda assembly: number[1] in (assembly["taxid"], assembly["species_taxid"]),
            count,
            f"taxon {taxon} (a summary has the IDs of species and strains; give a genus by name)",
        )

    def is_named(assembly: Assembly) -> bool:
        organism = assembly["organism_name"].replace("_", " ").lower() + " "
        rest = organism[len(taxon) :]
        return organism.startswith(f"{taxon.lower()} ") and not _PARASITE.search(rest)

    return _select(summary, is_named, count, f"organisms whose name starts with {taxon!r}")


def select_bioproject(summary: str, bioproject: str, count: int) -> list[Genome]:
    """The first assemblies that a BioProject produced."""
    bioproject = bioproject.strip().upper()
    return _select(
        summary,
        lambda assembly: assembly["bioproject"] == bioproject,
        count,
        f"{bioproject} (a summary names the project that made an assembly, not one above it)",
    )


def _select(
    summary: str, is_wanted: Callable[[Assembly], bool], count: int, wanted: str
) -> list[Genome]:
    with Stream(summary) as stream:
        shown = stream.label
        matching = filter(is_wanted, _current_assemblies(stream))
        try:
            genomes = [_genome(assembly) for assembly in islice(matching, count)]
        except KeyError as column:
            raise PfpError(f"{shown}: the assembly summary has no column {column}") from None
    if len(genomes) < count:
        raise PfpError(f"{shown}: {count} assemblies asked for, {len(genomes)} found of {wanted}")
    return genomes


def _current_assemblies(stream: Stream) -> Iterator[Assembly]:
    """Columns are found by name, for NCBI adds to them. A quotation mark never spans cells."""
    shown = stream.label
    header: list[str] = []
    for number, line in enumerate(_lines(stream), 1):
        cells = [cell.strip(' "') for cell in line.split("\t")]
        if "assembly_accession" in line.lower() and len(cells) > 1:
            header = [cell.lstrip("# ").lower() for cell in cells]
        elif not header and number > _LINES_ABOVE_HEADER:
            break
        elif not header or line.startswith("#") or not any(cells):
            continue
        elif "ftp_path" not in (assembly := dict(zip(header, cells, strict=False))):
            if "ftp_path" not in header:
                raise KeyError("ftp_path")
            log.warning("warning: %s, line %d: skipped a row that is cut short", shown, number)
        elif assembly.get("version_status", "latest") == "latest" and is_url(assembly["ftp_path"]):
            yield assembly
    if not header:
        raise PfpError(f"{shown}: not an assembly summary: no header has assembly_accession")


def _lines(stream: Stream) -> Iterator[str]:
    unfinished = b""
    for block in line_blocks(stream):
        *lines, unfinished = (unfinished + block).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)
    yield unfinished.decode(errors="replace")


def _genome(assembly: Assembly) -> Genome:
    folder = assembly["ftp_path"].rstrip("/")
    stem = folder.rpartition("/")[2]
    return Genome(assembly["assembly_accession"], f"{folder}/{stem}_genomic.fna.gz", is_named=True)
