"""The input files of a folder, which may be all or part of what NCBI's `datasets` downloads."""

import logging
import os
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._inputs.choosing import (
    PACKAGE,
    PACKAGE_LISTING,
    GenomeChooser,
    accession_of,
    form_of,
    may_hold_sequences,
    some,
)
from pfp._model.genomes import without_endings
from pfp._net.locations import is_accession
from pfp._readers.detect import is_named_like_sequences

log = logging.getLogger(__name__)


def files_in(folder: str) -> dict[str, str | None]:
    """The files in the order of reading, each with its assembly's accession if that is known."""
    names, subfolders = _entries(folder)
    files = _inputs_among(names)
    place = Path(folder).resolve()
    is_in_package = is_accession(place.name) or PACKAGE in (place.name, place.parent.name)
    if is_in_package or (not files and _package_parts(subfolders)):
        return _genomes_of_package(folder)
    if subfolders:
        log.warning("%s: subfolders are not read: %s", folder, some(subfolders))
    if others := sorted({*names} - {*files}, key=os.fsencode):
        log.info("%s: skipped as indexes, outputs or notes: %s", folder, some(others))
    if not files:
        raise PfpError(f"{folder}: the folder holds no input files")
    return {os.path.join(folder, name): None for name in files}  # noqa: PTH118 (as it was typed)


def _entries(folder: StrPath) -> tuple[list[str], list[str]]:
    """The names of the files and of the subfolders that are not hidden, in byte order."""
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not entry.name.startswith(".")]
    except OSError as error:
        raise PfpError(f"{folder}: cannot read it: {error.strerror}") from None
    entries.sort(key=lambda entry: os.fsencode(entry.name))
    files = [entry.name for entry in entries if not entry.is_dir()]
    return files, [entry.name for entry in entries if entry.is_dir()]


def _inputs_among(names: list[str]) -> list[str]:
    """A .2bit beside its FASTA file is an index, and a GFF beside any sequences is a note."""
    files = list(filter(may_hold_sequences, names))
    stems = {without_endings(name) for name in files if form_of(name) != "2bit"}
    files = [
        name for name in files if form_of(name) != "2bit" or without_endings(name) not in stems
    ]
    return files or [name for name in names if form_of(name).startswith("gff")]


def _package_parts(subfolders: list[str]) -> list[str]:
    return [name for name in subfolders if name == PACKAGE or is_accession(name)]


def _package_tree(folder: Path) -> list[Path]:
    files, subfolders = _entries(folder)
    is_root = folder.resolve().name == PACKAGE and "data" in subfolders
    parts = ["data"] if is_root else _package_parts(subfolders)
    if unread := [name for name in subfolders if name not in parts]:
        log.warning("%s: subfolders are not read: %s", folder, some(unread))
    own = [folder / name for name in files]
    return own + [path for name in parts for path in _package_tree(folder / name)]


def _genomes_of_package(folder: str) -> dict[str, str | None]:
    chooser, genomes = GenomeChooser(), {}
    for path in _package_tree(Path(folder)):
        if path.name == PACKAGE_LISTING:
            _require_rehydrated(path)
        within = f"{path.parent.resolve().name}/{path.name}"
        if not is_named_like_sequences(path.name):
            chooser.skipped.append(path.name)
        elif chooser.takes(within):
            genomes[str(path)] = accession_of(within)
    if not genomes:
        raise PfpError(f"{folder}: {chooser.nothing_found()}")
    if chooser.skipped:
        log.info("%s: NCBI's genomes, without %s", folder, some(chooser.skipped))
    return genomes


def _require_rehydrated(listing: Path) -> None:
    """The last cell of each line is a file that is still to be downloaded, perhaps as gzip."""
    for line in listing.read_text(errors="replace").splitlines():
        path = listing.parent / line.rpartition("\t")[2]
        if path.suffix == ".fna" and not (path.exists() or Path(f"{path}.gz").exists()):
            raise PfpError(f"{path}: it is not downloaded yet; run `datasets rehydrate`")
