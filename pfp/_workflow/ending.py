"""The last lines of a run: its warnings, its results, and why a job failed."""

import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pfp._workflow.builds import mark_of
from pfp._workflow.layout import PAGE, RESULTS, placed
from pfp._workflow.messages import cause_in, distinct, warnings_in
from pfp._workflow.plan import Plan

_NO_CAUSE = "it was stopped without a message, most often for lack of memory or time"


class Job(NamedTuple):
    """A job of the run. It is current if it has finished, now or in an earlier run."""

    rule: str
    subject: str | None  # the slug of its dataset or its search
    outputs: Sequence[str]
    logs: Sequence[str]
    is_current: bool
    has_failed: bool
    cluster_said: str = ""  # of its failure
    cluster_logs: Sequence[str] = ()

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
    groups = [[str(PAGE)], *(build.files for build in plan.builds)]
    groups += [search.answers for search in plan.searches.values()]
    built = ([_located(path, plan) for path in files] for files in groups)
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
        # These experiments draw their own patterns, and `collection` has warned of their input.
        if (job.is_current or job.has_failed) and not job.rule.endswith(("count", "index")):
            said.setdefault(_subject(plan, job), []).extend(warnings_in(job.said()))
    return [f"Warning: {about}{text}" for about, texts in said.items() for text in distinct(texts)]


def _failures(plan: Plan, failed: Iterable[Job]) -> list[str]:
    """Each cause once, with the first job that it stopped."""
    causes: dict[str, Job] = {}
    for job in failed:
        cause = "\n  ".join(filter(None, [cause_in(job.said()), job.cluster_said])) or _NO_CAUSE
        causes.setdefault(_subject(plan, job) + cause, job)
    return [f"Error: {cause}\n  (rule {job.rule}{_logs_of(job)})" for cause, job in causes.items()]


def _logs_of(job: Job) -> str:
    """A job that a cluster refused has none."""
    return "".join(f", {log}" for log in [*job.logs, *job.cluster_logs] if Path(log).exists())


def _subject(plan: Plan, job: Job) -> str:
    names = {build.name: build.dataset.name for build in plan.builds}
    names |= {slug: dataset.name for slug, dataset in plan.datasets.items()}
    names |= {slug: search.name for slug, search in plan.searches.items()}
    return f"{names[job.subject]}: " if job.subject in names else ""


def _located(path: str, plan: Plan) -> str:
    return placed(path, plan.results) if Path(path).is_relative_to(RESULTS) else path


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)
