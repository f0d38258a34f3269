# What a run says at its start and its end.
#
# Snakemake calls `onsuccess` and `onerror` neither in a module nor when there is nothing to do,
# so the ending is tied to the exit of the process.

import atexit
import contextlib

from pfp._study.ending import Job, print_ending
from pfp._study.peers import absence
from pfp._study.scratch import sharing_scratch


def jobs_of_the_run():
    dag = workflow.dag
    return [
        Job(
            job.rule.name,
            job.wildcards.get("dataset"),
            list(map(str, job.output)),
            list(map(str, job.log)),
            is_current=dag.finished(job) or not dag.needrun(job),
            has_failed=job in workflow.scheduler.failed,
        )
        for job in sorted(dag.jobs, key=dag.jobid)
    ]


def end_the_run(project):
    if workflow.scheduler is not None:  # it was no --lint, --unlock or the like
        with contextlib.chdir(project):
            print_ending(study, jobs_of_the_run())


if workflow.is_main_process:
    for name in study.absent_peers():
        logger.warning(f"Warning: new rows of {name} will say absent: {absence(name)}.")
    if not workflow.output_settings.dryrun:
        at_exit = contextlib.ExitStack()
        at_exit.enter_context(sharing_scratch(RESULTS / "scratch"))
        at_exit.callback(end_the_run, Path.cwd())
        atexit.register(at_exit.close)
