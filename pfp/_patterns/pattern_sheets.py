"""Tables of primers, probes or k-mers: which columns hold the patterns, and which their names."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from pfp._base.cells import from_cell
from pfp._base.errors import PfpError
from pfp._patterns.cleaning import clean_pattern, contains_bases, is_bases
from pfp._patterns.tables import DELIMITERS, NO_VALUE, TOO_WIDE, Row, leading_rows, table_rows

log = logging.getLogger(__name__)

_ROWS_SAMPLED = 200
_SEQUENCE_TITLE = re.compile(
    r"(?P<kind>.*[ _.-])?(?:sequence|seq|pattern|peptide|k-?mer)s?(?:[\W_]*5.*3\W*)?"
)
_NAME_TITLES = [  # the best first
    *(re.compile(rf"(?:.*[ _.-])?{word}s?") for word in ("name", "id", "label")),
    re.compile("primer|oligo|probe|guide|gene|target"),
]
_BED_NAME, _BED_STRAND = 3, 5


@dataclass(frozen=True)
class Layout:
    delimiter: str
    first_line: int  # of the rows of patterns
    header: Row | None
    sequence_columns: list[int]
    name_column: int | None

    def title(self, column: int) -> str:
        title = _cell(self.header, column).lstrip("# ") if self.header else ""
        return title or str(column + 1)


def find_layout(lines: list[str], label: str) -> Layout | None:
    """The layout that a file's first lines show, or None if they are one pattern each."""
    samples = {
        delimiter: [
            row
            for row in islice(leading_rows(lines, delimiter), _ROWS_SAMPLED)
            if not row.is_comment()
        ]
        for delimiter in DELIMITERS
    }
    delimiter = max(samples, key=lambda delimiter: _fitness(samples[delimiter]))
    rows = samples[delimiter]
    start = next((place for place, row in enumerate(rows) if _holds_sequence(row)), None)
    header = _find_header(rows[:start], is_above_bases=start is not None)
    if header and (layout := _titled(delimiter, header, rows[rows.index(header) + 1 :], label)):
        return layout
    body = rows[start:]
    if not body or 2 * sum(map(_is_wide, body)) < len(body):
        return None
    columns = _sequence_columns(None, body, label)
    first = next(
        row.line
        for row in rows
        for cell in (_cell(row, column) for column in columns)
        if is_bases(cell, shortest=1) or contains_bases(cell)
    )
    if first > rows[0].line:
        log.warning("warning: %s: took what is above line %d for a header", label, first)
    names = _BED_NAME if _is_bed(body, columns) else _names(None, body, columns)
    return _checked(Layout(delimiter, first, None, columns, names), body, label)


def _titled(delimiter: str, header: Row, rows: list[Row], label: str) -> Layout | None:
    columns = _sequence_columns(header, rows, label)
    titles = [_cell(header, column) for column in columns]
    has_bases = any(title.isupper() and is_bases(title, shortest=3) for title in titles)
    if has_bases and _known_titles(header) == 1:  # the row "my_seq,ACG" is no header after all
        return None
    layout = Layout(delimiter, header.line + 1, header, columns, _names(header, rows, columns))
    return _checked(layout, rows, label)


def _checked(layout: Layout, rows: list[Row], label: str) -> Layout:
    """Warn of each column that is not searched although it holds bases."""
    for column in _columns(rows):
        is_names = column == layout.name_column and _NAME_TITLES[0].fullmatch(
            layout.title(column).lower()
        )
        if is_names or column in layout.sequence_columns:
            continue
        if _mostly(is_bases, rows, column) or any(contains_bases(_cell(r, column)) for r in rows):
            log.warning(
                "warning: %s: column %s holds bases, but is not searched; to search it, call it "
                "`sequence`", label, layout.title(column),
            )  # fmt: skip
    return layout


def _is_bed(rows: list[Row], sequence_columns: list[int]) -> bool:
    """Whether BED's six columns precede the sequences, as in ARTIC's primer.bed."""
    has_range = all(_mostly(str.isdecimal, rows, column) for column in (1, 2))
    has_strand = all(_cell(row, _BED_STRAND) in ("+", "-", ".") for row in rows)
    return has_range and has_strand and sequence_columns[0] > _BED_STRAND


