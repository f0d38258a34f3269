# The checked config, and what translates between wildcards and the library.

import json
import os
import shlex
import sys
from pathlib import Path

import snakemake

from pfp import PfpError
from pfp._benchmark.estimates import baseline_need, peer_need
from pfp._benchmark.peers import PEERS
from pfp._benchmark.runs import Run, Subset
from pfp._benchmark.tables import COLUMNS
from pfp._system.cores import usable_cores
from pfp._workflow import estimates
from pfp._workflow.builds import (
    INPUTS,
    KINDS,
    TOOLS,
    files_of,
)
from pfp._workflow.config import checked_config, refuse_altered_names
from pfp._workflow.datasets.base import FOR_EXPORT, FOR_SEARCH
from pfp._workflow.flags import flags
from pfp._workflow.launching import LAUNCH, STOPWATCH
from pfp._workflow.layout import RUNS, job_record, placed
from pfp._workflow.page import page_description
from pfp._workflow.project import config_schema, with_demo_files


def given_config():
    """A deployed project has merged the demo into a config that should replace it."""
    replaces = HAS_WHOLE_CONFIG and "datasets" in TYPED_CONFIG
    return with_demo_files(TYPED_CONFIG if replaces else config)


try:
    if IS_MAIN_PROCESS:
        refuse_altered_names(CONFIG_FILES)
    plan = Plan(checked_config(given_config(), config_schema()), RESULTS)
    study = Study(plan)
    if IS_MAIN_PROCESS:
        plan.check_inputs()
        study.check_settings()
except PfpError as error:
    sys.exit(f"Error: {error}")

# In a rule, `pfp` is the package that planned the run, so it need not be on PATH.
python = "python" if USES_CONDA else sys.executable
launcher = shlex.join([python, *LAUNCH])
stopwatch = shlex.join([python, *STOPWATCH, "--record"])
# The prefix is shared by all modules, so a rule that reads other results sets this itself too.
IN_RESULTS = f"PFP_STUDY_RESULTS={shlex.quote(str(RESULTS))}"
shell.prefix(
    "set -euo pipefail; export {IN_RESULTS}; pfp() {{"
    ' ${{PFP_JOB_RECORD:+{stopwatch} "$PFP_JOB_RECORD"}} {launcher} "$@"; }}; '
)

CLUSTER_THREADS = 8
PROTOCOL = flags(threads=study.threads, repeats=plan.config["repeats"])
BUILD_SETTING = ["-w", plan.config["w"], "-p", plan.config["p"]]
TABLES = [f"results/tables/{name}.tsv" for name in COLUMNS]
FIGURES = expand(
    "results/figures/{name}.{kind}",
    name=plan.config["experiments"],
    kind=["svg", "png"],
)


wildcard_constraints:
    dataset=r"[\w.-]+",
    size=r"\d+|all",
    w=r"\d+",
    p=r"\d+",
    rows=r"(\d+\.)?\d+-\d+",
    shard=r"\d+of\d+|\d+\.\d+-\d+",
    part=r"\d+",
    parts=r"\d+",
    kind="|".join(kind for kind in KINDS.values() if kind not in TOOLS),
    export="|".join(TOOLS),
    text=f"({FOR_EXPORT}|{FOR_SEARCH})?",
    search=r"[\w.-]+",
    sample=r"[\w.-]+",
    folder="runs|inputs",


def build_of(wildcards):
    return plan.build(wildcards.dataset, wildcards.get("kind") or wildcards.export)


def dataset_of(wildcards):
    """The dataset, with the options under which this job reads it."""
    if wildcards.get("kind") or wildcards.get("export"):
        return build_of(wildcards).dataset
    dataset = plan.datasets[wildcards.dataset]
    if wildcards.get("text") == FOR_SEARCH:
        return dataset.for_search()
    return dataset.for_export() if wildcards.get("text") else dataset


def collection_of(wildcards):
    return Subset(wildcards.dataset, wildcards.size)


def whole_arguments(wildcards):
    return dataset_of(wildcards).arguments(dataset_of(wildcards).whole)


