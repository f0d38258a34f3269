# All that the rules need of Snakemake and that it has no documented way to tell.
#
# No other file of rules looks into `workflow`. tests/workflow/test_internals.py checks each value.

import logging
from pathlib import Path

from snakemake.settings.types import DeploymentMethod
from snakemake_interface_logger_plugins.common import LogEvent

from pfp._workflow.ending import Job
from pfp._workflow.snakemake_messages import cluster_error

# False where a cluster's job reads the rules again.
IS_MAIN_PROCESS = workflow.is_main_process
IS_DRY_RUN = workflow.output_settings.dryrun
USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
CONFIG_FILES = workflow.configfiles
# What --configfile and --config gave.
TYPED_CONFIG = workflow.config_settings.overwrite_config
# False in a module that is given only a part of its project's config.
HAS_WHOLE_CONFIG = config is workflow.modifier_stack[0].globals["config"]
# A module's `prefix` or `replace_prefix` moves this folder.
RESULTS = Path(workflow.modifier.path_modifier.replace_prefix("results/"))


def is_one_machine():
    return workflow.local_exec and not workflow.remote_exec


def given_cores():
    """Unlike `workflow.cores`, it also has a value under --lint and --report."""
    return workflow.resource_settings.cores or 1


class ClusterErrors(logging.Handler):
    """Keeps what the executor said of each job that failed, and the logs that it named."""

    by_job = {}

    def emit(self, record):
        facts = vars(record)
        if facts.get("event") == LogEvent.JOB_ERROR and not is_one_machine():
            self.by_job[facts["jobid"]] = cluster_error(facts["rule_msg"]), facts["log"]


logger.addHandler(ClusterErrors())


def jobs_of_the_run():
    """None if no job could run, as under --lint or --unlock."""
    if workflow.scheduler is None:
        return None
    dag = workflow.dag
    jobs = []
    for job in sorted(dag.jobs, key=dag.jobid):
        said, all_logs = ClusterErrors.by_job.get(dag.jobid(job), ("", []))
        jobs.append(
            Job(
                job.rule.name,
                job.wildcards.get("dataset") or job.wildcards.get("search"),
                list(map(str, job.output)),
                list(map(str, job.log)),
                is_current=dag.finished(job) or not dag.needrun(job),
                has_failed=job in workflow.scheduler.failed,
                cluster_said=said,
                cluster_logs=all_logs[len(job.log) :],
            )
        )
    return jobs
