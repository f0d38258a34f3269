"""The tables of a study as the report sees them: grouped, and with names fit to show."""

import re
from collections.abc import Callable, Hashable, Iterable
from operator import itemgetter
from pathlib import Path
from statistics import median
from typing import TypeVar

from pfp._benchmark.differences import Gap, gap, rise, waiting
from pfp._benchmark.tables import EXPERIMENTS, OK, Row, read_provenance, read_table
from pfp._report import wording
from pfp._report.experiments.paper import describing

_Key = TypeVar("_Key", bound=Hashable)
COSTS = ("seconds", "peak_bytes")
_BUSY = 0.25
_SIMULATED = re.compile(r"(?<!not )(?<!non-)(?<![a-z])simulated", re.IGNORECASE)


class Results:
    def __init__(self, folder: Path) -> None:
        self.provenance = read_provenance(folder)
        self.checks = read_table(folder, "verification")
        self.tables = {
            name: read_table(folder, name) if (folder / f"{name}.tsv").exists() else []
            for name in (*EXPERIMENTS, "extrapolation")
        }
        self.paper = describing(read_table(folder, "paper"), self.tables)
        self.experiments = [name for name in EXPERIMENTS if self.tables[name]]
        self.timed = measured(row for rows in self.tables.values() for row in rows)
        self.was_busy = bool(self.timed) and median(map(waiting, self.timed)) > _BUSY
        self.descriptions = {
            dataset["name"]: dataset["description"]
            for dataset in self.provenance["datasets"]
            if dataset["description"]
        }
        self.warnings = [
            (dataset["name"], warning)
            for dataset in self.provenance["datasets"]
            for warning in dataset.get("warnings", [])
        ]
        self.start_up = self.provenance["idle"]["pfp"]
        # Tables mark the lowest figure however small its lead, and may hold a baseless estimate.
        for rows in collections(self.tables["sweep"]):
            for mark, column in zip(("best_time", "best_memory"), COSTS, strict=True):
                leaders = self.leaders(rows, column)
                for row in rows:
                    row[mark] = len(rows) > 1 and leaders == [row]
        for estimate in self.tables["extrapolation"]:
            for column in COSTS:
                if not self.growth(estimate["dataset"], column).is_excess:
                    estimate[column] = None

    def growth(self, dataset: str, column: str) -> Gap:
        """Of the cost of a dataset's count index, up to its largest collection."""
        rows = [r for r in of_method("rlfm_total", self.tables["index"]) if r["dataset"] == dataset]
        return rise(sorted(rows, key=itemgetter("symbols")), column, self.start_up)[1]

    def leaders(self, rows: list[Row], column: str) -> list[Row]:
        """The row with the lowest figure, and after it those that are not clearly worse."""
        ranked = sorted(rows, key=itemgetter(column))
        return [row for row in ranked if not gap(row, ranked[0], column).is_clear]

    def our_builds(self, rows: list[Row]) -> list[Row]:
        """Our BWTs with one setting, chosen beforehand: the best of several would flatter us."""
        settings = grouped(of_method("pfbwt", rows), wording.setting)
        configured = wording.setting(self.provenance["config"])
        return settings.get(configured) or list(settings.values())[-1]

    def against_baseline(self) -> list[list[tuple[Row, Row]]]:
        """For each dataset, from the longest text down: our BWTs, each with simplebwt's row."""
        datasets = sorted(self.datasets("bwt"), key=lambda rows: -rows[-1]["symbols"])
        pairs = (paired(self.our_builds(rows), of_method("simplebwt", rows)) for rows in datasets)
        return list(filter(None, pairs))

    def datasets(self, table: str) -> list[list[Row]]:
        """The rows of each dataset, from its smallest collection to its largest."""
        groups = grouped(self.tables[table], itemgetter("dataset"))
        return [sorted(rows, key=itemgetter("symbols")) for rows in groups.values()]

    def is_simulated(self, name: str) -> bool:
        """Whether the dataset's name or description says so."""
        return bool(_SIMULATED.search(f"{name} {self.descriptions.get(name, '')}"))

    def dataset_name(self, name: str) -> str:
        return f"{name} (simulated)" if self.is_simulated(name) else name

    def collection_name(self, row: Row) -> str:
        label = "simulated, " if self.is_simulated(row["dataset"]) else ""
        return f"{row['dataset']} ({label}{wording.extent(row)})"


def grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    groups: dict[_Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def collections(rows: Iterable[Row]) -> list[list[Row]]:
    return list(grouped(rows, itemgetter("dataset", "genomes")).values())


def measured(rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row.get("status") == OK]


def of_method(method: str, rows: Iterable[Row]) -> list[Row]:
    return [row for row in rows if row["method"] == method]


def paired(ours: list[Row], theirs: list[Row]) -> list[tuple[Row, Row]]:
    """The rows of two methods on one dataset, by collection."""
    return [(our, their) for our in ours for their in theirs if our["genomes"] == their["genomes"]]
