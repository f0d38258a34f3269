"""The further columns of a sample sheet, such as each genome's country."""

from pfp._base.cells import from_cell
from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._fetch.sheets import default_name, read_lines
from pfp._model.genomes import made_unique
from pfp._patterns.tables import DELIMITERS, TOO_WIDE, Row, leading_rows, table_rows

# The columns that may name a genome. Where two rows answer to one name, the earlier column wins.
_NAMES = ("name", "genome")
_SOURCES = ("source", "path", "url", "accession")
_OTHER_NAMES = ("sample", "strain", "isolate", "id")
_KEYS = (*_NAMES, *_SOURCES, *_OTHER_NAMES)


def read_groups(sheet: StrPath, column: str) -> dict[str, str]:
    """The cell of `column` for each name that a genome of the sheet may have; see `group_of`."""
    titles, rows = read_named_rows(sheet)
    wanted = column.strip().lower()
    if wanted not in titles:
        raise PfpError(
            f"{sheet}: no column is called {column}; there are {', '.join(filter(None, titles))}"
        )

    def cells(title: str) -> list[str]:
        place = titles.index(title)
        return [from_cell(row.cells[place]) if place < len(row.cells) else "" for row in rows]

    values = [" ".join(cell.split()) for cell in cells(wanted)]
    groups: dict[str, str] = {}
    for title in (title for title in reversed(_KEYS) if title in titles):
        names = cells(title)
        if title in _SOURCES:
            names = made_unique([default_name(source.replace("\\", "/")) for source in names])
        found: dict[str, dict[str, None]] = {}
        for name, value in zip(names, values, strict=True):
            found.setdefault(_one_word(name), {})[value] = None
        # The files of one genome may disagree, and then neither is chosen.
        groups |= {name: " / ".join(filter(None, found[name])) for name in found if name}
    if not groups:
        raise PfpError(f"{sheet}: the sheet names no genomes")
    return groups


def group_of(genome: str, groups: dict[str, str]) -> str | None:
    """None if the sheet lacks the genome. A haplotype, SAMPLE#1, has the row of its sample."""
    name = _one_word(genome)
    return groups.get(name, groups.get(name.rpartition("#")[0]))


def _one_word(name: str) -> str:
    return "_".join(name.split())


def read_named_rows(sheet: StrPath) -> tuple[list[str], list[Row]]:
    """The titles, in lower case, and the rows of a table with a column of names."""
    lines = read_lines(sheet)
    headers = {delimiter: _find_header(lines, delimiter) for delimiter in DELIMITERS}
    delimiter = max(headers, key=lambda delimiter: len(headers[delimiter].cells))
    start, titles = headers[delimiter]
    if not titles:
        raise PfpError(f"{sheet}: no header row has a column called {', '.join(_KEYS)}")
    rows = [row for row in table_rows(lines, delimiter, str(sheet)) if row.line > start]
    for row in (row for row in rows if any(row.cells[len(titles) :])):
        raise PfpError(f"{sheet}, line {row.line}: {TOO_WIDE}")
    return titles, [row for row in rows if not row.is_comment() and row.titles() != titles]


def _find_header(lines: list[str], delimiter: str) -> Row:
    for row in leading_rows(lines, delimiter):
        if not set(_KEYS).isdisjoint(row.titles()):
            return Row(row.line, row.titles())
    return Row(0, [])
