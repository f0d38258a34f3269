"""The files that were built, and what each job took."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from pfp._report import wording
from pfp._report.collection.grids import Column, Grid, bar_cell, counts, texts
from pfp._report.collection.reading import existing, read_stats

_KINDS = {
    ".pfi": "index",
    ".bwt": "BWT",
    ".rle": "run-length BWT",
    ".fmd": "index for ropebwt3",
    ".movi": "input for Movi",
}


class Build(NamedTuple):
    path: str
    kind: str
    size: int
    is_verified: bool
    symbols: int | None
    runs: int | None
    p: int | None


def read_build(entry: dict[str, Any]) -> Build:
    path, stats = Path(entry["path"]), read_stats(existing(entry, "stats"))
    return Build(
        path=entry["path"],
        kind=_KINDS.get(path.suffix, "file"),
        size=sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path])),
        is_verified=bool(existing(entry, "verified")),
        symbols=stats.get("n"),
        runs=stats.get("runs"),
        p=stats.get("p"),
    )


def job_grid(entries: list[dict[str, Any]]) -> Grid | None:
    jobs = {job["name"]: read_stats(job["record"]) for job in entries if existing(job, "record")}
    if not jobs:
        return None
    columns = [
        texts("Job", jobs),
        counts("Threads", (job["threads"] for job in jobs.values())),
        _amounts("Time", [job["seconds"] for job in jobs.values()], wording.duration),
        _amounts("Peak memory", [job["peak_bytes"] for job in jobs.values()], wording.size),
    ]
    return Grid(columns)


def _amounts(title: str, values: list[float], write: Callable[[float], str]) -> Column:
    most = max(values) or 1
    return Column(title, [bar_cell(write(value), value / most) for value in values], "barred")
