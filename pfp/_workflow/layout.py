"""Where the workflow keeps its files. The rules write the same paths with wildcards."""

import hashlib
import os
import re
from pathlib import Path
from typing import NamedTuple

# A workflow that uses ours as a module may move the folder, and the rules then tell their jobs.
RESULTS = Path(os.environ.get("PFP_STUDY_RESULTS", "results"))
# Whatever is large and can be made again. It is emptied when the last run ends.
SCRATCH = RESULTS / "scratch"
RUNS = RESULTS / "runs"
# What builds and searches say of themselves, for the page. No job depends on these files.
STATS = RESULTS / "stats"
PAGE = RESULTS / "collections.html"

WHOLE = "all"


class Setting(NamedTuple):
    w: int
    p: int


def placed(path: str | Path, results: Path) -> str:
    """Where a file that the rules name lies, if `results` is the folder of results."""
    return str(results / Path(path).relative_to(RESULTS))


def job_record(job: str) -> Path:
    """The file with the time and memory of a job, which is named as in `build viruses.pfi`."""
    return STATS / "jobs" / f"{job.replace(' ', '/')}.json"


def portable(source: str | Path) -> str:
    """A path within the project as it stays when the project moves. Anything else is unchanged."""
    source, project = str(source), f"{Path.cwd()}/"
    return f"./{source.removeprefix(project)}" if source.startswith(project) else source


def slug(name: str) -> str:
    """A file name for `name`: itself if it is plain, or else its plain part and a digest."""
    plain = re.sub(r"[^\w.-]+", "_", name, flags=re.A).strip("._-")[:60]
    return name if name and plain == name else f"{plain or 'x'}-{short_hash(name)}"


def short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
