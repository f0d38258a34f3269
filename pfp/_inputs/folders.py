"""The input files of a folder, which may be all or part of what NCBI's `datasets` downloads."""

import logging
import os
from contextlib import suppress
from pathlib import Path, PurePosixPath

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._inputs.choosing import GenomeChooser, each_genome_once, form_of, may_hold_sequences, some
from pfp._inputs.packages import (
    CATALOG,
    DOWNLOAD_LIST,
    PACKAGE,
    accession_of,
    is_listing,
    require_listed_genomes,
)
from pfp._net.locations import is_accession
from pfp._readers.detect import OUR_MAGIC, is_named_like_sequences

log = logging.getLogger(__name__)


def files_in(folder: str) -> dict[str, str | None]:
    """The files in the order of reading, each with its assembly's accession if that is known."""
    names, subfolders = _entries(folder)
    files = _inputs_among(folder, names)
    place = Path(folder).resolve()
    is_in_package = is_accession(place.name) or PACKAGE in (place.name, place.parent.name)
    if is_in_package or (not files and _package_parts(subfolders)):
        return _genomes_of_package(folder)
    if subfolders:
        log.warning("%s: subfolders are not read: %s", folder, some(subfolders))
    if others := sorted({*names} - {*files}, key=os.fsencode):
        log.info("%s: skipped as indexes, outputs, notes or repeats: %s", folder, some(others))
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


def _inputs_among(folder: str, names: list[str]) -> list[str]:
    """A GFF beside any sequences is a note."""
    files = [
        name for name in names if may_hold_sequences(name) and not _is_ours(Path(folder, name))
    ]
    return each_genome_once(files) or [name for name in names if form_of(name).startswith("gff")]


def _is_ours(path: Path) -> bool:
    """Whether it is an index or another of our outputs, under whatever name."""
    with suppress(OSError):  # it is reported when the file is read
        if not is_named_like_sequences(path.name) and path.is_file():
            with path.open("rb") as file:
                return file.read(len(OUR_MAGIC)) == OUR_MAGIC
    return False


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
    tree = _package_tree(Path(folder))
    for path in tree:
        within = f"{path.parent.resolve().name}/{path.name}"
        if not is_named_like_sequences(path.name):
            chooser.skipped.append(path.name)
        elif chooser.takes(within):
            genomes[str(path)] = accession_of(within)
    _require_whole(folder, [path for path in tree if is_listing(path.name)], chooser)
    if not genomes:
        raise PfpError(f"{folder}: {chooser.nothing_found()}")
    if chooser.skipped:
        log.info("%s: NCBI's genomes, without %s", folder, some(chooser.skipped))
    return genomes


def _require_whole(folder: str, listings: list[Path], chooser: GenomeChooser) -> None:
    """The lists of a package's files may lie above the folder, and then only its part counts."""
    place = Path(folder).resolve()
    above = [parent / name for parent in place.parents[:2] for name in (DOWNLOAD_LIST, CATALOG)]
    found = [place / path.relative_to(folder) for path in listings] + above

    def is_lacking(file: PurePosixPath) -> bool:
        if not file.is_relative_to(place) or any(map(os.path.exists, (str(file), f"{file}.gz"))):
            return False
        return chooser.would_miss(PurePosixPath(*file.parts[-2:]))

    contents = {
        PurePosixPath(path): path.read_bytes() for path in found if os.access(path, os.R_OK)
    }
    require_listed_genomes(folder, contents, is_lacking)
