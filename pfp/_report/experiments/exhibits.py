"""The tables that the page shows, as cells of plain text."""

from collections.abc import Callable, Iterator
from operator import itemgetter
from typing import NamedTuple

from pfp._benchmark.differences import gap, spread
from pfp._benchmark.tables import OK, Row, method_name
from pfp._report import wording
from pfp._report.experiments.results import COSTS, Results, grouped, of_method
from pfp._report.wording import MEGABYTE, number


class Cell(NamedTuple):
    text: str
    range: str = ""
    style: str = "number"  # its CSS classes
    span: int = 1


class Column(NamedTuple):
    heading: str
    unit: str
    cell: Callable[[Row], Cell]
    style: str = "number"


class Exhibit(NamedTuple):
    columns: list[Column]
    groups: list[tuple[str, list[list[Cell]]]]  # each a heading and its rows


def _words(heading: str, text: Callable[[Row], str], style: str = "words") -> Column:
    return Column(heading, "", lambda row: Cell(text(row), style=style), style)


def _whole(heading: str, key: str, missing: str = "") -> Column:
    return _words(heading, lambda row: missing if row[key] is None else f"{row[key]:,}", "number")


def _amount(heading: str, key: str, unit: str) -> Column:
    scale = MEGABYTE if unit == "MB" else 1

    def cell(row: Row) -> Cell:
        if row[key] is None:
            return Cell("")
        low, high = (number(value / scale) for value in spread(row, key))
        return Cell(number(row[key] / scale), f"{low}\N{EN DASH}{high}" if low != high else "")

    return Column(heading, unit, cell)


def _best(row: Row) -> str:
    return " and ".join(goal for goal in ("time", "memory") if row[f"best_{goal}"])


def _estimate(heading: str, key: str, write: Callable[[float], str]) -> Column:
    return _words(
        heading, lambda row: "not estimated" if row[key] is None else write(row[key]), "number"
    )


_GENOMES = _whole("Genomes", "genomes", "all")
_METHOD = _words("Method", method_name)
_SETTING = _words("Setting", wording.setting)
_TIME = _amount("Wall time", "seconds", "s")
_MEMORY = _amount("Peak memory", "peak_bytes", "MB")
_COST = [
    _TIME,
    _MEMORY,
    _amount("CPU time", "cpu_seconds", "s"),
    _whole("Threads", "threads"),
]
_PARSED = [_amount("Dictionary", "dictionary_bytes", "MB"), _amount("Parse", "parse_bytes", "MB")]
_RUNS = _whole("BWT runs", "runs")
_CHECK = _words("Check", lambda row: row["check"] or "", "sentence")

# For each table: the columns that name a row, and those that hold its figures.
_COLUMNS = {
    "sizes": (
        [_SETTING],
        [
            *_PARSED,
            _amount("Both", "percent", "% of input"),
            _whole("Distinct phrases", "dictionary_phrases"),
            _whole("All phrases", "parse_phrases"),
        ],
    ),
    "bwt": ([_METHOD, _SETTING], [*_COST, _RUNS, _amount("Run-length file", "rle_bytes", "MB")]),
    "sweep": ([_SETTING], [_words("Best for", _best, "best"), *_COST, *_PARSED]),
    "index": ([_METHOD, _SETTING], [*_COST, _RUNS, _amount("Index", "index_bytes", "MB")]),
    "extrapolation": (
        [_whole("Largest measured", "genomes"), _amount("Scaled by", "factor", "")],
        [
            _whole("Whole genomes", "target_genomes"),
            _estimate("Estimated time", "seconds", wording.duration),
            _estimate("Estimated memory", "peak_bytes", wording.size),
            _estimate("Estimated index", "index_bytes", wording.size),
        ],
    ),
    "count": (
        [_GENOMES],
        [
            _amount("Search", "microseconds", "µs a pattern"),
            *_COST,
            _whole("Patterns", "patterns"),
            _whole("Length", "length"),
            _whole("Hits", "hits"),
        ],
    ),
    "stages": (
        [_words("Stage", method_name), _SETTING],
        [*_COST, _amount("Output", "output_bytes", "MB")],
    ),
}
_ONE_ROW_A_COLLECTION = ("extrapolation", "count")

_PUBLISHED = {
    "input_mb": ("Input", "MB"),
    "dictionary_mb": ("Dictionary", "MB"),
    "parse_mb": ("Parse", "MB"),
    "percent": ("Both", "% of input"),
    "seconds": ("Time", "s"),
    "peak_mb": ("Peak memory", "MB"),
    "index_mb": ("Index", "MB"),
    "microseconds": ("Search", "µs a pattern"),
    "best_time": ("Best for time", ""),
    "best_memory": ("Best for memory", ""),
}
_PUBLISHED_IN_MEBIBYTES = ("sizes", "bwt")


def overview(results: Results, contest: list[list[tuple[Row, Row]]]) -> Exhibit:
    """pfp beside simplebwt: all collections of the first dataset, and the largest of others."""
    first, *others = contest
    name = _words("Collection", results.collection_name, "sentence")
    costs = dict(zip(COSTS, (_TIME, _MEMORY), strict=True))
    columns = [
        column._replace(heading=side, unit=f"{column.heading.lower()}, {column.unit}")
        for column in costs.values()
        for side in ("pfp", "simplebwt")
    ]

    def cells(ours: Row, theirs: Row) -> Iterator[Cell]:
        yield name.cell(ours)
        for key, column in costs.items():
            if theirs["status"] != OK:
                yield from (column.cell(ours), Cell(theirs["status"], style="number reason"))
                continue
            for row, rival in ((ours, theirs), (theirs, ours)):
                wins = gap(rival, row, key).is_excess
                yield column.cell(row)._replace(style="number best" if wins else "number")

    pairs = [*first, *(dataset[-1] for dataset in others)]
    return Exhibit([name, *columns], [("", [list(cells(*pair)) for pair in pairs])])


