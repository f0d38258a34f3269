"""The tables of `search`, `pcr` and `align`, reduced to one outcome a query and genome."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple

from pfp._report.collection.reading import Fields, open_table

WHOLE_COVERAGE = 90  # percent of a query; less is a part of it
_OLIGOS = ("forward", "reverse", "probe")
_CIGAR = re.compile(r"(\d+)([=XID])")


class Status(NamedTuple):
    name: str
    style: str  # its CSS class
    mark: str  # for a narrow cell
    meaning: str = ""


# From the best to the worst.
SITE_STATUSES = (
    Status("exact", "exact", "="),
    Status("mismatch", "mismatch", "1", "with the differences or their number"),
    Status("masked", "masked", "?", "the genome's data is missing there"),
    Status("no-probe", "no-probe", "P", "a product without the probe"),
    Status("absent", "absent", "\N{MULTIPLICATION SIGN}"),
    Status("no site", "absent", "\N{MULTIPLICATION SIGN}", "absent or masked"),
)
GENE_STATUSES = (
    Status("identical", "identical", "="),
    Status("98% or more", "close", "99", "identity"),
    Status("90% to 98%", "related", "95"),
    Status("under 90%", "distant", "85"),
    Status("partial", "masked", "~", f"under {WHOLE_COVERAGE}% of the query is covered"),
    Status("not found", "none", "\N{EN DASH}"),
    Status("not listed", "none", "\N{EN DASH}", "not among the nearest genomes"),
)
COMPLETE = GENE_STATUSES[:4]
_NAMED = {status.name: status for status in (*SITE_STATUSES, *GENE_STATUSES)}


class Outcome(NamedTuple):
    status: Status
    label: str
    mark: str
    harm: float  # its status's place, and a fraction that orders outcomes of one status
    tip: str = ""


class Variant(NamedTuple):
    cells: dict[str, str]  # by the title of their column
    genomes: int


class Query(NamedTuple):
    name: str
    outcomes: dict[str, Outcome]  # by genome; empty for a table that names no genomes
    variants: list[Variant]  # the commonest first


class Answer(NamedTuple):
    queries: list[Query]
    has_genomes: bool
    has_hits_only: bool  # rather than a row for every query and genome
    is_cut: bool  # whether more queries follow in the table


def read_answer(path: str, command: str, most_queries: int) -> Answer:
    """Rows come a query at a time, so a long table is read only as far as it is shown."""
    with open_table(path) as (header, rows):
        has_genomes = "genome" in header
        reduce, groups = _REDUCERS[command, has_genomes], groupby(rows, itemgetter(header[0]))
        queries = [Query(name, *reduce(group)) for name, group in islice(groups, most_queries)]
        is_cut = next(groups, None) is not None
    has_hits_only = {"status", "hits"}.isdisjoint(header)
    return Answer(queries, has_genomes, has_hits_only, is_cut)


@cache
def plain_outcome(name: str) -> Outcome:
    status = _NAMED[name]
    statuses = SITE_STATUSES if status in SITE_STATUSES else GENE_STATUSES
    return Outcome(status, name, status.mark, statuses.index(status))


_Reduced = tuple[dict[str, Outcome], list[Variant]]


def _best_rows(
    rows: Iterable[Fields], judge: Callable[[Fields], Outcome]
) -> tuple[dict[str, Outcome], dict[str, Fields]]:
    outcomes: dict[str, Outcome] = {}
    best: dict[str, Fields] = {}
    for row in rows:
        genome, outcome = row["genome"], judge(row)
        if genome not in outcomes or outcome.harm < outcomes[genome].harm:
            outcomes[genome], best[genome] = outcome, row
    return outcomes, best


def _mismatch(label: str, count: int) -> Outcome:
    base = plain_outcome("mismatch")
    return base._replace(label=label, mark=str(count), harm=base.harm + count / (count + 1))


def _sites(rows: Iterable[Fields]) -> _Reduced:
    @cache
    def judge(status: str, distance: str, cigar: str, sequence: str) -> Outcome:
        if status not in ("", "mismatch") or not int(distance):
            return plain_outcome(status or "exact")
        return _mismatch(_differences(cigar, sequence), int(distance))

    site = itemgetter("distance", "cigar", "sequence")
    outcomes, best = _best_rows(rows, lambda row: judge(row.get("status", ""), *site(row)))
    found = Counter(
        (outcome.label, best[genome]["sequence"])
        for genome, outcome in outcomes.items()
        if outcome.status.name == "mismatch"
    )
    return outcomes, _commonest(("Differences", "Sequence"), found)


def _site_variants(rows: Iterable[Fields]) -> _Reduced:
    found = {
        (_differences(row["cigar"], row["sequence"]) or "none", row["sequence"]): int(
            row["genomes"]
        )
        for row in rows
    }
    return {}, _commonest(("Differences", "Sequence"), found)


def _differences(cigar: str, sequence: str) -> str:
    """By position in the pattern, from 1: the genome's letter, a - if it has none, a + if more."""
    found, in_pattern, in_genome = [], 0, 0
    for digits, operation in _CIGAR.findall(cigar):
        count = int(digits)
        letters = sequence[in_genome : in_genome + count] if operation != "I" else "-" * count
        if operation == "D":
            found.append(f"{in_pattern}:+{letters}")
        elif operation != "=":
            found += [f"{at}:{letter}" for at, letter in enumerate(letters, in_pattern + 1)]
        in_pattern += count * (operation != "D")
        in_genome += count * (operation != "I")
    return " ".join(found)


