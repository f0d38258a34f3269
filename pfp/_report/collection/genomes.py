"""A dataset's genomes, and which of them stand out."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pfp._base.errors import PfpError
from pfp._fetch.metadata import group_of, read_groups
from pfp._report.collection.builds import read_build
from pfp._report.collection.grids import Cell, Column, Grid, counts, percent, texts
from pfp._report.collection.reading import existing, open_table

LEAST_GENOMES = 5  # for a median that means something
DEVIATIONS = 5
LENGTH_MARGIN, SHARE_MARGIN, CONTIG_MARGIN = 0.1, 0.05, 10
_MAD_TO_DEVIATION = 1.4826  # for normally distributed values
_COUNTS = ("records", "length", "unknown", "new", "unique")
_NOT_IN_SHEET, _BLANK = "(not in the sheet)", "(blank)"


class Dataset:
    def __init__(self, entry: dict[str, Any]) -> None:
        self.name, self.description = entry["name"], entry.get("description")
        self.group_by: str | None = entry.get("group_by")
        self._sheet = entry.get("sheet")
        self.builds = [read_build(build) for build in entry.get("builds", [])]
        self.p = entry.get("p") or next((build.p for build in self.builds if build.p), None)
        self.names: list[str] = []
        numbers = []
        if table := existing(entry, "genomes"):
            with open_table(table) as (_, rows):
                for row in rows:
                    self.names.append(row["genome"])
                    numbers.append([int(row[title]) for title in _COUNTS])
        columns = np.array(numbers, np.int64).reshape(-1, len(_COUNTS)).T
        self.records, self.length, self.unknown, self.new, self.unique = columns

    def groups(self, column: str, names: list[str]) -> list[str]:
        """Each genome's cell in a column of the sheet."""
        if not self._sheet:
            raise PfpError(f"group_by is {column}, but the dataset {self.name} has no sheet")
        known = read_groups(self._sheet, column)
        found = (group_of(name, known) for name in names)
        return [_NOT_IN_SHEET if group is None else group or _BLANK for group in found]

    def share(self, letters: NDArray[np.int64]) -> NDArray[np.float64]:
        return letters / np.maximum(self.length, 1)

    @cached_property
    def outliers(self) -> dict[str, NDArray[np.bool_]]:
        """For each flag, which genomes have it."""
        if len(self.names) < LEAST_GENOMES:
            return {}
        length_margin = LENGTH_MARGIN * float(np.median(self.length))
        contig_margin = max(CONTIG_MARGIN, 2 * float(np.median(self.records)))
        return {
            "long": _far_above(self.length, length_margin),
            "short": _far_above(-self.length, length_margin),
            "many contigs": _far_above(self.records, contig_margin),
            "many unknown": _far_above(self.share(self.unknown), SHARE_MARGIN),
            "much unique": _far_above(self.share(self.unique), SHARE_MARGIN),
        }

    @cached_property
    def flags(self) -> list[list[str]]:
        flags: list[list[str]] = [[] for _ in self.names]
        for flag, has_it in self.outliers.items():
            for genome in np.flatnonzero(has_it):
                flags[genome].append(flag)
        return flags

    @property
    def flagged(self) -> int:
        return sum(map(bool, self.flags))

    def median(self, values: NDArray[Any]) -> int:
        return round(float(np.median(values)))

    def grid(self) -> Grid:
        """Flagged genomes come first, and among them those that add most."""
        flags = [Cell(", ".join(flags), len(flags), "flag" * bool(flags)) for flags in self.flags]
        columns = [
            texts("Genome", self.names),
            Column("Stands out", flags, "words"),
            self._marked(counts("Length", self.length.tolist()), "long", "short"),
            self._marked(counts("Contigs", self.records.tolist()), "many contigs"),
            self._marked(self._shares("Unknown", self.unknown), "many unknown"),
            self._marked(self._shares("Unique", self.unique), "much unique"),
            counts("New", self.new.tolist()),
            counts("Order", range(1, len(self.names) + 1), "Its place in the input"),
        ]
        if self.group_by:
            columns.append(texts(self.group_by, self.groups(self.group_by, self.names), "words"))
        is_flagged = np.array([bool(flags) for flags in self.flags])
        order = np.argsort(-(self.unique + 1) * is_flagged, kind="stable").tolist()
        ordered = [column._replace(cells=[column.cells[at] for at in order]) for column in columns]
        return Grid(ordered)

    def _shares(self, title: str, letters: NDArray[np.int64]) -> Column:
        shares = self.share(letters).tolist()
        return Column(title, [Cell(percent(share), round(share, 7)) for share in shares])

    def _marked(self, column: Column, *flags: str) -> Column:
        cells = list(column.cells)
        for flag in self.outliers.keys() & flags:
            for genome in np.flatnonzero(self.outliers[flag]):
                cells[genome] = cells[genome]._replace(style="odd")
        return column._replace(cells=cells)


def _far_above(values: NDArray[Any], margin: float) -> NDArray[np.bool_]:
    """Medians, unlike means, are not moved by the outliers that are sought."""
    excess = values - np.median(values)
    deviation = _MAD_TO_DEVIATION * float(np.median(np.abs(excess)))
    return excess > max(margin, DEVIATIONS * deviation)
