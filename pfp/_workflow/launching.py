"""Starting `pfp` as a process of its own, from this very copy of the package."""

import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from pfp._base.errors import PfpError
from pfp._workflow.messages import warnings_in

PACKAGE = Path(__file__).absolute().parents[1]
# Python's arguments. -P keeps the script's own folder off the import path.
LAUNCH = ["-P", str(PACKAGE / "__main__.py")]
STOPWATCH = ["-I", "-S", str(PACKAGE / "_workflow" / "stopwatch.py")]


def job_cores() -> int:
    """The cores that Snakemake gave this job, for its work that is not measured."""
    given = os.environ.get("OMP_NUM_THREADS", "")
    return int(given) if given.isdecimal() else 1


def run_pfp(*arguments: object, stdout: IO[bytes] | None = None) -> None:
    """Run a `pfp` command that is not measured."""
    check_status(
        arguments, subprocess.call(pfp_command(arguments), stdin=subprocess.DEVNULL, stdout=stdout)
    )


def run_pfp_for_warnings(*arguments: object) -> list[str]:
    """Run a `pfp` command that is not measured, and return what it warned of."""
    done = subprocess.run(pfp_command(arguments), stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    said = done.stderr.decode(errors="replace")
    sys.stderr.write(said)
    check_status(arguments, done.returncode)
    return warnings_in(said)


def pfp_command(arguments: Sequence[object]) -> list[str]:
    return [sys.executable, *LAUNCH, *map(str, arguments)]


def check_status(arguments: Sequence[object], status: int) -> None:
    if status < 0:
        raise PfpError(f"pfp {arguments[0]} was killed by signal {-status}, perhaps for its memory")
    if status > 0:
        raise PfpError(f"pfp {arguments[0]} failed with exit status {status}")
