"""`pfp init`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from pfp._workflow.project import write_project

log = logging.getLogger(__name__)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
) -> None:
    """Write a Snakemake project with configs, profiles and demo data. Never overwrites."""
    written = write_project(folder)
    log.info("wrote %d files; for the demo, run `snakemake --cores 8` in %s", written, folder)
