"""Reading the tables and records that other jobs wrote."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pfp._base.cells import from_cell
from pfp._base.errors import PfpError

Fields = dict[str, str]


@contextmanager
def open_table(path: str) -> Iterator[tuple[list[str], Iterator[Fields]]]:
    """The header and the rows of a TSV file. A cell that its user cannot convert is an error."""
    line_number = 1

    def rows() -> Iterator[Fields]:
        nonlocal line_number
        for line in lines:
            line_number += 1
            yield dict(zip(header, _cells(line), strict=True))

    with Path(path).open(encoding="utf-8", errors="replace", newline="\n") as lines:
        header = _cells(next(lines, ""))
        try:
            yield header, rows()
        except (ValueError, KeyError) as error:
            raise PfpError(
                f"{path}, line {line_number}: this is not the table that pfp wrote ({error!r}); "
                "delete it and run the workflow again"
            ) from None


def _cells(line: str) -> list[str]:
    cells = line.rstrip("\r\n").split("\t")
    if '"' in line or "'" in line:
        return [_text(cell) if cell.startswith(("'", '"')) else cell for cell in cells]
    return cells


def _text(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        cell = cell[1:-1].replace('""', '"')
    return from_cell(cell)


def existing(entry: dict[str, Any], key: str) -> str | None:
    """The path under this key, if there is one and its file is there."""
    path = entry.get(key)
    return path if path and Path(path).exists() else None


def read_stats(path: str | None) -> dict[str, Any]:
    try:
        return json.loads(Path(path).read_bytes()) if path else {}
    except ValueError as error:
        raise PfpError(f"{path}: this is not the JSON that pfp wrote ({error})") from None
