from collections.abc import Sequence

from pfp._benchmark.summary import summary
from pfp._study.plan import Study
from pfp._workflow import ending
from pfp._workflow.ending import Job

__all__ = ["Job", "print_ending"]


def print_ending(study: Study, jobs: Sequence[Job]) -> None:
    ending.print_ending(study.plan, jobs, summary)
