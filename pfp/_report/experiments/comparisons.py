"""Sentences that compare two methods. A loss is stated in the same way as a win."""

from collections.abc import Iterator
from operator import itemgetter

from pfp._benchmark.differences import gap
from pfp._benchmark.tables import (
    ABSENT,
    FAILED,
    OK,
    OUT_OF_MEMORY,
    SKIPPED,
    TIMEOUT,
    WRONG_OUTPUT,
    Row,
)
from pfp._report import wording
from pfp._report.experiments.results import COSTS, Results, grouped, measured, paired
from pfp._report.wording import duration, genome_counts, size, times

NOUNS = {"seconds": "time", "peak_bytes": "memory"}
_LEADS = {"seconds": "was faster", "peak_bytes": "needed less memory"}
_MISHAPS = {
    ABSENT: "was absent",
    SKIPPED: "was skipped",
    TIMEOUT: "timed out",
    OUT_OF_MEMORY: "ran out of memory",
    FAILED: "failed",
    WRONG_OUTPUT: "gave a wrong output",
}


def against(
    results: Results, ours: list[Row], theirs: list[Row], name: str, our_name: str = "pfp"
) -> str:
    """The largest collection that both built, our losses on smaller ones, and what `name` lacks."""
    sentences = []
    if pairs := paired(ours, measured(theirs)):
        our, their = pairs[-1]
        time, memory = (_verdict(results, our, their, our_name, name, column) for column in COSTS)
        sentences += [f"On {genome_counts([our])}, {time}.", f"As for memory, {memory}."]
        sentences += _losses(pairs[:-1], name)
    for status, rows in grouped(theirs, itemgetter("status")).items():
        if status != OK:
            where = f" at {genome_counts(rows)}" if len(rows) < len(theirs) else ""
            why = f" ({'on the largest, ' * (len(rows) > 1)}{rows[-1]['note']})"
            sentences.append(f"{name} {_MISHAPS[status]}{where}{why * (status == SKIPPED)}.")
    return " ".join(sentences)


def amount(row: Row, column: str) -> str:
    return duration(row[column]) if column == "seconds" else size(row[column])


def _verdict(results: Results, ours: Row, theirs: Row, we: str, they: str, column: str) -> str:
    """Who won, both figures, and how much of ours is start-up."""
    our_figure, their_figure = amount(ours, column), amount(theirs, column)
    start_up = f"of which {amount(results.start_up, column)} are pfp's start-up"
    if results.start_up[column] >= ours[column]:
        start_up = "all of it pfp's start-up"
    difference = gap(ours, theirs, column)
    if not difference.is_clear:
        verb = "took about as long" if column == "seconds" else "needed about as much"
        return f"{we} {verb} as {they}: {our_figure} against {their_figure}, within the noise"
    least, most = sorted((ours[column], theirs[column]))
    lead = f"was {times(most / least)} as fast as" if column == "seconds" else "needed less than"
    if difference.is_excess:
        return f"{they} {lead} {we}: {their_figure} against {our_figure}, {start_up}"
    return f"{we} {lead} {they}: {our_figure}, {start_up}, against {their_figure}"


def _losses(pairs: list[tuple[Row, Row]], name: str) -> Iterator[str]:
    losses: dict[str, list[str]] = {}
    for column, lead in _LEADS.items():
        if lost := [ours for ours, theirs in pairs if gap(ours, theirs, column).is_excess]:
            losses.setdefault(genome_counts(lost), []).append(lead)
    for where, leads in losses.items():
        yield f"On {where}, {name} {wording.listing(leads)}."
