"""Timing `pfp` and other programs as whole processes."""

import logging
import os
import platform
import shlex
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import psutil

from pfp._base.errors import PfpError
from pfp._benchmark.tables import OUT_OF_MEMORY, TIMEOUT
from pfp._workflow.kernels import compile_kernels, cpu_facts, kernels_in
from pfp._workflow.launching import STOPWATCH, check_status, pfp_command
from pfp._workflow.layout import SCRATCH

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.25
_SECONDS_TO_DIE = 5


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int


class Limits(NamedTuple):
    seconds: float
    memory_bytes: int


class NoResult(Exception):
    """A method gave no figures. `status` is that of its row, and the message its note."""

    def __init__(self, status: str, note: str) -> None:
        super().__init__(note)
        self.status = status


def time_command(
    command: Sequence[str], threads: int, limits: Limits | None = None, **popen_options: Any
) -> tuple[int, Timing]:
    """The exit status and cost of a command, whose output goes where its errors go."""
    log.info("timing: %s", shlex.join(command))
    # Snakemake sets this to the cores that the job holds, and libdivsufsort would use them all.
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    with psutil.Popen(
        [sys.executable, *STOPWATCH, *command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        env=environment,
        **popen_options,
    ) as stopwatch:
        if limits:
            _enforce(stopwatch, limits)
        figures = stopwatch.stdout.read().split()
    if not figures:
        raise PfpError(f"the process that timed {command[0]} was killed")
    status, seconds, cpu_seconds, peak_bytes = figures
    return int(status), Timing(float(seconds), float(cpu_seconds), int(peak_bytes))


def time_pfp(arguments: Sequence[object], threads: int) -> Timing:
    """The cost of a `pfp` command that compiles nothing."""
    command = pfp_command(arguments)
    cache = compile_kernels()
    compiled = kernels_in(cache)
    status, timing = time_command(command, threads)
    if status == 0 and not compiled.issuperset(kernels_in(cache)):
        log.info("a kernel was compiled meanwhile, so that run does not count")
        status, timing = time_command(command, threads)
    check_status(arguments, status)
    return timing


def hardware() -> dict[str, Any]:
    return {
        "cpu": cpu_facts().get("model name") or platform.processor() or platform.machine(),
        "cores": os.cpu_count(),
        "memory_bytes": psutil.virtual_memory().total,
        "system": platform.platform(),
    }


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A folder beside the results, because the system's temporary one is often small."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=SCRATCH) as folder:
        yield Path(folder).absolute()


def _enforce(stopwatch: psutil.Popen, limits: Limits) -> None:
    """Wait for the end, or stop the command and all that it started at the first limit passed."""
    deadline = time.monotonic() + limits.seconds
    while True:
        with suppress(psutil.TimeoutExpired):
            stopwatch.wait(_POLL_SECONDS)
            return
        family = stopwatch.children(recursive=True)
        resident = 0
        for process in family:
            with suppress(psutil.NoSuchProcess):
                resident += process.memory_info().rss
        if resident > limits.memory_bytes:
            budget = f"the memory budget of {limits.memory_bytes / 1e9:g} GB"
            stop = NoResult(OUT_OF_MEMORY, f"stopped at {budget}")
        elif time.monotonic() > deadline:
            stop = NoResult(TIMEOUT, f"stopped at the time limit of {limits.seconds:g} s")
        else:
            continue
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        psutil.wait_procs([*family, stopwatch], _SECONDS_TO_DIE)  # the next job gets their memory
        raise stop
