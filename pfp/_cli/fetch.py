"""`pfp fetch`: downloads that are checked, resumed, cached and recorded."""

import logging
import os
import re
import shutil
from pathlib import Path
from typing import Annotated

import typer

from pfp._base.cells import write_tsv
from pfp._base.errors import UsageError
from pfp._fetch.cache import cache_folder
from pfp._fetch.checksums import parse_checksum
from pfp._fetch.genomes import fetch_genomes, fetch_url
from pfp._fetch.sheets import Genome, default_name, read_sheet, write_sheet
from pfp._fetch.summary import select_bioproject, select_taxon
from pfp._inputs.paths import NAMES_SUFFIX, path_list_line
from pfp._net.locations import check_url, redacted, resolve
from pfp._system.output import open_outputs, open_text_output, open_text_outputs

log = logging.getLogger(__name__)

app = typer.Typer(help="Download files and NCBI assemblies.", no_args_is_help=True)

Cache = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR",
        help="Keep downloads here, not in $PFP_DOWNLOAD_CACHE or ~/.cache/pfp-bwt/downloads.",
    ),
]


@app.command("url")
def url_to_file(
    url: Annotated[str, typer.Argument(metavar="URL", help="An http, https or ftp URL.")],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Also writes FILE.sha256.")
    ],
    checksum: Annotated[
        str | None, typer.Option(metavar="SUM", help="Expect sha256:HEX or md5:HEX.")
    ] = None,
    cache: Cache = None,
) -> None:
    """Download one file and record its SHA-256."""

    expected = None if checksum is None else parse_checksum(checksum)
    with open_outputs(_with_record(output, ".sha256")) as (copy, record):
        file = fetch_url(cache_folder(cache), url, expected, show_progress=True)
        with file.path.open("rb") as cached:
            shutil.copyfileobj(cached, copy)
        record.write(os.fsencode(f"{file.sha256}  {Path(output).name}\n"))


@app.command()
def select(
    summary: Annotated[
        str, typer.Option(metavar="PATH_OR_URL", help="An assembly_summary.txt of NCBI's.")
    ],
    first: Annotated[int, typer.Option(metavar="N", min=1, help="How many assemblies to take.")],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="SHEET", help="The sample sheet to write.")
    ],
    taxon: Annotated[
        str | None,
        typer.Option(metavar="NAME_OR_ID", help="A genus, species or strain, or a species' ID."),
    ] = None,
    bioproject: Annotated[
        str | None, typer.Option(metavar="ID", help="A BioProject accession.")
    ] = None,
) -> None:
    """Write the first assemblies of a taxon or BioProject as a sample sheet."""

    with open_text_output(output, [summary]) as sheet:
        if taxon and not bioproject:
            write_sheet(sheet, select_taxon(summary, taxon, first))
        elif bioproject and not taxon:
            write_sheet(sheet, select_bioproject(summary, bioproject, first))
        else:
            raise UsageError("give either --taxon or --bioproject")


@app.command()
def genomes(
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="LIST", help="Local paths, one a line. Also writes LIST.tsv."
        ),
    ],
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="SOURCE", help="Assembly accessions, URLs or local paths."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="FILE", help="A sample sheet; it follows the SOURCEs.")
    ] = None,
    rows: Annotated[
        str | None, typer.Option(metavar="FIRST-LAST", help="Only these genomes, counted from 1.")
    ] = None,
    cache: Cache = None,
    threads: Annotated[
        int, typer.Option("--threads", "-t", metavar="N", min=1, help="Downloads at a time.")
    ] = 1,
    ncbi_url: Annotated[
        str, typer.Option(metavar="BASE", help="The NCBI Datasets API. It is sent $NCBI_API_KEY.")
    ] = "https://api.ncbi.nlm.nih.gov/datasets/v2",
) -> None:
    """Download a batch of genomes into the cache and list their paths for `pfp bwt --list`."""

    check_url(ncbi_url)
    batch = _gather(sources or [], sheet)
    inputs = [genome.source for genome in batch] + ([sheet] if sheet else [])
    if rows is not None:
        batch = batch[_parse_rows(rows, len(batch))]
    names = output + NAMES_SUFFIX
    if not (any(genome.given_name for genome in batch) or Path(names).exists()):
        names = os.devnull
    outputs = [*_with_record(output, ".tsv"), names]
    with open_text_outputs(outputs, inputs) as (paths, record, named):
        files = fetch_genomes(batch, cache_folder(cache), ncbi_url, threads)
        paths.writelines(path_list_line(file.path, None) for file in files)
        for genome, file in zip(batch, files, strict=True):
            if genome.given_name:
                named.write(path_list_line(file.path, genome.given_name))
        table = (
            (genome.name, redacted(genome.source), file.sha256, str(file.path.stat().st_size))
            for genome, file in zip(batch, files, strict=True)
        )
        write_tsv(record, ("name", "source", "sha256", "bytes"), table)
    log.info("genomes listed in %s: %d", output, len(files))


def _with_record(output: str, suffix: str) -> list[str]:
    if output == "-":
        raise UsageError(f"-o must name a file, because a {suffix} record goes beside it")
    return [output, output + suffix]


def _gather(sources: list[str], sheet: str | None) -> list[Genome]:
    if not sources and not sheet:
        raise UsageError("give accessions, URLs or paths, or --sheet")
    resolved = [resolve(source, Path()) for source in sources]
    named = [Genome(default_name(source), source) for source in resolved]
    return named + (read_sheet(sheet) if sheet else [])


def _parse_rows(rows: str, count: int) -> slice:
    match = re.fullmatch(r"([0-9]+)-([0-9]+)", rows)
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= count:
        raise UsageError(f"--rows {rows}: give FIRST-LAST within 1-{count}")
    return slice(int(match[1]) - 1, int(match[2]))
