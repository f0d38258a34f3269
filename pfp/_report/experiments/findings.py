"""What the tables show, in sentences."""

from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from pfp._benchmark.differences import gap
from pfp._benchmark.tables import Row, method_name
from pfp._report import wording
from pfp._report.experiments.comparisons import NOUNS, against, amount
from pfp._report.experiments.results import Results, collections, grouped, of_method
from pfp._report.wording import duration, genome_counts, number, setting, size, times


class Finding(NamedTuple):
    sentence: str
    details: list[str]


def headline(results: Results, pairs: list[tuple[Row, Row]]) -> str:
    """The answer in brief, from our BWTs of one dataset and simplebwt's."""
    ours, theirs = map(list, zip(*pairs, strict=True))
    return f"{_built(results, ours[-1])}. {against(results, ours, theirs, 'simplebwt')}"


def findings(results: Results, experiment: str) -> list[Finding]:
    find = {
        "sizes": _sizes,
        "bwt": _bwt,
        "sweep": _sweep,
        "index": _index,
        "count": _count,
        "stages": _stages,
    }[experiment]
    return [finding for rows in results.datasets(experiment) for finding in find(results, rows)]


def _sizes(results: Results, rows: list[Row]) -> Iterator[Finding]:
    best = min(collections(rows)[-1], key=itemgetter("percent"))
    sentence = (
        f"The dictionary and parse of {results.collection_name(best)} take "
        f"{number(best['percent'])}% of the input at best, with {setting(best)}"
    )
    sentence += ", so parsing does not shrink it." if best["percent"] >= 100 else "."
    first = next(row for row in rows if setting(row) == setting(best))
    if first is not best:
        sentence += f" At {genome_counts([first])} they take {number(first['percent'])}%."
    yield Finding(sentence, [])


def _bwt(results: Results, rows: list[Row]) -> Iterator[Finding]:
    ours = results.our_builds(rows)
    yield Finding(
        f"{_built(results, ours[-1])}, with {setting(ours[-1])}.",
        _against_others(results, ours, rows),
    )


def _sweep(results: Results, rows: list[Row]) -> Iterator[Finding]:
    for runs in collections(rows):
        name = results.collection_name(runs[0])
        if len(runs) == 1:
            yield Finding(f"On {name}, only {setting(runs[0])} was tried.", [])
        else:
            rankings = [_ranking(results, runs, column) for column in NOUNS]
            yield Finding(f"On {name}, {len(runs)} settings were tried.", rankings)


def _ranking(results: Results, runs: list[Row], column: str) -> str:
    leaders, noun = results.leaders(runs, column), NOUNS[column]
    best, *level = leaders
    verdict = f"The best for {noun} is {setting(best)}: {amount(best, column)}."
    if level:
        verdict = (
            f"The best for {noun} are {len(leaders)} of them, at {amount(best, column)} to "
            f"{amount(level[-1], column)}, which is within the noise."
        )
    if losers := [row for row in runs if row not in leaders]:
        worst = max(losers, key=itemgetter(column))
        verdict += (
            f" Clearly worse is {setting(worst)}: {amount(worst, column)}, "
            f"or {times(worst[column] / best[column])} the least."
        )
    return verdict


def _index(results: Results, rows: list[Row]) -> Iterator[Finding]:
    ours = of_method("rlfm_total", rows)
    first, last = ours[0], ours[-1]
    details = [_growth(first, last)] if first is not last else []
    details += _against_others(results, ours, rows)
    details += [
        " ".join(_extrapolation(row))
        for row in results.tables["extrapolation"]
        if row["dataset"] == last["dataset"]
    ]
    yield Finding(
        f"pfp built the count index of {results.collection_name(last)} in {_cost(last)}. "
        f"{_storage(last)}",
        details,
    )


def _storage(row: Row) -> str:
    disk = f"The index takes {size(row['index_bytes'])} on disk"
    if row["compressed_bytes"] is None:
        return f"{disk}."
    return (
        f"{disk}, or {size(row['compressed_bytes'])} compressed, and opens in "
        f"{duration(row['open_seconds'])} and {size(row['open_peak_bytes'])} of memory."
    )


def _growth(first: Row, last: Row) -> str:
    text, disk = (times(last[column] / first[column]) for column in ("symbols", "index_bytes"))
    return (
        f"Compared with {genome_counts([first])} ({_cost(first)}), that is {text} the text "
        f"in {disk} the disk space."
    )


def _extrapolation(estimate: Row) -> Iterator[str]:
    reach = estimate["factor"] * estimate["target_genomes"] / estimate["genomes"]
    needs = [f"{amount(estimate, c)} of {NOUNS[c]}" for c in NOUNS if estimate[c] is not None]
    yield (
        f"Extrapolated, not measured: {estimate['target_genomes']:,} whole genomes are "
        f"{times(float(f'{reach:.2g}'))} this text, and would take "
        f"{wording.listing([*needs, size(estimate['index_bytes']) + ' of disk'])}."
    )
    for column, noun in NOUNS.items():
        if estimate[column] is None:
            yield f"Their {noun} is not estimated, as it grew too little on these collections."


def _count(results: Results, rows: list[Row]) -> Iterator[Finding]:
    first, last = rows[0], rows[-1]
    sentence = (
        f"Counting a pattern of {wording.plural(last['length'], 'symbol')} in "
        f"{results.collection_name(last)} took {number(last['microseconds'])} µs."
    )
    if first is not last:
        change = "about as long as"
        difference = gap(last, first, "microseconds")
        if difference.is_excess:
            change = f"{times(last['microseconds'] / first['microseconds'])} as long as"
        elif difference.is_clear:
            change = "less than"
        sentence += (
            f" That is {change} at {genome_counts([first])} ({number(first['microseconds'])} µs), "
            f"for {times(last['symbols'] / first['symbols'])} the text."
        )
    yield Finding(sentence, [])


def _stages(results: Results, rows: list[Row]) -> Iterator[Finding]:
    stages = {row["method"]: row for row in collections(rows)[-1]}
    total, direct = stages.pop("total"), stages.pop("direct")
    longest = max(stages.values(), key=itemgetter("seconds"))
    yield Finding(
        f"Direct sampling indexed {results.collection_name(direct)} in {_cost(direct)}.",
        [
            against(
                results,
                of_method("direct", rows),
                of_method("total", rows),
                "the three-stage route",
                "direct sampling",
            ),
            f"The three stages took {_cost(total)}; the longest was the {method_name(longest)}, "
            f"at {duration(longest['seconds'])}.",
        ],
    )


def _against_others(results: Results, ours: list[Row], rows: list[Row]) -> list[str]:
    others = grouped(
        (row for row in rows if row["method"] not in ("pfbwt", "rlfm_total")), method_name
    )
    return [against(results, ours, theirs, name) for name, theirs in others.items()]


def _built(results: Results, row: Row) -> str:
    return f"pfp built the BWT of {results.collection_name(row)} in {_cost(row)}"


def _cost(row: Row) -> str:
    return f"{duration(row['seconds'])} and {size(row['peak_bytes'])} of memory"
