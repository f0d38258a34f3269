# What a run says at its start and its end.
#
# Snakemake calls `onsuccess` and `onerror` neither in a module nor when there is nothing to do,
# so the ending is tied to the exit of the process.

import atexit
import contextlib

from pfp._benchmark.peers import absence
from pfp._benchmark.summary import summary
from pfp._workflow.ending import print_ending
from pfp._workflow.scratch import sharing_scratch


def end_the_run(project):
    if (jobs := jobs_of_the_run()) is not None:
        with contextlib.chdir(project):
            print_ending(plan, jobs, summary)


if IS_MAIN_PROCESS:
    for name in study.absent_peers():
        logger.warning(f"Warning: new rows of {name} will say absent: {absence(name)}.")
    if not IS_DRY_RUN:
        at_exit = contextlib.ExitStack()
        at_exit.enter_context(sharing_scratch(RESULTS / "scratch"))
        at_exit.callback(end_the_run, Path.cwd())
        atexit.register(at_exit.close)
