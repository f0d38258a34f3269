"""The table that is printed when a run ends."""

from operator import itemgetter
from pathlib import Path

from tabulate import tabulate

from pfp._benchmark.tables import OK, Row, method_name, read_table

_TITLES = {"bwt": "Building the BWT", "index": "Building the count index"}
_COLUMNS = ("dataset", "genomes", "symbols", "method", "w,p", "seconds", "peak MB", "status")
_ALIGNMENT = ("left", "right", "right", "left", "left", "right", "right", "left")


def summary(folder: Path) -> str:
    parts = []
    for table, title in _TITLES.items():
        if rows := _at_largest(read_table(folder, table)):
            cells = map(_cells, rows)
            text = tabulate(cells, _COLUMNS, disable_numparse=True, colalign=_ALIGNMENT)
            parts.append(f"{title} ({folder / table}.tsv)\n\n{text}")
            notes = dict.fromkeys(_note(row) for row in rows if row["note"])
            parts += ["\n".join(notes)] if notes else []
    if checks := read_table(folder, "verification"):
        passed = sum(row["passed"] for row in checks)
        parts.append(f"{passed} of {len(checks)} outputs passed their checks.")
    return "\n\n".join(parts)


def _at_largest(rows: list[Row]) -> list[Row]:
    """The rows of each collection that is the largest which some method built of its dataset."""
    measured = sorted((row for row in rows if row["status"] == OK), key=itemgetter("symbols"))
    place = itemgetter("dataset", "genomes")
    largest = {(row["dataset"], row["method"]): place(row) for row in measured}
    return [row for row in rows if place(row) in largest.values()]


def _note(row: Row) -> str:
    return f"{method_name(row)}, {row['status']}: {row['note']}"


def _cells(row: Row) -> list[str]:
    measured = row["status"] == OK
    return [
        row["dataset"],
        f"{row['genomes']:,}" if row["genomes"] else "all",
        f"{row['symbols']:,}",
        method_name(row),
        f"{row['w']},{row['p']}" if row["w"] else "",
        f"{row['seconds']:,.1f}" if measured else "",
        f"{row['peak_bytes'] / 1e6:,.0f}" if measured else "",
        row["status"],
    ]
