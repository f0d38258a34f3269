"""The last lines of a run: its warnings, its results, and why a job failed."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pfp._workflow.builds import mark_of
from pfp._workflow.layout import placed
from pfp._workflow.messages import cause_in, distinct, warnings_in
from pfp._workflow.plan import Plan

_NO_CAUSE = "it was stopped without a message, most often for lack of memory or time"


class Job(NamedTuple):
    """A job of the run. It is current if it has finished, now or in an earlier run."""

    rule: str
    dataset: str | None
    outputs: Sequence[str]
    logs: Sequence[str]
    is_current: bool
    has_failed: bool

    def said(self) -> str:
        said = ""
        for log in self.logs:
            with suppress(OSError):
                said += Path(log).read_text(errors="replace")
        return said


def print_ending(plan: Plan, jobs: Sequence[Job], summary: Callable[[Path], str]) -> None:
    """`summary` puts the folder of the experiments' tables into words."""
    current = {output for job in jobs if job.is_current for output in job.outputs}
    planned = {output for job in jobs for output in job.outputs}
    report = str(plan.results / "report.html")
    built = ([placed(path, plan.results) for path in files] for files in plan.builds.results())
    results = [files for files in ([report], *built) if files[0] in planned]
    if report in current:
        print(f"\n{summary(plan.results / 'tables')}\n", flush=True)
    _tell(_warnings(plan, jobs))
    for files in results:
        if files[0] in current:
            verified = " (verified)" if mark_of(files) in current else ""
            print(f"Result: {' '.join(files)}{verified}", flush=True)
    if failed := [job for job in jobs if job.has_failed]:
        outdated = (path for path, *_ in results if path not in current and Path(path).exists())
        _tell(f"Out of date, and left as it was: {path}" for path in outdated)
        _tell(_failures(plan, failed))
        _tell(["Mend this and run the same command again. Finished work is kept."])


def _warnings(plan: Plan, jobs: Iterable[Job]) -> list[str]:
    """Also those of earlier runs, for as long as their results stand."""
    said: dict[str, list[str]] = {}
    for job in jobs:
        if job.is_current or job.has_failed:
            said.setdefault(_subject(plan, job), []).extend(warnings_in(job.said()))
    return [f"Warning: {about}{text}" for about, texts in said.items() for text in distinct(texts)]


def _failures(plan: Plan, failed: Iterable[Job]) -> list[str]:
    """Each cause once, with the first job that it stopped."""
    causes: dict[str, Job] = {}
    for job in failed:
        causes.setdefault(_subject(plan, job) + (cause_in(job.said()) or _NO_CAUSE), job)
    return [
        f"Error: {cause}\n  (rule {job.rule}{''.join(f', {log}' for log in job.logs)})"
        for cause, job in causes.items()
    ]


def _subject(plan: Plan, job: Job) -> str:
    return f"{plan.datasets[job.dataset].name}: " if job.dataset in plan.datasets else ""


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)
