"""The intervals of a BED file, also as a spreadsheet or an editor saved it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._readers.decoding import decode_name, line_blocks
from pfp._readers.streams import Stream

_NUMBER = re.compile(r"\d{1,18}|\d{1,3}(?:,\d{3}){1,5}", re.A)
_REMARK = re.compile(r"#|(?:track|browser)\s")
_IS_REVERSE = {"": False, ".": False, "+": False, "-": True}
_COLUMNS = 6


class BedLine(NamedTuple):
    number: int
    record: str
    start: int  # from 0
    end: int  # excluded
    name: str
    is_reverse: bool


def read_bed(path: StrPath) -> Iterator[BedLine]:
    """The intervals in order. Columns after the strand are ignored."""
    with Stream(path) as stream:
        for number, line in enumerate(_lines(stream), 1):
            cells = _cells(line)
            record, start, end, name, _, strand = (cells + [""] * _COLUMNS)[:_COLUMNS]
            place = f"{stream.label}, line {number}"
            if _NUMBER.fullmatch(start) and _NUMBER.fullmatch(end) and not line.startswith("#"):
                if strand not in _IS_REVERSE:
                    raise PfpError(f"{place}: the strand in column 6 is {strand!r}, not + or -")
                start, end = start.replace(",", ""), end.replace(",", "")
                name = "" if name == "." else " ".join(name.split())
                yield BedLine(number, record, int(start), int(end), name, _IS_REVERSE[strand])
            elif any(cells) and not _REMARK.match(line) and not _is_header(start, end):
                raise PfpError(
                    f"{place}: {line[:60]!r} is not BED, which has a record's name, a start and an "
                    "end, parted by tabs"
                )


def _is_header(start: str, end: str) -> bool:
    return start.lower().endswith("start") and end.lower().endswith(("end", "stop"))


def _cells(line: str) -> list[str]:
    if "\t" not in line:
        return line.split()
    is_quoted = '"' in line and len(line) < csv.field_size_limit()
    cells = next(csv.reader([line], delimiter="\t")) if is_quoted else line.split("\t")
    return [cell.strip() for cell in cells]


def _lines(stream: Stream) -> Iterator[str]:
    begun = b""
    for block in line_blocks(stream):
        *lines, begun = (begun + block).split(b"\n")
        yield from (decode_name(line).strip(" \ufeff") for line in lines)
    yield decode_name(begun).strip(" \ufeff\x1a")
