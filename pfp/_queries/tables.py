"""Answers as tables of numbers and labels, which become lines of TSV or columns for pandas."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pfp._base.cells import as_cell
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import load_word, signed, store_word
from pfp._kernels.jit import kernel
from pfp._queries.lines import NUMBER_BYTES, formatted_lines, put_number
from pfp._sites.strings import Strings
from pfp._system.threads import ordered_map

EMPTY = -1  # in place of a number or of a label's code
_ROWS_AT_ONCE = 1 << 16
_TAB, _NEWLINE = b"\t\n"
_WORD = 8


class Labels:
    """The values that a column can take. Users' text is kept from being read as a formula."""

    def __init__(self, values: Sequence[Any] | Strings, *, is_users_text: bool = False) -> None:
        self._values: Any = values
        self._is_users_text = is_users_text

    def __getitem__(self, codes: Ints) -> "LabelColumn":
        return LabelColumn(self, codes)

    @cached_property
    def objects(self) -> NDArray[np.object_]:
        """With None at the end, where the code EMPTY finds it."""
        values = self._values
        if isinstance(values, Strings):
            values = [value.decode(errors="replace") for value in values.tolist()]
        return np.fromiter([*values, None], object)

    @cached_property
    def cells(self) -> Strings:
        if isinstance(self._values, Strings):
            return self._values
        texts = map(as_cell if self._is_users_text else str, self._values)
        return Strings.of([text.encode(errors="surrogateescape") for text in texts])


class LabelColumn(NamedTuple):
    labels: Labels
    codes: Ints


Table: TypeAlias = dict[str, Ints | LabelColumn]


def write_rows(stream: BinaryIO, tables: Iterable[Table], threads: int) -> None:
    parts = (
        (table, slice(begin, begin + _ROWS_AT_ONCE))
        for table in tables
        for begin in range(0, len(_numbers(next(iter(table.values())))), _ROWS_AT_ONCE)
    )
    for chunks in ordered_map(lambda part: list(_lines(*part)), parts, threads):
        stream.writelines(chunk.data for chunk in chunks)


def as_columns(tables: Iterable[Table], optional: Sequence[str] = ()) -> dict[str, NDArray[Any]]:
    """At least one table, joined. The `optional` columns of numbers are floats, NaN if empty."""
    parts: dict[str, list[NDArray[Any]]] = {}
    for table in tables:
        for name, column in table.items():
            if isinstance(column, LabelColumn):
                values = column.labels.objects[column.codes.astype(np.int64)]
            else:
                values = np.where(column == EMPTY, np.nan, column) if name in optional else column
            parts.setdefault(name, []).append(values)
    return {name: np.concatenate(values) for name, values in parts.items()}


def _numbers(column: Ints | LabelColumn) -> Ints:
    return column.codes if isinstance(column, LabelColumn) else column


def _lines(table: Table, rows: slice) -> Iterator[Bytes]:
    cells = np.array([_numbers(column)[rows] for column in table.values()], np.int64)
    pools, firsts, count, widest = [], np.full(len(table), EMPTY), 0, NUMBER_BYTES * len(table)
    for place, column in enumerate(table.values()):
        if isinstance(column, LabelColumn):
            pool = column.labels.cells
            if len(pool.offsets) > 16 * cells.shape[1]:  # such as the names of millions of records
                is_filled = cells[place] != EMPTY
                pool = pool.take(cells[place, is_filled])
                cells[place, is_filled] = np.arange(len(pool.lengths))
            pools.append(pool)
            firsts[place], count = count, count + len(pool.lengths)
            widest += int(pool.lengths.max(initial=0))
    pool = Strings.concatenated([*pools, Strings.of([bytes(_WORD)])])
    return formatted_lines(_format, cells.shape[1], cells, firsts, pool, widest)


@kernel
def _format(
    cells: Ints, firsts: Ints, pool: Strings, widest: int, done: int, out: Bytes
) -> tuple[int, int]:
    """A column's labels are those of `pool` from its entry in `firsts`, unless that is EMPTY."""
    at = signed(0)
    for row in range(done, cells.shape[1]):
        if at + widest > len(out):
            return row, at
        for column, first in enumerate(firsts):
            cell = cells[np.uint64(column), np.uint64(row)]
            if cell != EMPTY and first == EMPTY:
                at = put_number(out, at, cell)
                continue
            if cell != EMPTY:
                start = pool.offsets[np.uint64(first + cell)]
                length = pool.offsets[np.uint64(first + cell + 1)] - start
                for offset in range(0, length, _WORD):  # quicker than a call, for so few bytes
                    store_word(out, at + offset, load_word(pool.symbols, start + offset))
                at += length
            out[np.uint64(at)] = _TAB
            at += 1
        out[np.uint64(at - 1)] = _NEWLINE
    return cells.shape[1], at
