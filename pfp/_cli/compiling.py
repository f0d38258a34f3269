"""`pfp compile`: filling the kernel cache, in a process a core since Numba compiles on one."""

import logging
import subprocess
from typing import Annotated

import typer

from pfp._base.errors import PfpError
from pfp._cli.exercises import exercises, run_exercise
from pfp._cli.options import DEFAULT_THREADS, Threads
from pfp._kernels.folder import cache_folder
from pfp._system.progress import progress
from pfp._system.threads import ordered_map
from pfp._workflow.launching import pfp_command

log = logging.getLogger(__name__)


def compile_kernels(
    threads: Threads = DEFAULT_THREADS,
    for_large_inputs: Annotated[bool, typer.Option("--packed/--no-packed", hidden=True)] = True,
    exercise: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Compile all kernels now, so that no later command waits for the compiler."""
    chosen = exercises(for_large_inputs=for_large_inputs)
    if exercise is not None:
        run_exercise(chosen[exercise])
        return
    log.info("compiling the kernels that this machine lacks; the first time, this takes minutes")
    with progress("Compiling", len(chosen)) as advance:
        for _ in ordered_map(_in_a_process, range(len(chosen)), threads):
            advance(1)
    log.info("the kernels are in %s", cache_folder())


def _in_a_process(exercise: int) -> None:
    command = pfp_command(["compile", "--exercise", exercise])
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    if done.returncode:
        cause = done.stderr.strip() or "it was killed, perhaps for its memory; try a smaller -t"
        raise PfpError(f"compiling failed: {cause}")
