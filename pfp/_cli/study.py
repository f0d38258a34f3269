"""`pfp study`: the steps that the workflow's rules call, from the folder that holds results/.

A run starts many of them, so each imports what takes long to load only when it runs.
"""

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from pfp._cli import experiments
from pfp._cli.experiments import Output
from pfp._workflow.kernels import compile_kernels
from pfp._workflow.layout import RESULTS

app = typer.Typer(help="Steps of the workflow. Its rules call these.", no_args_is_help=True)
app.add_typer(experiments.app)

Cache = Annotated[Path | None, typer.Option(help="The download cache.")]


@app.command("compile")
def compile_once(
    threads: Annotated[int | None, typer.Option(min=1, help="Cores to compile on.")] = None,
) -> None:
    """Compile the kernels, unless this machine has done so."""
    compile_kernels(threads)


@app.command()
def checksums(
    files: Annotated[list[Path], typer.Argument(help="The inputs of a dataset.")],
    source: Annotated[list[str], typer.Option(help="Where a file came from; once for each.")],
    output: Output,
) -> None:
    """Record the SHA-256 of files."""
    from pfp._workflow.checksum_jobs import write_checksums

    write_checksums(source, files, output)


@app.command()
def download(
    url: Annotated[str, typer.Argument(help="Where the file is.")],
    output: Output,
    checksum: Annotated[str | None, typer.Option(help="What to expect.")] = None,
    cache: Cache = None,
) -> None:
    """Download one file of a dataset."""
    from pfp._workflow.download_jobs import copy_download

    copy_download(url, checksum, cache, output)


@app.command()
def genomes(
    rows: Annotated[str, typer.Option(metavar="FIRST-LAST", help="Counted from 1.")],
    ncbi_url: Annotated[str, typer.Option(help="The NCBI Datasets API.")],
    output: Output,
    cache: Cache = None,
) -> None:
    """Fetch and list genomes of the dataset whose name and entry are on standard input."""
    from pfp._workflow.datasets.genome_lists import GenomeDataset
    from pfp._workflow.download_jobs import list_genomes

    name, entry, *rows_now = json.load(sys.stdin)  # which a shard's label no longer tells
    batch = GenomeDataset(name, entry, RESULTS).batch(rows_now[0] if rows_now else rows)
    list_genomes(batch, cache, ncbi_url, output)


@app.command()
def mark(
    results: Annotated[list[Path], typer.Argument(help="What has been verified.")], output: Output
) -> None:
    """Record which bytes were verified."""
    from pfp._workflow.checksum_jobs import write_mark

    write_mark(results, output)


@app.command()
def note(files: Annotated[list[Path], typer.Argument(help="Files of queries or reads.")]) -> None:
    """Note the SHA-256 of files, so that only other bytes count as a change."""
    from pfp._workflow.checksum_jobs import note_files

    note_files(files)


@app.command()
def samples(
    command: Annotated[Literal["mem", "filter"], typer.Argument(help="What was run.")],
    output: Output,
) -> None:
    """Sum up the samples whose names and --stats files are on standard input."""
    from pfp._workflow.samples import write_summary

    write_summary(command, json.load(sys.stdin), output)


@app.command()
def page(output: Output) -> None:
    """Write the page about the builds and searches that standard input describes."""
    from pfp._report.collection import write_collections_page

    write_collections_page(json.load(sys.stdin), output)
