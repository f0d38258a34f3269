"""From the inputs that a user names to the files that are read, in order."""

import csv
import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from pfp._base.cells import as_cell, from_cell
from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._inputs.folders import files_in
from pfp._inputs.packages import is_virus_file
from pfp._model.genomes import Basis, Grouping
from pfp._net.locations import file_name
from pfp._readers.decoding import decode_name, line_blocks
from pfp._readers.detect import sequence_kind
from pfp._readers.streams import OpenFile, Stream, display_name, is_local

NAMES_SUFFIX = ".names"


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
    if is_local(path) and is_virus_file(os.path.abspath(path)):  # noqa: PTH100 (keeps links)
        return Grouping.per_record()
    return Grouping.of_file("stdin" if path == "-" else file_name(path) or "download")


def expand(inputs: Sequence[StrPath]) -> list[str]:
    """Replace each folder with its files."""
    paths: list[str] = []
    for given in map(os.fsdecode, inputs):
        if not given:
            raise UsageError("an input has an empty name")
        if not (is_local(given) and _is_folder(given)):
            paths.append(given)
            continue
        for path, accession in files_in(given).items():
            genome = given.genome if isinstance(given, NamedPath) else accession
            paths.append(NamedPath.of(path, genome) if genome else path)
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

    Further columns, blank lines and those starting with "#" are skipped. The names may also be in a
    second list beside it, as `pfp fetch genomes` writes them, so that the first has paths alone.
    """
    paths, beside = _read_lines(path), Path(f"{path}{NAMES_SUFFIX}")
    if not paths:
        raise PfpError(f"{display_name(path)}: it lists no paths")
    named: dict[str, list[str]] = defaultdict(list)
    for listed in _read_lines(beside) if beside.is_file() else []:
        named[listed].append(listed)
    return [named[at].pop(0) if named[at] and not isinstance(at, NamedPath) else at for at in paths]


def _read_lines(path: StrPath) -> list[str]:
    with Stream(path) as stream:
        if kind := sequence_kind(stream):
            raise PfpError(f"{stream.label}: it is {kind.value}, not a list of paths")
        content = b"".join(line_blocks(stream))
    if 0 in content:
        raise PfpError(f"{stream.label}: it is binary, not a list of paths")
    lines = (line.strip() for line in content.split(b"\n"))
    folder = Path(path).parent
    return [_listed(line, folder) for line in lines if line and not line.startswith(b"#")]


def path_list_line(path: StrPath, genome: str | None) -> bytes:
    """A line that `read_path_list` reads back."""
    name = f"\t{as_cell(' '.join(genome.split()))}" if genome else ""
    return os.fsencode(path) + name.encode(errors="replace") + b"\n"


def _listed(line: bytes, list_folder: Path) -> str:
    """The path is the first cell, unless a file exists whose own name holds the tabs."""
    cells = line.split(b"\t")
    for width in range(len(cells), 0, -1):
        located = _locate(b"\t".join(cells[:width]).strip(b" "), list_folder)
        if os.path.lexists(located):
            break
    rest = decode_name(b"\t".join(cells[width:]))
    name = next(csv.reader([rest], delimiter="\t", skipinitialspace=True))[:1]
    return NamedPath.of(located, from_cell(name[0].strip())) if "".join(name).strip() else located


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
