"""The undocumented parts of Snakemake that the rules use are in one file, and still work."""

import json
import re
from pathlib import Path

import snakemake
import snakemake_interface_executor_plugins

from pfp._workflow import snakemake_messages as known

ROOT = Path(__file__).parents[2]
PROBE = """
include: {internals!r}

import atexit, json

def tell():
    jobs = [(job.rule, job.outputs, job.is_current, job.has_failed) for job in jobs_of_the_run()]
    print("found", json.dumps([
        IS_MAIN_PROCESS, IS_DRY_RUN, USES_CONDA, [Path(path).name for path in CONFIG_FILES],
        TYPED_CONFIG, HAS_WHOLE_CONFIG, str(RESULTS), is_one_machine(), given_cores(), jobs,
    ]))

atexit.register(tell)

rule bad:
    input: "good"
    shell: "false"

rule good:
    output: touch("good")
"""
MODULE = """
module probe:
    snakefile: "probe.smk"
    config: config["part"]
    prefix: "sub"

use rule * from probe
"""


def test_no_other_rules_look_into_the_workflow_object():
    paths = [*ROOT.glob("rules/*.smk"), ROOT / "workflow/Snakefile"]
    users = [path.name for path in paths if re.search(r"\bworkflow\.(?!rst)\w", path.read_text())]
    assert users == ["internals.smk"]


def test_each_value_is_what_the_rules_take_it_for(project):
    project.write("probe.smk", PROBE.format(internals=str(ROOT / "rules/internals.smk")))
    project.write("Snakefile", MODULE)
    project.configure({"part": {"a": 1}})
    (found,) = re.findall("^found (.*)", project.console(status=1), re.M)
    jobs = [["bad", [], False, True], ["good", ["sub/good"], True, False]]
    settings = [True, False, False, ["mine.yaml"], {"part": {"a": 1}}, False]
    assert json.loads(found) == [*settings, "sub/results", True, 2, jobs]


def test_the_messages_that_are_known_by_their_wording_are_still_snakemakes():
    packages = (snakemake, snakemake_interface_executor_plugins)
    paths = (path for package in packages for path in Path(package.__file__).parent.rglob("*.py"))
    source = "".join(path.read_text() for path in paths)
    phrases = (*known.ECHOES, *known.CHATTER, *known.NEWS, known.ADVICE)
    assert [phrase for phrase in phrases if phrase not in source] == []
