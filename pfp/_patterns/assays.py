"""PCR assays: a sheet with a row an assay, or with a row an oligo as in ARTIC's primer.bed."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from pfp._base.cells import from_cell
from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._model.genomes import made_unique
from pfp._patterns.cleaning import clean_pattern, contains_bases
from pfp._patterns.pattern_sheets import Layout, find_layout
from pfp._patterns.tables import (
    DELIMITERS,
    NO_VALUE,
    TOO_WIDE,
    Row,
    leading_rows,
    mended_lines,
    table_rows,
)
from pfp._readers.decoding import decoded_head, line_blocks
from pfp._readers.detect import refuse_impostor
from pfp._readers.streams import Stream

log = logging.getLogger(__name__)

ROLES = ("forward primer", "reverse primer", "probe")
FORWARD, REVERSE, PROBE = range(len(ROLES))
_ROLE_OF = {
    **dict.fromkeys(("forward", "fwd", "fw", "for", "f", "left", "sense"), FORWARD),
    **dict.fromkeys(("reverse", "rev", "rv", "r", "right", "antisense"), REVERSE),
    **dict.fromkeys(("probe", "prb", "p"), PROBE),
}
_FILLERS = re.compile(r"primers?|seq(?:uence)?s?|oligos?|(?<![a-z])(?:to|alt)(?![a-z])")
_OLIGO_NAME = re.compile(
    rf"(?P<assay>.+?)[-_. :]+(?P<role>{'|'.join(_ROLE_OF)})\d*"
    r"(?:[-_. ]+(?:primer|alt\w*|v?\d+\w?))*",
    re.I,
)
_NAME_WORDS = ("name", "assay", "id", "amplicon", "target", "gene")  # the best first
_ROWS_SAMPLED = 200
_LARGEST = 1 << 26  # bytes
_FORMS = (
    "give a sheet with the columns name, forward, reverse and optionally probe, "
    "or ARTIC's primer.bed with the sequences in its seventh column"
)


class Oligo(NamedTuple):
    role: int
    sequence: bytes
    place: str  # where it was given, for messages


class Assay(NamedTuple):
    """Several oligos of one role are alternatives."""

    name: str
    oligos: list[Oligo]


def assay_of(name: str, sequences: Sequence[bytes | None], place: str) -> Assay:
    """From a forward primer, a reverse primer and perhaps a probe, as they were typed."""
    cleaned = [clean_pattern(sequence or b"") for sequence in sequences]
    oligos = [Oligo(role, sequence, place) for role, sequence in enumerate(cleaned) if sequence]
    return _complete(Assay(name, oligos), place)


def read_assays(path: StrPath) -> list[Assay]:
    with Stream(path) as stream:
        if head := decoded_head(stream):
            refuse_impostor(stream)
        if 0 in head:
            raise PfpError(f"{stream.label}: it is binary; {_FORMS}")
        content = bytearray()
        for block in line_blocks(stream):
            content += block
            if len(content) > _LARGEST:
                raise PfpError(f"{stream.label}: it is too large to hold assays; {_FORMS}")
    lines = (f"{line}\n" for line in content.decode(errors="surrogateescape").split("\n"))
    return assays_in(list(mended_lines(lines, stream.label)), stream.label)


def assays_in(lines: list[str], label: str) -> list[Assay]:
    """Those of a sheet's lines, in their order and with unique names."""
    assays = list(_assays(lines, label))
    if not assays:
        raise PfpError(f"{label}: it holds no assays; {_FORMS}")
    names = made_unique([assay.name for assay in assays])
    return [assay._replace(name=name) for assay, name in zip(assays, names, strict=True)]


def _assays(lines: list[str], label: str) -> Iterable[Assay]:
    for delimiter in DELIMITERS:
        sample = list(islice(leading_rows(lines, delimiter), _ROWS_SAMPLED))
        for place, header in enumerate(sample):
            if any(map(contains_bases, header.cells)):
                break
            roles = _roles(header, sample[place + 1 :])
            if {FORWARD, REVERSE} <= set(roles.values()):
                names = _name_column(header, roles, sample[place + 1 :], label)
                layout = Layout(delimiter, header.line + 1, header, list(roles), names)
                return _by_row(_rows(lines, layout, label), roles, names, label)
            if _has_roles_with_bases(roles, sample[place + 1 :]):
                lacking = ROLES[FORWARD if REVERSE in roles.values() else REVERSE]
                raise PfpError(
                    f"{label}, line {header.line}: no column has the {lacking}; {_FORMS}"
                )
    try:
        found = find_layout(lines[: 4 * _ROWS_SAMPLED], label)
    except PfpError:  # its advice is for patterns
        return []
    columns = found.sequence_columns if found else []
    if found and len(columns) == 1 and found.name_column is not None:
        return _by_name(_rows(lines, found, label), columns[0], found.name_column, label)
    # Under a header that names no roles, a probe might as well stand between the primers.
    if found and (len(columns) == 2 or (len(columns) == 3 and found.first_line == 1)):
        log.info("%s: took its sequences for %s", label, ", ".join(ROLES[: len(columns)]))
        roles = {column: role for role, column in enumerate(columns)}
        return _by_row(_rows(lines, found, label), roles, found.name_column, label)
    return []


