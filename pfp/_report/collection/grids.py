"""Tables that may be long. The page holds their first rows as HTML, and all of them as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

Bar = tuple[tuple[str, float], ...]  # parts, each a CSS class and a percentage of the width


class Cell(NamedTuple):
    text: str
    order: float | None = None  # to sort by, instead of the text
    style: str = ""  # its CSS classes
    tip: str = ""
    bar: Bar = ()


class Column(NamedTuple):
    title: str
    cells: Sequence[Cell]
    style: str = "number"
    tip: str = ""


@dataclass(frozen=True)
class Grid:
    columns: list[Column]
    style: str = ""
    page_rows: int = 15

    def __len__(self) -> int:
        return len(self.columns[0].cells)

    def first_rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells[: self.page_rows] for column in self.columns), strict=True))

    def data(self) -> list[dict[str, Any]]:
        """For grids.js: each column's distinct cells, and which of them each row has."""
        encoded = []
        for column in self.columns:
            numbers: dict[Cell, int] = {}
            rows = [numbers.setdefault(cell, len(numbers)) for cell in column.cells]
            encoded.append({"cells": list(map(_without_defaults, numbers)), "rows": rows})
        return encoded


def _without_defaults(cell: Cell) -> tuple[Any, ...]:
    return cell if cell.style or cell.tip or cell.bar else cell[:2]


def texts(title: str, values: Iterable[str], style: str = "name") -> Column:
    return Column(title, [Cell(value) for value in values], style)


def counts(title: str, values: Iterable[int], tip: str = "") -> Column:
    return Column(title, [Cell(f"{value:,}", value) for value in values], tip=tip)


def percent(share: float) -> str:
    """Never 0% or 100% by rounding, since one genome in 10,000 may be the one that matters."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{share:.0%}" if share in (0, 1) else f"{share:.1%}"


def bar_cell(text: str, share: float) -> Cell:
    return Cell(text, share, bar=(("amount", round(100 * share, 2)),))
