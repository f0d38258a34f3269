"""Sentences that compare two methods. A loss is stated in the same way as a win."""

from collections.abc import Iterator
from operator import itemgetter

from pfp._report import wording
from pfp._report.results import COSTS, Results, grouped, measured, paired
from pfp._report.wording import duration, genome_counts, number, size, times
from pfp._study.differences import Gap
from pfp._study.tables import ABSENT, FAILED, OK, OUT_OF_MEMORY, SKIPPED, TIMEOUT, WRONG_OUTPUT, Row

NOUNS = {"seconds": "time", "peak_bytes": "memory"}
_LOSSES = {"seconds": "was slower", "peak_bytes": "needed more memory"}
_MISHAPS = {
    ABSENT: "was absent",
    SKIPPED: "was skipped",
    TIMEOUT: "timed out",
    OUT_OF_MEMORY: "ran out of memory",
    FAILED: "failed",
    WRONG_OUTPUT: "gave a wrong output",
}


def against(results: Results, ours: list[Row], theirs: list[Row], name: str) -> str:
    """The largest collection that both built, our losses on smaller ones, and what `name` lacks."""
    sentences = []
    if pairs := paired(ours, measured(theirs)):
        our, their = pairs[-1]
        subject = "It" if our is ours[-1] else f"At {genome_counts([our])} it"
        if verdicts := list(_verdicts(results, our, their, name)):
            sentences.append(f"{subject} {wording.listing(verdicts)}.")
        sentences += [*_draws(results, our, their, name), *_losses(results, pairs[:-1], name)]
    for status, rows in grouped(theirs, itemgetter("status")).items():
        if status != OK:
            where = f" at {genome_counts(rows)}" if len(rows) < len(theirs) else ""
            why = f" ({'on the largest, ' * (len(rows) > 1)}{rows[-1]['note']})"
            sentences.append(f"{name} {_MISHAPS[status]}{where}{why * (status == SKIPPED)}.")
    return " ".join(sentences)


def why_unclear(gap: Gap, row: Row) -> str:
    """What hides a difference on the collection of `row`, and what would show it."""
    if gap.shortfall < 1:
        return "within the noise of these runs"
    enough = wording.grown(row, gap.shortfall)
    return f"within pfp's start-up cost. It would take {enough} or more to tell"


def amount(row: Row, column: str) -> str:
    return duration(row[column]) if column == "seconds" else size(row[column])


def _verdicts(results: Results, ours: Row, theirs: Row, name: str) -> Iterator[str]:
    time, memory = (ours[column] / theirs[column] for column in COSTS)
    if results.gap(ours, theirs, "seconds").is_clear:
        slower = f"took {times(time)} as long as {name}"
        yield slower if time > 1 else f"was {times(1 / time)} as fast as {name}"
        name = ""
    if results.gap(ours, theirs, "peak_bytes").is_clear:
        share = times(memory) if memory > 1 else f"{number(100 * memory, 2)}%"
        yield f"needed {share} as much memory{f' as {name}' if name else ''}"


def _draws(results: Results, ours: Row, theirs: Row, name: str) -> Iterator[str]:
    for column, noun in NOUNS.items():
        gap = results.gap(ours, theirs, column)
        if not gap.is_clear:
            yield (
                f"No winner in {noun} on {genome_counts([ours])}: {amount(ours, column)} against "
                f"{amount(theirs, column)} for {name} is {why_unclear(gap, ours)}."
            )


def _losses(results: Results, pairs: list[tuple[Row, Row]], name: str) -> Iterator[str]:
    losses: dict[str, list[str]] = {}
    for column, loss in _LOSSES.items():
        if lost := [ours for ours, theirs in pairs if results.gap(ours, theirs, column).is_excess]:
            losses.setdefault(genome_counts(lost), []).append(loss)
    for where, what in losses.items():
        yield f"At {where} it {wording.listing(what)} than {name}."
