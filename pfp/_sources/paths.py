"""From the inputs that a user names to the files that are read, in order."""

import csv
import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from pfp._base.cells import as_cell, from_cell
from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._model.genomes import Basis, Grouping
from pfp._net.locations import file_name, is_url
from pfp._sources.decoding import decode_name, line_blocks
from pfp._sources.detect import sequence_kind
from pfp._sources.streams import Stream

log = logging.getLogger(__name__)

_OUR_OUTPUTS = "bwt|rle|pfi|pfp|pfs|runs|sa|ssa|esa|dict|parse|occ|last|sai|json"
_INDEXES = (
    "fai|gzi|fxi|tbi|csi|bai|crai|idx|amb|ann|pac|0123|64|mmi|fmd|fmr|ri|msh|sig|2bit"
    "|bt2l?|ebwtl?|ht2l?|[np](?:db|hr|in|js|og|os|ot|sq|tf|to)"
)
_NOTES = "md5|sha1|sha256|md|log|jsonl|ya?ml|[ct]sv|xlsx?|bed|gff3?|gtf|vcf|bcf|part|partial"
_NO_GENOME = re.compile(
    rf".*\.(?:{_OUR_OUTPUTS}|{_INDEXES}|{_NOTES})(?:\.(?:gz|bz2|xz|zst))?|.*~"
    r"|(?:readme|licen[cs]e|checksums|md5sums?|md5checksums|sha256sums?)(?:\.txt)?"
    r"|thumbs\.db|desktop\.ini",
    re.I | re.S,
)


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
        found = _files_in(given) if _is_local(given) and _is_folder(given) else [given]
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
    if not _is_local(path):
        return path == "-"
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
    if not _is_local(spellings[1]):
        return spellings[1]
    beside_list = [str(list_folder / spelling) for spelling in spellings]
    return next(filter(os.path.lexists, spellings + beside_list), spellings[1])


def _is_local(path: str) -> bool:
    return path != "-" and not is_url(path)


def _is_folder(path: str) -> bool:
    return os.access(path, os.F_OK) and Path(path).is_dir()


def _files_in(folder: str) -> list[str]:
    try:
        with os.scandir(folder) as listing:
            entries = [entry for entry in listing if not entry.name.startswith(".")]
    except OSError as error:
        raise PfpError(f"{folder}: cannot read it: {error.strerror}") from None
    files, subfolders, others = [], [], []
    for entry in sorted(entries, key=lambda entry: os.fsencode(entry.name)):
        if entry.is_dir():
            subfolders.append(entry.name)
        elif _NO_GENOME.fullmatch(entry.name):
            others.append(entry.name)
        else:
            files.append(entry.path)
    if subfolders:
        log.warning("%s: subfolders are not read: %s", folder, _some(subfolders))
    if others:
        log.info("%s: skipped as indexes, outputs or notes: %s", folder, _some(others))
    if not files:
        raise PfpError(f"{folder}: the folder holds no input files")
    return files


def _some(names: list[str]) -> str:
    shown, rest = names[:5], names[5:]
    return ", ".join(shown) + (f" and {len(rest):,} more" if rest else "")
