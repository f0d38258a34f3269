"""Sample sheets: tables of genomes, read however a spreadsheet saved them."""

import codecs
import io
import logging
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO, NamedTuple

from pfp._base.cells import from_cell, write_tsv
from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._fetch.checksums import parse_checksum
from pfp._model.genomes import without_endings
from pfp._net.locations import file_name, is_accession, is_url, redacted, resolve
from pfp._patterns.tables import (
    DELIMITERS,
    NO_VALUE,
    TOO_WIDE,
    Row,
    leading_rows,
    mended_lines,
    table_rows,
)
from pfp._readers.streams import open_bytes

log = logging.getLogger(__name__)

_ROLES = {
    "source": "source",
    "path": "source",
    "url": "source",
    "accession": "source",
    "name": "name",
    "checksum": "checksum",
}


class Genome(NamedTuple):
    """`source` is a path, a URL or an assembly accession; `checksum` is "ALGORITHM:HEX"."""

    name: str
    source: str
    checksum: str | None = None
    is_named: bool = False  # whether `name` was given, rather than taken from the source

    @property
    def given_name(self) -> str:
        return self.name if self.is_named else ""


def read_sheet(path: StrPath) -> list[Genome]:
    """The genomes of a sheet in its order, with local paths made absolute."""
    header, rows = _find_table(read_lines(path), path)
    folder = Path(path).parent
    genomes = []
    for line, cells in rows:
        try:
            genomes.append(_genome(header, cells, folder))
        except PfpError as error:
            raise PfpError(f"{path}, line {line}: {error}") from None
    if not genomes:
        raise PfpError(f"{path}: the sheet lists no genomes")
    source, times = Counter(genome.source for genome in genomes).most_common(1)[0]
    if times > 1:
        log.warning("warning: %s lists %s %d times", path, redacted(source), times)
    return genomes


def write_sheet(stream: BinaryIO, genomes: Iterable[Genome]) -> None:
    """Write a sheet that `read_sheet` reads back."""
    rows = ((genome.given_name, genome.source, genome.checksum or "") for genome in genomes)
    write_tsv(stream, ("name", "source", "checksum"), rows)


def default_name(source: str) -> str:
    """The accession, or the file's name without its format and compression suffixes."""
    return without_endings(file_name(source))


def read_lines(path: StrPath) -> list[str]:
    with open_bytes(Path(path)) as stream:
        data = stream.read()
    encoding = _encoding(data)
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8-sig" else "replace")
    if "\0" in text:
        raise PfpError(f"{path}: this is not a text file; save the sheet as CSV or TSV")
    return list(mended_lines(io.StringIO(text, newline=None), str(path)))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _find_table(lines: list[str], path: StrPath) -> tuple[list[str], list[Row]]:
    """The header and the rows below it, split by the delimiter that reveals most known columns."""
    headers = {delimiter: _find_header(lines, delimiter) for delimiter in DELIMITERS}
    delimiter = max(headers, key=lambda d: sum(cell in _ROLES for cell in headers[d].cells))
    start, header = headers[delimiter]
    rows = list(table_rows(lines, delimiter, str(path)))
    rows = [row for row in rows if row.line > start and not row.is_comment()]
    if header:
        return header, [row for row in rows if row.titles() != header]
    if all(len(cells) == 1 and (is_accession(cells[0]) or is_url(cells[0])) for _, cells in rows):
        return ["source"], rows
    raise PfpError(
        f"{path}: no header row has a column called source, path, url or accession "
        "(columns are parted by tabs, commas or semicolons)"
    )


def _find_header(lines: list[str], delimiter: str) -> Row:
    for row in leading_rows(lines, delimiter):
        if any(_ROLES.get(title) == "source" for title in row.titles()):
            return Row(row.line, row.titles())
    return Row(0, [])


def _genome(header: list[str], cells: list[str], folder: Path) -> Genome:
    if any(cells[len(header) :]):
        raise PfpError(TOO_WIDE)
    source = _cell("source", header, cells)
    if not source:
        raise PfpError("the row gives no path, URL or accession")
    source = resolve(source, folder)
    if "\\" in source and not is_url(source) and not os.path.lexists(source):
        source = source.replace("\\", "/")
    name = re.sub("[\n\xa0]", " ", _cell("name", header, cells))
    checksum = _cell("checksum", header, cells)
    expected = parse_checksum(checksum) if checksum else None
    return Genome(name or default_name(source), source, expected, is_named=bool(name))


def _cell(role: str, header: list[str], cells: list[str]) -> str:
    """The one value that the columns of `role` hold in this row, or ""."""
    absent = {""} if role == "name" else NO_VALUE
    filled = [
        (title, cell)
        for title, cell in zip(header, cells, strict=False)
        if _ROLES.get(title) == role and cell.lower() not in absent
    ]
    if len({cell for _, cell in filled}) > 1:
        titles = " and ".join(title for title, _ in filled)
        raise PfpError(f"the columns {titles} each give a {role}; rename all but one of them")
    cell = filled[0][1] if filled else ""
    return from_cell(cell)
