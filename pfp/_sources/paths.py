"""From the inputs that a user names to the files that are read, in order."""

import csv
import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from pfp._base.cells import as_cell, from_cell
from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._model.genomes import Basis, Grouping, without_endings
from pfp._net.locations import file_name, is_accession
from pfp._sources.choosing import (
    PACKAGE,
    PACKAGE_LISTING,
    GenomeChooser,
    accession_of,
    form_of,
    may_hold_sequences,
    some,
)
from pfp._sources.decoding import decode_name, line_blocks
from pfp._sources.detect import is_named_like_sequences, sequence_kind
from pfp._sources.streams import OpenFile, Stream, is_local

log = logging.getLogger(__name__)


class NamedPath(str):
    """A path or URL whose genome was given a name."""

    genome: str

    @classmethod
    def of(cls, path: str, genome: str) -> Self:
        named = cls(path)
        named.genome = genome
        return named


def grouping_of(path: str) -> Grouping:
    """How the records of this input are sorted into genomes."""
    if isinstance(path, NamedPath):
        return Grouping(Basis.NAME, path.genome)
    return Grouping.of_file("stdin" if path == "-" else file_name(path) or "download")


def expand(inputs: Sequence[StrPath]) -> list[str]:
    """Replace each folder with its files."""
    paths: list[str] = []
    for given in map(os.fsdecode, inputs):
        if not given:
            raise UsageError("an input has an empty name")
        found = _files_in(given) if is_local(given) and _is_folder(given) else [given]
        if isinstance(given, NamedPath):
            found = [NamedPath.of(path, given.genome) for path in found]
        paths += found
    if not paths:
        raise UsageError("no input was given")
    if paths.count("-") > 1:
        raise UsageError("standard input can be read only once")
    return paths


def is_pipe(path: str) -> bool:
    """Whether the input can be read only once."""
    if not is_local(path):
        return path == "-" or isinstance(path, OpenFile)
    return os.access(path, os.R_OK) and not Path(path).is_file()


def read_path_list(path: StrPath) -> list[str]:
    """Read paths or URLs, one a line, each perhaps followed by a tab and its genome's name.

    Blank lines and those starting with "#" are skipped.
    """
    with Stream(path) as stream:
        if kind := sequence_kind(stream):
            raise PfpError(f"{stream.label}: it is {kind.value}, not a list of paths")
        content = b"".join(line_blocks(stream))
    if 0 in content:
        raise PfpError(f"{stream.label}: it is binary, not a list of paths")
    lines = (line.strip() for line in content.split(b"\n"))
    folder = Path(path).parent
    paths = [_listed(line, folder) for line in lines if line and not line.startswith(b"#")]
    if not paths:
        raise PfpError(f"{stream.label}: it lists no paths")
    return paths


def path_list_line(path: StrPath, genome: str | None) -> bytes:
    """A line that `read_path_list` reads back."""
    name = f"\t{as_cell(' '.join(genome.split()))}" if genome else ""
    return os.fsencode(path) + name.encode(errors="replace") + b"\n"


def _listed(line: bytes, list_folder: Path) -> str:
    whole = _locate(line, list_folder)
    if b"\t" not in line or os.path.lexists(whole):
        return whole
    path, _, name = line.rpartition(b"\t")
    cell = next(csv.reader([decode_name(name.strip())], delimiter="\t"))[0]
    located = _locate(path.strip(), list_folder)
    return NamedPath.of(located, from_cell(cell)) if cell.strip() else located


def _locate(line: bytes, list_folder: Path) -> str:
    """The first reading of a listed path that exists, or else the plainest."""
    unquoted = line[1:-1] if line[0] == line[-1] and line[0] in b"\"'" else line
    spellings = [os.fsdecode(line), os.fsdecode(unquoted), decode_name(unquoted)]
    spellings.append(os.path.expanduser(spellings[1]))  # noqa: PTH111 (Path would mangle a URL)
    if not is_local(spellings[1]):
        return spellings[1]
    beside_list = [str(list_folder / spelling) for spelling in spellings]
    return next(filter(os.path.lexists, spellings + beside_list), spellings[1])


def _is_folder(path: str) -> bool:
    return os.access(path, os.F_OK) and Path(path).is_dir()


def _files_in(folder: str) -> list[str]:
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
    return [os.path.join(folder, name) for name in files]  # noqa: PTH118 (as it was typed)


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


def _genomes_of_package(folder: str) -> list[str]:
    """The genomes in all or part of the folder tree that NCBI's `datasets` downloads."""
    chooser, genomes = GenomeChooser(), []
    for path in _package_tree(Path(folder)):
        if path.name == PACKAGE_LISTING:
            _require_rehydrated(path)
        within = f"{path.parent.resolve().name}/{path.name}"
        if not is_named_like_sequences(path.name):
            chooser.skipped.append(path.name)
        elif chooser.takes(within):
            accession = accession_of(within)
            genomes.append(NamedPath.of(str(path), accession) if accession else str(path))
    if not genomes:
        raise PfpError(f"{folder}: {chooser.nothing_found()}")
    if chooser.skipped:
        log.info("%s: NCBI's genomes, without %s", folder, some(chooser.skipped))
    return genomes


def _require_rehydrated(listing: Path) -> None:
    """The last word of each line is a file that is still to be downloaded, perhaps as gzip."""
    for line in listing.read_text(errors="replace").splitlines():
        path = listing.parent / line.rpartition("\t")[2]
        if path.suffix == ".fna" and not (path.exists() or Path(f"{path}.gz").exists()):
            raise PfpError(f"{path}: it is not downloaded yet; run `datasets rehydrate`")