def whole_needs(wildcards):
    return dataset_of(wildcards).needs(dataset_of(wildcards).whole, INPUTS)


def build_options(wildcards):
    return build_of(wildcards).options


def parsed_dataset_of(wildcards):
    return (
        build_of(wildcards).parsed if wildcards.get("export") else dataset_of(wildcards)
    )


def batch_of(wildcards):
    """What `pfp study genomes` reads from its standard input."""
    dataset = dataset_of(wildcards)
    return json.dumps([dataset.name, dataset.entry, dataset.rows_now(wildcards.rows)])


def download_of(wildcards):
    return f"results/downloads/{wildcards.key}/{wildcards.name}"


def whole_fingerprint(wildcards):
    return dataset_of(wildcards).fingerprint(dataset_of(wildcards).whole)


def untracked(value):
    """A parameter that cannot change the result, so a new value is no reason to run again.

    Snakemake does not compare a parameter whose function takes `input`.
    """
    return lambda wildcards, input: value(wildcards) if callable(value) else value


def recorded(job):
    """What to put before a `pfp` command, for the page to show its time and memory."""

    def assignment(wildcards):
        path = placed(job_record(job.format(**wildcards)), RESULTS)
        return f"PFP_JOB_RECORD={shlex.quote(path)}"

    return untracked(assignment)


def job_threads(wildcards):
    """The threads of a job that is not measured."""
    if "threads" in plan.config:
        return plan.config["threads"]
    if is_one_machine():
        return given_cores()
    # A cluster's nodes are seldom smaller than the one that submits. A job takes what it was given.
    return min(
        CLUSTER_THREADS, (os.cpu_count() or 1) if IS_MAIN_PROCESS else usable_cores()
    )


@untracked
def stats_of_build(wildcards):
    return build_of(wildcards).stats


@untracked
def genomes_of_build(wildcards):
    return build_of(wildcards).genome_stats


def measured_threads(wildcards):
    """On one machine, a measured job holds every core, so that nothing runs beside it."""
    if is_one_machine() and not plan.config["overlap"]:
        return given_cores()
    return study.threads


def shape_of(wildcards, input):
    """A collection's sizes are known. Those of anything else are guessed from its files."""
    if input.get("collection"):
        return estimates.Shape.read(str(input.collection))
    dataset = parsed_dataset_of(wildcards)
    if wildcards.get("shard"):
        return dataset.guess_shard_shape(wildcards.shard)
    return dataset.guess_shape(wildcards.get("size", dataset.whole))


def need_of(work, wildcards, input):
    if work == "little":
        return estimates.Need()
    if work == "download":
        return estimates.download_need(wildcards.get("rows"))
    if work == "query":
        files = plan.searches[wildcards.search].files(wildcards.get("sample"))
        return estimates.search_need(str(input.built), files)
    if work == "checksum":
        dataset = dataset_of(wildcards)
        return estimates.file_need(work, list(map(dataset.path_of, dataset.sources)))
    if work in estimates.FILE_COSTS:
        return estimates.file_need(work, input)
    shape = shape_of(wildcards, input)
    if work == "baseline":
        return baseline_need(shape, study.memory_budget)
    if work == "peer":
        limit = plan.config["peers"][wildcards.peer]["time_limit_seconds"]
        return peer_need(shape, study.memory_budget, limit)
    return estimates.need(work, shape, int(wildcards.get("p", plan.setting.p)))


def mem_mb(work):
    def estimate(wildcards, input, attempt):
        return need_of(work, wildcards, input).mem_mb(attempt)

    return estimate


def runtime(work, measured=False):
    def estimate(wildcards, input, attempt):
        repeats = plan.config["repeats"] if measured else 1
        return need_of(work, wildcards, input).minutes(attempt, repeats)

    return estimate


def captioned(path, caption, category):
    """Mark an output for `snakemake --report`."""
    return report(
        path,
        caption=f"../workflow/report/{caption}.rst",
        category=category,
        labels={"name": Path(path).stem},
    )
