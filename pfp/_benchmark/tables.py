"""The tidy tables of a study: their columns, and how they are written and read back."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from pfp._base.cells import as_cell, from_cell
from pfp._base.errors import PfpError
from pfp._system.output import open_output
from pfp._workflow.json_files import read_json

# An empty cell is None, whatever the type of its column.
Row: TypeAlias = dict[str, Any]

EXPERIMENTS = ("sizes", "bwt", "sweep", "index", "count", "stages")

OK = "ok"
SKIPPED = "skipped"
ABSENT = "absent"
TIMEOUT = "timeout"
OUT_OF_MEMORY = "out of memory"
FAILED = "failed"
WRONG_OUTPUT = "wrong output"

_METHOD_NAMES = {
    "pfbwt": "pfp BWT",
    "rlfm_total": "pfp count index",
    "rle_file": "run-length file",
    "count": "pattern counts",
    "bwtscan": "sampling scan",
    "rle": "run-length encoding",
    "total": "all three stages",
    "direct": "direct sampling",
    "bigbwt": "Big-BWT",
    "grlbwt": "grlBWT",
    "bowtie": "Bowtie",
}

_COLLECTION = {"dataset": str, "genomes": int, "symbols": int}
_METHOD = {"method": str, "w": int, "p": int, "threads": int}
_MEASURED = {
    **_COLLECTION,
    **_METHOD,
    "status": str,
    "repeats": int,
    "seconds": float,
    "seconds_min": float,
    "seconds_max": float,
    "cpu_seconds": float,
    "peak_bytes": int,
    "peak_bytes_min": int,
    "peak_bytes_max": int,
}
_PARSED = {"dictionary_bytes": int, "parse_bytes": int}
# An index table from before the index format's version 2 ends before these.
_STORED = {"compressed_bytes": int, "open_seconds": float, "open_peak_bytes": int}

COLUMNS: dict[str, dict[str, type]] = {
    "sizes": {
        **_COLLECTION,
        "w": int,
        "p": int,
        "dictionary_phrases": int,
        "parse_phrases": int,
        **_PARSED,
        "percent": float,
    },
    "bwt": {**_MEASURED, "runs": int, **_PARSED, "rle_bytes": int, "note": str},
    "sweep": {**_MEASURED, **_PARSED, "best_time": bool, "best_memory": bool},
    "index": {
        **_MEASURED,
        "runs": int,
        "index_bytes": int,
        "count_microseconds": float,
        "note": str,
        **_STORED,
    },
    "extrapolation": {
        **_COLLECTION,
        "target_genomes": int,
        "factor": float,
        "seconds": float,
        "peak_bytes": int,
        "index_bytes": int,
    },
    "count": {
        **_MEASURED,
        "patterns": int,
        "length": int,
        "hits": int,
        "microseconds": float,
        "microseconds_min": float,
        "microseconds_max": float,
    },
    "stages": {**_MEASURED, "output_bytes": int},
    "repeats": {
        **_COLLECTION,
        **_METHOD,
        "repeat": int,
        "seconds": float,
        "cpu_seconds": float,
        "peak_bytes": int,
        "cpu": str,
    },
    "verification": {
        **_COLLECTION,
        "method": str,
        "w": int,
        "p": int,
        "check": str,
        "passed": bool,
        "bwt_sha256": str,
    },
    "paper": {
        "experiment": str,
        "dataset": str,
        "genomes": int,
        "method": str,
        "w": int,
        "p": int,
        "quantity": str,
        "value": float,
        "source": str,
        "hardware": str,
    },
}


def method_name(row: Row) -> str:
    """The plain words that a reader is shown for the row's method."""
    return _METHOD_NAMES.get(row["method"]) or row["method"]


def write_table(folder: Path, table: str, rows: Iterable[Row]) -> None:
    """Write `folder`/`table`.tsv. Keys that are not columns of the table are left out."""
    lines = ["\t".join(COLUMNS[table])]
    lines += ["\t".join(_cell(row.get(column)) for column in COLUMNS[table]) for row in rows]
    with open_output(folder / f"{table}.tsv") as stream:
        stream.write("".join(f"{line}\n" for line in lines).encode())


def read_table(folder: Path, table: str) -> list[Row]:
    """The rows of `folder`/`table`.tsv, each with every column, typed and with names restored."""
    path = folder / f"{table}.tsv"
    columns = COLUMNS[table]
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise PfpError(f"{path}: it is not UTF-8, as the workflow wrote it") from None
    reader = csv.reader(io.StringIO(text, newline=""), delimiter="\t")
    try:
        header = next(reader, [])
        if header not in (list(columns), [column for column in columns if column not in _STORED]):
            raise PfpError(f"{path}, line 1: expected the columns {', '.join(columns)}")
        return [
            dict.fromkeys(columns)
            | {name: _value(cell, columns[name]) for name, cell in zip(header, cells, strict=True)}
            for cells in reader
            if "".join(cells).strip()
        ]
    except (ValueError, KeyError, csv.Error):
        place = f"{path}, line {reader.line_num}"
        raise PfpError(f"{place}: the cells do not fit the columns") from None


def read_provenance(folder: Path) -> dict[str, Any]:
    return read_json(folder / "provenance.json")


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    return as_cell(value) if isinstance(value, str) else str(round(value, 4))


def _value(cell: str, kind: type) -> Any:
    if cell == "":
        return None
    if kind is bool:
        return {"true": True, "false": False}[cell.lower()]
    return from_cell(cell) if kind is str else kind(cell)
