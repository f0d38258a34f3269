"""`pfp init`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import option
from pfp._workflow.first_config import genomes_config, haplotypes_config
from pfp._workflow.project import write_project

log = logging.getLogger(__name__)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
    genomes: Annotated[
        list[str] | None,
        option(
            "--genomes",
            metavar="FOLDER_OR_SHEET",
            help="Your genomes: a folder, a file, or a sample sheet (.csv or .tsv).",
        ),
    ] = None,
    reference: Annotated[
        str | None, option("--reference", metavar="FASTA", help="The reference of --vcf.")
    ] = None,
    vcfs: Annotated[
        list[str] | None, option("--vcf", metavar="VCF", help="Its haplotypes are your genomes.")
    ] = None,
) -> None:
    """Write a Snakemake project that indexes your genomes, or else the demo. Never overwrites."""
    config = None
    if genomes and not reference and not vcfs:
        config = genomes_config(folder, genomes)
    elif reference and vcfs and not genomes:
        config = haplotypes_config(folder, reference, vcfs)
    elif genomes or reference is not None or vcfs:
        raise UsageError("give either --genomes, or both --reference and --vcf")
    written = write_project(folder, config)
    aim = "to build the index" if config else "for the demo"
    log.info("wrote %d files; %s, run `snakemake --cores 8` in %s", written, aim, folder)
