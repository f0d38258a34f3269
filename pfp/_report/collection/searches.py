"""What the page shows of one search."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import Any

from pfp._report import wording
from pfp._report.collection.answers import (
    COMPLETE,
    GENE_STATUSES,
    SITE_STATUSES,
    Outcome,
    Status,
    plain_outcome,
    read_answer,
)
from pfp._report.collection.genomes import Dataset
from pfp._report.collection.grids import Bar, Cell, Column, Grid, bar_cell, counts, percent, texts
from pfp._report.collection.reading import existing, open_table, read_stats

MOST_QUERIES, FEWEST_QUERIES, MOST_CELLS = 500, 10, 500_000
MOST_VARIANTS = 10  # of each query
_MOST_LABELLED = 6  # queries; beyond that, a cell has room for a mark only
_HEATMAP_ROWS = 25
_QUERY_NOUNS = {"search": "pattern", "pcr": "assay", "align": "query"}
_VARIANT_STYLES = {"Identity": "number", "Coverage": "number", "Oligo": "words", "Number": "words"}


class Search:
    def __init__(self, entry: dict[str, Any], dataset: Dataset) -> None:
        self.name, self.command, self.table = entry["name"], entry["command"], entry["table"]
        self.dataset, self.options = dataset, entry.get("options") or {}
        self.group_by = entry.get("group_by") or dataset.group_by or ""
        self.noun = _QUERY_NOUNS.get(self.command, "sample")
        self.verdict = "complete" if self.command == "align" else "exact"
        self.stats = read_stats(existing(entry, "stats"))
        self.answer = None
        if self.command in _QUERY_NOUNS and not (
            self.options.get("bed") or self.options.get("paf")
        ):
            most = MOST_CELLS // max(len(dataset.names), 1)
            most = min(max(most, FEWEST_QUERIES), MOST_QUERIES)
            self.answer = read_answer(self.table, self.command, most)
        self.queries = self.answer.queries if self.answer else []
        self.is_labelled = len(self.queries) <= _MOST_LABELLED

    @cached_property
    def genomes(self) -> list[str]:
        named = chain(self.dataset.names, *(query.outcomes for query in self.queries))
        return list(dict.fromkeys(named))

    @cached_property
    def outcomes(self) -> list[list[Outcome]]:
        """For each query, that of each genome. Empty if the table names no genomes."""
        if not self.answer or not self.answer.has_genomes:
            return []
        unlisted = plain_outcome("no site")
        if self.command == "align":
            unlisted = plain_outcome("not listed" if self.options.get("top") else "not found")
        return [[q.outcomes.get(genome, unlisted) for genome in self.genomes] for q in self.queries]

    @cached_property
    def tallies(self) -> list[Counter[Status]]:
        return [Counter(outcome.status for outcome in column) for column in self.outcomes]

    @cached_property
    def statuses(self) -> list[Status]:
        """Those that occur, from the best to the worst."""
        occurring = set(chain(*self.tallies))
        return [status for status in (*SITE_STATUSES, *GENE_STATUSES) if status in occurring]

    @cached_property
    def groups(self) -> list[str]:
        return self.dataset.groups(self.group_by, self.genomes) if self.group_by else []

    def headline(self) -> str:
        if self.samples:
            return f"pfp {self.command} ran on {wording.plural(len(self.samples), 'sample')}."
        if not self.outcomes:
            return "nothing was found." if self.answer and not self.queries else "see its table."
        shares = [self._share(tally) for tally in self.tallies]
        if not self.is_labelled:
            count = shares.count(1)
            some = f"{count:,} are" if count > 1 else "one is" if count else "none is"
            shown = f"of the {wording.plural(len(shares), self.noun)} shown"
            return f"{shown}, {some} {self.verdict} in every genome."
        first, *others = zip((q.name for q in self.queries), map(percent, shares), strict=True)
        parts = [
            f"{first[0]} is {self.verdict} in {first[1]} of genomes",
            *map(" in ".join, others),
        ]
        return f"{wording.listing(parts)}."

    def totals(self) -> Grid:
        """How many genomes have each status."""
        columns = [
            texts(self.noun.capitalize(), (query.name for query in self.queries)),
            Column(
                f"Share {self.verdict}",
                [self._tally_cell(tally) for tally in self.tallies],
                "barred",
            ),
            *(counts(s.name, (tally[s] for tally in self.tallies)) for s in self.statuses),
        ]
        return Grid(columns)

    def by_group(self) -> Grid:
        members: dict[str, list[int]] = {}
        for genome, group in enumerate(self.groups):
            members.setdefault(group, []).append(genome)
        ranked = dict(sorted(members.items(), key=lambda item: (-len(item[1]), item[0])))
        columns = [texts(self.group_by, ranked), counts("Genomes", map(len, ranked.values()))]
        for query, outcomes in zip(self.queries, self.outcomes, strict=True):
            tallies = (Counter(outcomes[at].status for at in group) for group in ranked.values())
            columns.append(
                Column(query.name, list(map(self._tally_cell, tallies)), "tally", query.name)
            )
        return Grid(columns, "" if self.is_labelled else "marks")

    def heatmaps(self) -> tuple[Grid | None, Grid]:
        """With a row for all genomes that look alike, if that is far shorter, and with one each."""
        rows = list(zip(*(map(self._cell, column) for column in self.outcomes), strict=True))
        alike: dict[tuple[Any, ...], list[int]] = {}
        for genome, row in enumerate(rows):
            alike.setdefault(tuple((cell.text, cell.style) for cell in row), []).append(genome)

        def harm(genomes: list[int]) -> float:
            return sum(cell.order or 0 for cell in rows[genomes[0]])

        order = list(chain(*sorted(alike.values(), key=harm, reverse=self.command != "align")))
        names = [texts("Genome", (self.genomes[at] for at in order))]
        if self.groups:
            names.append(texts(self.group_by, (self.groups[at] for at in order), "words"))
        each = self._heatmap(names, [rows[at] for at in order])
        if len(rows) <= _HEATMAP_ROWS or 2 * len(alike) > len(rows):
            return None, each
        sets = sorted(alike.values(), key=lambda genomes: (-len(genomes), harm(genomes)))
        names = [
            counts("Genomes", map(len, sets)),
            texts("Such as", (self.genomes[genomes[0]] for genomes in sets)),
        ]
        without_tips = [[cell._replace(tip="") for cell in rows[genomes[0]]] for genomes in sets]
        return self._heatmap(names, without_tips), each

    def variants(self) -> Grid | None:
        found = [(q.name, variant) for q in self.queries for variant in q.variants[:MOST_VARIANTS]]
        if not found:
            return None
        names, variants = zip(*found, strict=True)
        columns = [texts(self.noun.capitalize(), names)]
        for title in variants[0].cells:
            cells = [_as_cell(variant.cells[title]) for variant in variants]
            columns.append(Column(title, cells, _VARIANT_STYLES.get(title, "code")))
        carriers = [variant.genomes for variant in variants]
        total = max(len(self.genomes), *carriers)
        cells = [bar_cell(f"{count:,}", count / total) for count in carriers]
        return Grid([*columns, Column("Genomes", cells, "barred")])

    @cached_property
    def samples(self) -> Grid | None:
        """The summary of `mem` or `filter`, unless the table holds the matches themselves."""
        if self.command in _QUERY_NOUNS:
            return None
        with open_table(self.table) as (header, lines):
            if header[0] != "sample" or (header[1:2] and header[1].isdigit()):
                return None
            rows = list(lines)
            columns = [texts("Sample", (row["sample"] for row in rows))]
            for title in header[1:]:
                cells, style = [_as_cell(row[title]) for row in rows], "number"
                if title.startswith("percent_"):
                    cells = [bar_cell(cell.text, (cell.order or 0) / 100) for cell in cells]
                    style = "barred"
                columns.append(Column(title.replace("_", " ").capitalize(), cells, style))
        return Grid(columns)

    def _heatmap(self, names: list[Column], rows: Iterable[Sequence[Cell]]) -> Grid:
        columns = zip(self.queries, zip(*rows, strict=True), strict=True)
        heat = [Column(query.name, cells, "heat", query.name) for query, cells in columns]
        style = "heatmap" if self.is_labelled else "heatmap marks"
        return Grid([*names, *heat], style, _HEATMAP_ROWS)

    def _cell(self, outcome: Outcome) -> Cell:
        return _heat_cell(outcome, self.is_labelled)

    def _share(self, tally: Counter[Status]) -> float:
        return sum(tally[status] for status in (SITE_STATUSES[0], *COMPLETE)) / tally.total()

    def _tally_cell(self, tally: Counter[Status]) -> Cell:
        total, present = tally.total(), [status for status in self.statuses if tally[status]]
        share = self._share(tally)
        bar: Bar = tuple((s.style, round(100 * tally[s] / total, 2)) for s in present)
        tip = ", ".join(f"{status.name}: {tally[status]:,}" for status in present)
        return Cell(percent(share), share, tip=tip, bar=bar)


@cache
def _heat_cell(outcome: Outcome, is_labelled: bool) -> Cell:
    status, label = outcome.status, outcome.label
    tip = ": ".join(dict.fromkeys((status.name, outcome.tip or label)))
    return Cell(label if is_labelled else outcome.mark, round(outcome.harm, 6), status.style, tip)


def _as_cell(text: str) -> Cell:
    if text.isascii() and text.isdigit() and len(text) < 16:  # an allele's name has 16 digits
        return Cell(f"{int(text):,}", int(text))
    whole, _, decimals = text.partition(".")
    return Cell(text, float(text) if whole.isdecimal() and decimals.isdecimal() else None)