def _products(rows: Iterable[Fields]) -> _Reduced:
    @cache
    def judge(status: str, *cells: str) -> Outcome:
        if status != "mismatch":
            return plain_outcome(status)
        changes = [(mark, cell) for mark, cell in zip("FRP", cells, strict=True) if ":" in cell]
        label = " ".join(f"{mark}\N{NO-BREAK SPACE}{cell}" for mark, cell in changes)
        return _mismatch(label, label.count(":"))

    product = itemgetter("status", *_OLIGOS)
    outcomes, best = _best_rows(rows, lambda row: judge(*product(row)))
    found = Counter(
        (oligo, row[oligo]) for row in best.values() for oligo in _OLIGOS if ":" in row[oligo]
    )
    return outcomes, _commonest(("Oligo", "Mismatches"), found)


@cache
def _alignment(identity_cell: str, coverage_cell: str) -> Outcome:
    identity, coverage = float(identity_cell), float(coverage_cell)
    if coverage < WHOLE_COVERAGE:
        base = plain_outcome("partial")._replace(label=f"{int(coverage)}% covered")
    elif identity == coverage == 100:
        base = plain_outcome("identical")._replace(label="100%")
    else:
        status = GENE_STATUSES[1 + (identity < 98) + (identity < 90)]
        label = f"{int(identity * 10 + 1e-6) / 10:g}%"  # rounding up would make 99.96% identical
        base = plain_outcome(status.name)._replace(label=label, mark=str(int(identity)))
    tip = f"{identity_cell}% identity, {coverage_cell}% coverage"
    return base._replace(harm=base.harm + 1 - identity * coverage / 100**2, tip=tip)


def _alignments(rows: Iterable[Fields]) -> _Reduced:
    carriers: dict[str, set[str]] = {}
    cells: dict[str, tuple[str, str]] = {}

    def judge(row: Fields) -> Outcome:
        if row.get("hits") == "0":
            return plain_outcome("not found")
        if allele := row.get("allele"):
            carriers.setdefault(allele, set()).add(row["genome"])
            cells[allele] = row["identity"], row["coverage"]
        return _alignment(row["identity"], row["coverage"])

    outcomes, best = _best_rows(rows, judge)
    ranked = sorted(carriers, key=lambda allele: -len(carriers[allele]))
    numbers = {allele: f"#{number}" for number, allele in enumerate(ranked, 1)}

    @cache
    def numbered(allele: str, identity: str, coverage: str) -> Outcome:
        outcome = _alignment(identity, coverage)
        label, tip = f"{outcome.label} {numbers[allele]}", f"{outcome.tip}, allele {allele}"
        return outcome._replace(label=label, tip=tip)

    if numbers:
        hit = itemgetter("allele", "identity", "coverage")
        outcomes = {genome: numbered(*hit(row)) for genome, row in best.items()}
    found = {(numbers[allele], allele, *cells[allele]): len(carriers[allele]) for allele in ranked}
    return outcomes, _commonest(("Number", "Allele", "Identity", "Coverage"), found)


def _alleles(rows: Iterable[Fields]) -> _Reduced:
    titles = ("Allele", "Identity", "Coverage", "Differences")
    found = {tuple(row[title.lower()] for title in titles): int(row["genomes"]) for row in rows}
    return {}, _commonest(titles, found)


def _commonest(titles: tuple[str, ...], found: Mapping[Any, int]) -> list[Variant]:
    ranked = sorted(found.items(), key=lambda item: -item[1])
    return [Variant(dict(zip(titles, cells, strict=True)), count) for cells, count in ranked]


_REDUCERS: dict[tuple[str, bool], Callable[[Iterable[Fields]], _Reduced]] = {
    ("search", True): _sites,
    ("search", False): _site_variants,
    ("pcr", True): _products,
    ("align", True): _alignments,
    ("align", False): _alleles,
}