def _has_roles_with_bases(roles: dict[int, int], rows: list[Row]) -> bool:
    return sum(_holds_bases(rows, column) for column in roles) > 1


def _roles(header: Row, rows: list[Row]) -> dict[int, int]:
    """By column. One such as `probe dye` or `forward Tm` has none, unless it holds bases."""
    roles = {}
    for column, title in enumerate(header.titles()):
        words = re.findall("[a-z]+", _FILLERS.sub(" ", title))
        named = {_ROLE_OF[word] for word in words if word in _ROLE_OF}
        if named and (len(words) == 1 or _holds_bases(rows, column)):
            roles[column] = max(named)  # a "forward probe" is a probe
    return roles


def _name_column(header: Row, roles: dict[int, int], rows: list[Row], label: str) -> int | None:
    others = {}
    for column, title in enumerate(header.titles()):
        words = re.findall("[a-z]+", title)
        if column not in roles and _holds_bases(rows, column):
            log.warning(
                "warning: %s: column %s holds bases, but is not used; to use it, call it forward, "
                "reverse or probe", label, header.cells[column] or column + 1,
            )  # fmt: skip
        elif column not in roles and _ROLE_OF.keys().isdisjoint(words):
            others[column] = words
    called = (column for word in _NAME_WORDS for column, words in others.items() if word in words)
    return next(called, next((column for column in others if column < min(roles)), None))


def _rows(lines: list[str], layout: Layout, label: str) -> Iterator[Row]:
    header = layout.header
    for row in table_rows(lines, layout.delimiter, label):
        is_comment = row.cells[0].startswith("#") and not any(map(contains_bases, row.cells[1:]))
        if row.line < layout.first_line or is_comment or (header and row.cells == header.cells):
            continue
        if header and any(row.cells[len(header.cells) :]):
            raise PfpError(f"{label}, line {row.line}: {TOO_WIDE}")
        yield row


def _by_row(
    rows: Iterable[Row], roles: dict[int, int], names: int | None, label: str
) -> Iterator[Assay]:
    for number, row in enumerate(rows, 1):
        place = f"{label}, line {row.line}"
        oligos = [
            Oligo(role, sequence, place)
            for column, role in roles.items()
            if (sequence := _sequence(row, column))
        ]
        yield _complete(Assay(_name(row, names) or f"assay{number}", oligos), place)


def _by_name(rows: Iterable[Row], column: int, names: int, label: str) -> Iterator[Assay]:
    assays: dict[str, list[Oligo]] = {}
    for row in rows:
        place, name = f"{label}, line {row.line}", _name(row, names)
        if not (parts := _OLIGO_NAME.fullmatch(name)):
            raise PfpError(
                f"{place}: the name {name!r} does not end in the oligo's role, as in X_LEFT, "
                f"X_RIGHT and X_PROBE or X_F, X_R and X_P; or {_FORMS}"
            )
        if not (sequence := _sequence(row, column)):
            raise PfpError(f"{place}: {name} has no sequence")
        oligo = Oligo(_ROLE_OF[parts["role"].lower()], sequence, place)
        assays.setdefault(parts["assay"], []).append(oligo)
    return (_complete(Assay(name, oligos), oligos[0].place) for name, oligos in assays.items())


def _complete(assay: Assay, place: str) -> Assay:
    for role in sorted({FORWARD, REVERSE} - {oligo.role for oligo in assay.oligos}):
        raise PfpError(f"{place}: {assay.name} has no {ROLES[role]}")
    return assay


def _holds_bases(rows: list[Row], column: int) -> bool:
    return any(contains_bases(_cell(row, column)) for row in rows)


def _sequence(row: Row, column: int) -> bytes:
    cell = _cell(row, column)
    return b"" if cell.lower() in NO_VALUE else clean_pattern(cell.encode())


def _name(row: Row, column: int | None) -> str:
    return "" if column is None else " ".join(from_cell(_cell(row, column)).split())


def _cell(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""
