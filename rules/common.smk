# The checked config, and what translates between wildcards and the library.

import json
import shlex
import sys
from pathlib import Path

import snakemake
from snakemake.settings.types import DeploymentMethod

from pfp import PfpError
from pfp._study import estimates
from pfp._study.builds import (
    INPUTS,
    KINDS,
    TOOLS,
    files_of,
    setting_note,
    shard_setting,
)
from pfp._study.config import checked_config, refuse_altered_names
from pfp._study.datasets import FOR_EXPORT, flags
from pfp._study.layout import RUNS, Collection, Run
from pfp._study.measure import LAUNCH
from pfp._study.peers import PEERS
from pfp._study.plan import Study
from pfp._study.project import config_schema, with_demo_files
from pfp._study.tables import COLUMNS


def given_config():
    """A deployed project has merged the demo into a config that should replace it."""
    typed = workflow.config_settings.overwrite_config
    is_whole = config is workflow.modifier_stack[0].globals["config"]
    return with_demo_files(typed if is_whole and "datasets" in typed else config)


# A module's `prefix` or `replace_prefix` moves this folder.
RESULTS = Path(workflow.modifier.path_modifier.replace_prefix("results/"))
try:
    if workflow.is_main_process:
        refuse_altered_names(workflow.configfiles)
    study = Study(checked_config(given_config(), config_schema()), RESULTS)
    if workflow.is_main_process:
        study.check_inputs()
except PfpError as error:
    sys.exit(f"Error: {error}")

# In a rule, `pfp` is the package that planned the run, so it need not be on PATH.
uses_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
launcher = shlex.join(["python" if uses_conda else sys.executable, *LAUNCH])
# The prefix is shared by all modules, so a rule that reads other results sets this itself too.
IN_RESULTS = f"PFP_STUDY_RESULTS={shlex.quote(str(RESULTS))}"
shell.prefix('set -euo pipefail; export {IN_RESULTS}; pfp() {{ {launcher} "$@"; }}; ')

PROTOCOL = flags(threads=study.config["threads"], repeats=study.config["repeats"])
BUILD_SETTING = ["-w", study.config["w"], "-p", study.config["p"]]
TABLES = [f"results/tables/{name}.tsv" for name in COLUMNS]
FIGURES = expand(
    "results/figures/{name}.{kind}",
    name=study.config["experiments"],
    kind=["svg", "png"],
)


wildcard_constraints:
    dataset=r"[\w.-]+",
    size=r"\d+|all",
    w=r"\d+",
    p=r"\d+",
    rows=r"\d+-\d+",
    shard=r"\d+of\d+|\d+\.\d+-\d+",
    part=r"\d+",
    parts=r"\d+",
    kind="|".join(kind for kind in KINDS.values() if kind not in TOOLS),
    export="|".join(TOOLS),
    text=f"({FOR_EXPORT})?",
    folder="runs|inputs",


def dataset_of(wildcards):
    dataset = study.datasets[wildcards.dataset]
    return dataset.for_export() if wildcards.get("text") else dataset


def collection_of(wildcards):
    return Collection(wildcards.dataset, wildcards.size)


def whole_arguments(wildcards):
    return dataset_of(wildcards).arguments(dataset_of(wildcards).whole)


def whole_needs(wildcards):
    return dataset_of(wildcards).needs(dataset_of(wildcards).whole, INPUTS)


def build_options(wildcards):
    return study.builds.options(wildcards.kind)


def parsed_dataset_of(wildcards):
    dataset = dataset_of(wildcards)
    return dataset.for_export() if wildcards.get("export") else dataset


def setting_of_shards(wildcards):
    return shard_setting(parsed_dataset_of(wildcards), study.setting)


def note_of_setting(wildcards):
    """The command with which a sharded build ends."""
    dataset = parsed_dataset_of(wildcards)
    words = [dataset.edition(dataset.whole), *map(str, setting_of_shards(wildcards))]
    return f"echo {shlex.join(words)} > {shlex.quote(str(setting_note(dataset)))}"


def download_of(wildcards):
    return f"results/downloads/{wildcards.key}/{wildcards.name}"


def whole_edition(wildcards):
    return dataset_of(wildcards).edition(dataset_of(wildcards).whole)


def untracked(value):
    """A parameter that cannot change the result, so a new value is no reason to run again.

    Snakemake does not compare a parameter whose function takes `input`.
    """
    return lambda wildcards, input: value(wildcards) if callable(value) else value


def measured_threads(wildcards):
    """On one machine, a measured job holds every core, so that nothing runs beside it."""
    if workflow.local_exec and not workflow.remote_exec and not study.config["overlap"]:
        return workflow.resource_settings.cores or 1
    return study.config["threads"]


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
    if work == "checksum":
        dataset = dataset_of(wildcards)
        return estimates.file_need(work, list(map(dataset.path_of, dataset.sources)))
    if work in estimates.FILE_COSTS:
        return estimates.file_need(work, input)
    shape = shape_of(wildcards, input)
    if work == "baseline":
        return estimates.baseline_need(shape, study.memory_budget)
    if work == "peer":
        limit = study.config["peers"][wildcards.peer]["time_limit_seconds"]
        return estimates.peer_need(shape, study.memory_budget, limit)
    return estimates.need(work, shape, int(wildcards.get("p", study.setting.p)))


def mem_mb(work):
    def estimate(wildcards, input, attempt):
        return need_of(work, wildcards, input).mem_mb(attempt)

    return estimate


def runtime(work, measured=False):
    def estimate(wildcards, input, attempt):
        repeats = study.config["repeats"] if measured else 1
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
