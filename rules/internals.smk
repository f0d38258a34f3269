# All that the rules need of Snakemake and that it has no documented way to tell.
#
# No other file of rules looks into `workflow`. tests/workflow/test_internals.py checks each value.

from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from pfp._workflow.ending import Job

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


def jobs_of_the_run():
    """None if no job could run, as under --lint or --unlock."""
    if workflow.scheduler is None:
        return None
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
