"""Running `pfp` and other programs as whole processes, timed or not."""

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
from typing import IO, Any, NamedTuple

import psutil
from filelock import FileLock

from pfp._base.errors import PfpError
from pfp._kernels.folder import cache_folder
from pfp._study.layout import SCRATCH, fingerprint
from pfp._study.messages import warnings_in
from pfp._study.tables import OUT_OF_MEMORY, TIMEOUT, read_json, write_json

log = logging.getLogger(__name__)

_HERE = Path(__file__).absolute().parent
# -P keeps the script's own folder, with its plainly named modules, off the import path.
LAUNCH = ["-P", str(_HERE / "launch.py")]
_STOPWATCH = [sys.executable, "-I", "-S", str(_HERE / "stopwatch.py")]
_KERNEL_NOTES = Path(".snakemake/pfp/kernels")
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
        [*_STOPWATCH, *command],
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
    command = _pfp(arguments)
    cache = compile_kernels()
    compiled = set(cache.iterdir())
    status, timing = time_command(command, threads)
    if status == 0 and not compiled.issuperset(cache.iterdir()):
        log.info("a kernel was compiled meanwhile, so that run does not count")
        status, timing = time_command(command, threads)
    _check(arguments, status)
    return timing


def run_pfp(*arguments: object, stdout: IO[bytes] | None = None) -> None:
    """Run a `pfp` command that is not measured."""
    _check(arguments, subprocess.call(_pfp(arguments), stdin=subprocess.DEVNULL, stdout=stdout))


def run_pfp_for_warnings(*arguments: object) -> list[str]:
    """Run a `pfp` command that is not measured, and return what it warned of."""
    done = subprocess.run(_pfp(arguments), stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = done.stderr.decode(errors="replace")
    sys.stderr.write(said)
    _check(arguments, done.returncode)
    return warnings_in(said)


def compile_kernels() -> Path:
    """Have the kernels ready for this machine's CPU, and return their cache.

    Even a warm `pfp compile` takes seconds, so each machine leaves a note that it has been done.
    """
    code = sorted(path.stat().st_mtime for path in _HERE.parent.rglob("*.py"))
    homes = [os.environ.get(name) for name in ("PFP_KERNEL_CACHE", "XDG_CACHE_HOME", "HOME")]
    key = (platform.node(), _cpu_facts().get("flags"), sys.prefix, sys.version, code, homes)
    note = _KERNEL_NOTES / f"{fingerprint(key)}.json"
    note.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(note.with_suffix(".lock")):
        with suppress(OSError):
            known = read_json(note)
            if {path.name for path in Path(known["cache"]).iterdir()}.issuperset(known["kernels"]):
                return _use_cache(Path(known["cache"]))
        cache = _use_cache(_writable_cache())
        run_pfp("compile", "--no-packed")  # a build that needs those far outlasts compiling them
        kernels = [path.name for path in cache.iterdir() if not path.name.startswith(".")]
        write_json(note, {"cache": str(cache), "kernels": kernels})
    return cache


def hardware() -> dict[str, Any]:
    return {
        "cpu": _cpu_facts().get("model name") or platform.processor() or platform.machine(),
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


def _pfp(arguments: Sequence[object]) -> list[str]:
    return [sys.executable, *LAUNCH, *map(str, arguments)]


def _check(arguments: Sequence[object], status: int) -> None:
    if status < 0:
        raise PfpError(f"pfp {arguments[0]} was killed by signal {-status}, perhaps for its memory")
    if status > 0:
        raise PfpError(f"pfp {arguments[0]} failed with exit status {status}")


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


def _writable_cache() -> Path:
    """Without a cache to write to, every timed run would compile."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        if os.access(cache_folder(), os.W_OK):
            return cache_folder().absolute()
    cache = (_KERNEL_NOTES / "cache").absolute()
    cache.mkdir(parents=True, exist_ok=True)
    return cache


def _use_cache(cache: Path) -> Path:
    os.environ["PFP_KERNEL_CACHE"] = str(cache)
    return cache


def _cpu_facts() -> dict[str, str]:
    with suppress(OSError):
        first_core = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        pairs = (line.partition(":") for line in first_core.splitlines())
        return {key.strip(): value.strip() for key, _, value in pairs}
    return {}
