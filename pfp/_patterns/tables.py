"""The rows of a CSV or TSV table, however a spreadsheet saved it."""

import csv
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from pfp._base.errors import PfpError

log = logging.getLogger(__name__)

DELIMITERS = "\t,;|"
NO_VALUE = {"", "-", ".", "na", "n/a", "#n/a", "none", "null"}
TOO_WIDE = "the row has more cells than the header; quote a cell that holds a delimiter"

_PADDING = re.compile(r"^[\s\u200b\ufeff]+|[\s\u200b\ufeff]+$")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
_END = "\0"  # shows in the last cell if a quotation mark was left open


class Row(NamedTuple):
    line: int
    cells: list[str]

    def is_comment(self) -> bool:
        return self.cells[0].startswith("#") and not any(self.cells[1:])

    def titles(self) -> list[str]:
        return [cell.lstrip("# ").lower() for cell in self.cells]


def mended_lines(lines: Iterable[str], label: str | None) -> Iterator[str]:
    """Read the bytes that "surrogateescape" left as Windows-1252, with one warning if labelled."""
    for number, line in enumerate(lines, 1):
        if not line.isascii() and _NOT_UTF8.search(line):
            if label:
                log.warning(
                    "warning: %s, line %d: not UTF-8, so read as Windows-1252", label, number
                )
            line, label = _NOT_UTF8.sub(_as_windows_1252, line), None
        yield line


def _as_windows_1252(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def table_rows(lines: Iterable[str], delimiter: str, label: str) -> Iterator[Row]:
    """The rows that are not blank, without spaces around cells. Lines keep their ends."""
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                raise PfpError(f"{label}, line {line}: a quotation mark is never closed")
            cells = [cell.strip() if cell.isascii() else _PADDING.sub("", cell) for cell in row]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise PfpError(f"{label}, line {line}: this is not a CSV or TSV table: {error}") from None


def leading_rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows before the first fault, for trying out a delimiter that may be the wrong one."""
    try:
        yield from table_rows(lines, delimiter, "")
    except PfpError:
        return
