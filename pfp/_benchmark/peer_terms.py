"""When a peer must be measured again: only if the outcome could be another.

Its record is kept while the program is missing from this shell, and while limits move without
passing what it took. The rule's parameter is a number that grows whenever the record is outdated.
"""

from pathlib import Path
from typing import NamedTuple

from pfp._benchmark.measure import Limits
from pfp._benchmark.steps import Record, file_digest
from pfp._benchmark.tables import ABSENT, OUT_OF_MEMORY, TIMEOUT
from pfp._workflow.json_files import read_json, write_json


class Terms(NamedTuple):
    """What a peer runs under. `program` is its SHA-256, or None if it was not found."""

    program: str | None
    max_symbols: int | None
    seconds: float
    memory_bytes: int

    @classmethod
    def of(cls, program: Path | str | None, max_symbols: int | None, limits: Limits) -> "Terms":
        is_there = program is not None and Path(program).is_file()
        return cls(file_digest(Path(str(program))) if is_there else None, max_symbols, *limits)


def attempt_number(record: Path, terms: Terms) -> int:
    """The number of the run that wrote `record`, or the next if it does not hold on these terms."""
    if not _memo(record).exists():
        return 0
    last = read_json(_memo(record))
    return last["number"] + (not _holds(last, Terms(*last["terms"]), terms))


def is_measured(record: Path) -> bool:
    return record.exists() and read_json(record)["status"] != ABSENT


def note_attempt(record: Path, terms: Terms, symbols: int, outcome: Record) -> None:
    facts = {"number": attempt_number(record, terms), "terms": terms, "symbols": symbols}
    write_json(_memo(record), outcome | facts)


def _memo(record: Path) -> Path:
    """A file of its own, because Snakemake deletes the record before the job runs."""
    return record.with_name(f".{record.name}")


def _holds(last: Record, then: Terms, now: Terms) -> bool:
    def is_capped(terms: Terms) -> bool:
        return last["symbols"] > (terms.max_symbols or last["symbols"])

    def passes_a_lowered_limit(timing: Record) -> bool:
        return (now.seconds < min(then.seconds, timing["seconds"])) or (
            now.memory_bytes < min(then.memory_bytes, timing["peak_bytes"])
        )

    if now.program is None:
        return True
    if now.program != then.program or is_capped(now) != is_capped(then):
        return False
    if last["status"] == TIMEOUT:
        return now.seconds <= then.seconds
    if last["status"] == OUT_OF_MEMORY:
        return now.memory_bytes <= then.memory_bytes
    return not any(map(passes_a_lowered_limit, last.get("timings", [])))
