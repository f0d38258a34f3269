"""The log messages of Snakemake and its executors that have no event, and are known by wording.

tests/workflow/test_internals.py fails when one of them is no longer in Snakemake's source.
"""

import re

# Errors that only repeat that a job failed. The workflow's ending gives the cause.
ECHOES = ("CalledProcessError", "a job execution failed", "job did not complete successfully")
CHATTER = ("Assuming unrestricted", "Config file ")
# Why no job starts, or why the run stands still.
NEWS = ("Nothing to be", "Terminating", "Will exit", "Waiting at most", "Creating conda")
# Every remote executor ends its errors with this sentence.
ADVICE = "For further error details"
# Of the Slurm executor, which tests/cluster/test_slurm.py runs.
SUBMITTED = re.compile(r"Job (\d+) has been submitted with SLURM jobid (\S+) \(log: (.*)\)\.")
_COMMAND = "sbatch call:"


def cluster_error(message: str | None) -> str:
    """An executor's error on one line, without the command that it ran."""
    return " ".join((message or "").partition(ADVICE)[0].partition(_COMMAND)[0].split())