def sheet_patterns(
    lines: Iterable[str], layout: Layout, label: str
) -> Iterator[tuple[bytes, bytes]]:
    """Each pattern's name, which may be empty, and its sequence, row by row."""
    header, columns = layout.header, layout.sequence_columns
    log.info("%s: a sheet with patterns in column %s", label, ", ".join(map(layout.title, columns)))
    suffixes = [f":{layout.title(column)}" * (len(columns) > 1) for column in columns]
    empty_lines = []
    for row in table_rows(lines, layout.delimiter, label):
        if row.line < layout.first_line or (header and row.cells == header.cells):
            continue
        if row.cells[0].startswith("#") and not _holds_sequence(row):
            continue
        if header and any(row.cells[len(header.cells) :]):
            raise PfpError(f"{label}, line {row.line}: {TOO_WIDE}")
        name = "" if layout.name_column is None else from_cell(_cell(row, layout.name_column))
        for column, suffix in zip(columns, suffixes, strict=True):
            cell = _cell(row, column)
            if cell.lower() in NO_VALUE or not (pattern := clean_pattern(cell.encode())):
                empty_lines.append(row.line)
            else:
                yield " ".join((name + suffix).split()).encode() if name else b"", pattern
    if empty_lines:
        log.warning(
            "warning: %s: skipped %d cell%s without a sequence, the first in line %d",
            label, len(empty_lines), "s" * (len(empty_lines) > 1), empty_lines[0],
        )  # fmt: skip


def _fitness(rows: list[Row]) -> tuple[int, int, int]:
    """The right delimiter sets sequences and titles free; a wrong one may still cut every row."""
    wide = list(filter(_is_wide, rows))
    with_bases = sum(any(map(is_bases, row.cells)) for row in wide)
    return with_bases, max(map(_known_titles, rows), default=0), len(wide)


def _find_header(rows: list[Row], *, is_above_bases: bool) -> Row | None:
    """The row with most known titles. A table's own title may have one too, but stands higher."""
    header = max(reversed(rows) if is_above_bases else rows, key=_known_titles, default=None)
    return header if header and _known_titles(header) else None


def _sequence_columns(header: Row | None, rows: list[Row], label: str) -> list[int]:
    """Those called just "sequence", or else all that are called like it or hold bases."""
    titles = map(_SEQUENCE_TITLE.fullmatch, header.titles() if header else [])
    titled = {
        column: title["kind"]
        for column, title in enumerate(titles)
        if title and not _mostly(str.isdecimal, rows, column)
    }
    plain = {column for column, kind in titled.items() if not kind}
    bases = {column for column in _columns(rows) if _mostly(is_bases, rows, column)}
    if columns := (plain & bases) or plain or (bases | titled.keys()):
        return sorted(columns)
    raise PfpError(f"{label}: no column of this table holds sequences; call one `sequence`")


def _names(header: Row | None, rows: list[Row], sequence_columns: list[int]) -> int | None:
    """The column called like names, or else the first of words, or else numbers at the left."""
    others = [column for column in _columns(rows) if column not in sequence_columns]
    filled = [column for column in others if _mostly(bool, rows, column)]
    titles = Row(0, header.titles() if header else [])
    called = (c for pattern in _NAME_TITLES for c in filled if pattern.fullmatch(_cell(titles, c)))
    left = [column for column in filled if column < sequence_columns[0]]
    untitled = left if header else left or filled
    words = (column for column in untitled if not _mostly(_is_number, rows, column))
    return next(iter([*called, *words, *left]), None)


def _known_titles(row: Row) -> int:
    known = (_SEQUENCE_TITLE, *_NAME_TITLES)
    return sum(any(pattern.fullmatch(title) for pattern in known) for title in row.titles())


def _holds_sequence(row: Row) -> bool:
    if any(map(contains_bases, row.cells)):
        return True
    # A title such as "status" is IUPAC codes too.
    return not _known_titles(row) and any(is_bases(cell, shortest=5) for cell in row.cells)


def _is_number(cell: str) -> bool:
    return not cell.strip("0123456789.,+-%")


def _is_wide(row: Row) -> bool:
    return sum(map(bool, row.cells)) > 1


def _mostly(holds: Callable[[str], bool], rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if (cell := _cell(row, column)).lower() not in NO_VALUE]
    return 2 * sum(map(holds, cells)) >= max(len(cells), 1)


def _columns(rows: list[Row]) -> range:
    return range(max((len(row.cells) for row in rows), default=0))


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