def ours(results: Results, table: str) -> Exhibit:
    """Our rows, each with the paper's figures for the same run where it has any."""
    names, figures = _COLUMNS[table]
    rows = [row for dataset in results.datasets(table) for row in dataset]
    figures = [column for column in figures if any(column.cell(row).text for row in rows)]
    paper = _published_columns(results, table, rows)

    def cells(row: Row) -> Iterator[Cell]:
        yield from (column.cell(row) for column in names)
        if row.get("status", OK) == OK:
            yield from (column.cell(row) for column in figures)
        else:
            reason = ": ".join(filter(None, (row["status"], row.get("note"))))
            yield Cell(reason, style="reason", span=len(figures))
        yield from (column.cell(row) for column in paper)

    def heading(row: Row) -> str:
        if table in _ONE_ROW_A_COLLECTION:
            return results.dataset_name(row["dataset"])
        return results.collection_name(row)

    groups = [
        (heading(group[0]), [list(cells(row)) for row in group])
        for group in grouped(rows, lambda row: (row["dataset"], heading(row))).values()
    ]
    return Exhibit([*names, *figures, *paper], groups)


def stored(results: Results) -> Exhibit:
    """What each count index takes to keep and to open."""
    rows = [row for rows in results.datasets("index") for row in of_method("rlfm_total", rows)]
    columns = [
        _GENOMES,
        _amount("On disk", "index_bytes", "MB"),
        _amount("Compressed", "compressed_bytes", "MB"),
        _amount("Time to open", "open_seconds", "s"),
        _amount("Memory when open", "open_peak_bytes", "MB"),
    ]
    return _exhibit(columns, rows, lambda row: results.dataset_name(row["dataset"]))


def published(results: Results, table: str) -> Exhibit:
    """All that the paper gives for the collections of an experiment."""
    entries = [entry for entry in results.paper if entry["experiment"] == table]
    runs = grouped(entries, itemgetter("dataset", "genomes", "method", "w", "p"))
    rows = [run[0] for run in runs.values()]
    theirs = _words("Method", lambda row: method_name(row).removeprefix("pfp "))
    names = {"genomes": _GENOMES, "method": theirs, "w": _SETTING}
    columns = [column for key, column in names.items() if any(row[key] for row in rows)]
    columns += _published_columns(results, table, rows)
    return _exhibit(columns, rows, itemgetter("dataset"))


def checks(results: Results, rows: list[Row]) -> Exhibit:
    columns = [
        _METHOD,
        _SETTING,
        _words("Result", lambda row: "passed" if row["passed"] else "FAILED"),
        _CHECK,
        _words("SHA-256 of the BWT", lambda row: row["bwt_sha256"] or "", "digest"),
    ]
    return _exhibit(columns, rows, results.collection_name)


def check_totals(results: Results) -> Exhibit:
    totals = [
        rows[0] | {"outputs": len(rows), "passed": sum(row["passed"] for row in rows)}
        for rows in grouped(results.checks, itemgetter("method", "check")).values()
    ]
    passed = _words("Passed", lambda row: f"{row['passed']} of {row['outputs']}")
    return _exhibit([_METHOD, passed, _CHECK], totals, lambda row: "")


def _exhibit(columns: list[Column], rows: list[Row], heading: Callable[[Row], str]) -> Exhibit:
    groups = [
        (name, [[column.cell(row) for column in columns] for row in group])
        for name, group in grouped(rows, heading).items()
    ]
    return Exhibit(columns, groups)


def _published_columns(results: Results, table: str, rows: list[Row]) -> list[Column]:
    """A column for each quantity that the paper gives for any of `rows`."""
    entries = [entry for entry in results.paper if entry["experiment"] == table]
    quantities = grouped(entries, itemgetter("quantity"))
    columns = [_published_column(table, *item) for item in quantities.items()]
    return [column for column in columns if any(column.cell(row).text for row in rows)]


def _published_column(table: str, quantity: str, entries: list[Row]) -> Column:
    heading, unit = _PUBLISHED[quantity]
    if unit == "MB" and table in _PUBLISHED_IN_MEBIBYTES:
        unit = "MiB"
    if table == "extrapolation":
        unit = ""  # each cell has its own

    def cell(row: Row) -> Cell:
        texts = (_as_printed(entry) for entry in entries if _describes(entry, row))
        return Cell(next(texts, ""), style="number paper")

    return Column(heading, unit, cell, "number paper")


def _describes(entry: Row, row: Row) -> bool:
    """Whether a published figure is for the run in `row`. What either leaves open matches."""
    genomes = row.get("target_genomes", row["genomes"])
    return (entry["dataset"], entry["genomes"]) == (row["dataset"], genomes) and all(
        entry[key] in (None, row.get(key, entry[key])) for key in ("method", "w", "p")
    )


def _as_printed(entry: Row) -> str:
    value = entry["value"]
    if entry["quantity"].startswith("best_"):
        return "yes"
    if entry["experiment"] == "extrapolation":
        is_time = entry["quantity"] == "seconds"
        return wording.duration(value) if is_time else wording.size(value * MEGABYTE)
    return f"{'about ' * ('approximate' in entry['source'])}{value:,.10g}"
