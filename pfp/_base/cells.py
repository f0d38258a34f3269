"""Users' text in tables, where a spreadsheet must not take it for a formula."""

import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO

# Apostrophes count too, so that adding one and removing one are exact inverses.
_FORMULA = re.compile(r"'*[=+\-@\s]")
_NEEDS_QUOTES = re.compile(r'[\t\r\n",;]')


def as_cell(text: str) -> str:
    """Text as a field of a TSV file. An apostrophe in front keeps a formula text."""
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def from_cell(cell: str) -> str:
    """The text of a cell that a CSV reader has unquoted."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def write_tsv(stream: BinaryIO, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    for row in (header, *rows):
        stream.write("\t".join(map(as_cell, row)).encode(errors="surrogateescape") + b"\n")
