"""An estimate, on two cores, of what a command would gain from many.

The command is confined to one core, where all its threads that could run take equal turns. This
process watches from another core. While k threads could run, a machine with enough cores would go
k times as fast. That shows serial work, barriers and waits for the GIL, but not the limits of
memory bandwidth and caches, so the true gain is lower.
"""

import os
import shlex
import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from race import PFP, digest_of, require
from tabulate import tabulate

CORES = 16
_BOTH = "--reverse-complements --locate"
_JOBS = [
    f"index strains {_BOTH}",
    f"index bact.fa {_BOTH}",
    "bwt pacbio.txt",
    "export ropebwt3 strains",
    "mem -l 31 {folder}/bact.pfi bact.fq",
]


def cores(data: Path, rounds: int) -> None:
    """The estimated gain from 16 cores. Outputs must be the same on 1, 3 and 64 threads."""
    rows = []
    with TemporaryDirectory(dir=data) as folder:
        run = partial(subprocess.run, shell=True, cwd=data, check=True)
        run(f"{PFP} index bact.fa {_BOTH} -o {folder}/bact.pfi")
        for job in _JOBS:
            command = f"{PFP} {job.format(folder=folder)} -o {folder}/out"
            estimates, digests = [], set()
            for _ in range(rounds):
                estimates.append(_estimate(f"{command} -t {CORES}", data))
                digests.add(_taken_outputs(Path(folder)))
            for threads in (1, 3, 64):
                run(f"{command} -t {threads}")
                digests.add(_taken_outputs(Path(folder)))
            require(len(digests) == 1, f"{job} depends on the threads")
            rows.append([job.replace("{folder}/", ""), *sorted(estimates)[rounds // 2]])
    print(tabulate(rows, ["job", "gain", "seconds on one core", f"on {CORES}"], "github", ".1f"))


def _taken_outputs(folder: Path) -> tuple[str, ...]:
    """Their digests. They are removed, since replacing a file makes ext4 wait for the disk."""
    paths = sorted(folder.glob("out*"))
    digests = tuple(map(digest_of, paths))
    for path in paths:
        path.unlink()
    return digests


def _estimate(command: str, folder: Path) -> tuple[float, float, float]:
    samples = list(watched(shlex.split(command), folder))
    on_one = sum(seconds for seconds, _ in samples)
    on_many = sum(seconds / min(max(ready, 1), CORES) for seconds, ready in samples)
    return on_one / on_many, on_one, on_many


def watched(command: list[str], folder: Path) -> Iterator[tuple[float, int]]:
    """Short spans of time, each with the number of threads that could run at its end."""
    allowed = os.sched_getaffinity(0)
    own, other, *_ = allowed
    confine = partial(os.sched_setaffinity, 0, {other})
    with subprocess.Popen(command, cwd=folder, preexec_fn=confine) as process:
        os.sched_setaffinity(0, {own})
        before = time.perf_counter()
        while process.poll() is None:
            time.sleep(0.001)
            ready, now = _ready_threads(process.pid), time.perf_counter()
            yield now - before, ready
            before = now
    os.sched_setaffinity(0, allowed)
    require(process.returncode == 0, shlex.join(command))


def _ready_threads(process: int) -> int:
    count = 0
    for thread in Path(f"/proc/{process}/task").iterdir():
        with suppress(OSError):  # it has ended
            count += b") R " in (thread / "stat").read_bytes()
    return count
