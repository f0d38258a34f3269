"""An experiment in a module with a prefix, beside a build, and what later changes redo of it."""

import json
import os
import sys
import time
from types import SimpleNamespace

import pytest

from pfp._benchmark.tables import read_table
from pfp._study.project import SNAKEFILE

MODULE = f"""
module pfp:
    snakefile: {SNAKEFILE!r}
    config: config
    prefix: "sub"

use rule * from pfp as pfp_*
"""
# It waits in its scratch folder until it is told to go on.
PEER = """#!{python} -S
import os, time
open({folder!r} + "/started", "w").close()
deadline = time.time() + 600
while not os.path.exists({folder!r} + "/go") and time.time() < deadline:
    time.sleep(0.05)
open("text.bwt", "wb").write({bwt!r})
"""
ONLY_THE_REPORT = {"pfp_tables": 1, "pfp_report": 1, "pfp_all": 1}


@pytest.fixture(scope="module")
def ran(new_project, genomes):
    project = new_project()
    folder = project.folder
    project.write("Snakefile", MODULE)
    vcf, haplotypes = genomes.panel(1)
    bwt = genomes.bwt(genomes.text(haplotypes))
    (folder / "bin").mkdir()
    project.write("bin/bigbwt", PEER.format(python=sys.executable, folder=str(folder), bwt=bwt))
    (folder / "bin/bigbwt").chmod(0o755)
    people = {
        "reference": project.write("reference.fa", f">19\n{genomes.reference}\n"),
        "vcf": project.write("panel.vcf", vcf.replace("|", "/")),
    }
    datasets = {"people": people, "listed": {"genomes": "reference.fa"}}
    build = {"datasets": list(datasets), "outputs": "bwt", "verify": False}
    project.write("build.json", json.dumps({"datasets": datasets, "build": build}))
    experiment = {"collections": {"people": [2]}, "settings": [{"w": 10, "p": 100}]}
    config = {
        "datasets": datasets,
        "experiments": {"bwt": experiment, "sizes": experiment},
        "peers": {"bigbwt": None},
    }
    project.configure(config)

    without_peer = project.environment
    project.environment = without_peer | {"PATH": f"{folder}/bin:{without_peer['PATH']}"}
    measuring = project.start()
    project.environment = without_peer
    try:
        while not (folder / "started").exists() and measuring.poll() is None:
            time.sleep(0.1)
        project.console(config="build.json")
    finally:
        (folder / "go").touch()
        printed = measuring.communicate()[0]
    assert measuring.returncode == 0, printed
    return SimpleNamespace(project=project, config=config, printed=printed, bwt=bwt)


@pytest.fixture
def project(ran):
    ran.project.configure(ran.config)
    return ran.project


def statuses(project):
    rows = read_table(project.folder / "sub/results/tables", "bwt")
    return {row["method"]: row["status"] for row in rows}


def provenance(project):
    return json.loads((project.folder / "sub/results/tables/provenance.json").read_text())


def test_both_runs_finish_and_keep_within_the_prefix(ran, project):
    assert (project.folder / "sub/results/build/people.bwt").read_bytes() == ran.bwt
    assert statuses(project) == dict.fromkeys(["pfbwt", "simplebwt", "bigbwt"], "ok")
    assert "Result: sub/results/report.html" in ran.printed
    strays = ("results", "logs", "sub/results/scratch")
    assert [name for name in strays if (project.folder / name).exists()] == []


def test_an_unphased_vcf_is_on_the_console_and_in_the_report(ran, project):
    (warning,) = provenance(project)["datasets"][0]["warnings"]
    assert "unphased" in warning
    assert ran.printed.count(f"Warning: people: {warning}\n") == 1
    assert "unphased" in (project.folder / "sub/results/report.html").read_text()


def test_the_memory_budget_redoes_a_measurement_only_if_it_crosses_a_need(ran, project):
    project.configure(ran.config | {"memory_budget_gb": 2})
    assert project.planned() == ONLY_THE_REPORT
    project.configure(ran.config | {"memory_budget_gb": 1e-6})
    assert "pfp_simplebwt" in project.planned()


def test_a_moved_project_without_the_peer_has_nothing_to_do(project):
    project.folder = project.folder.rename(project.folder.with_name("moved"))
    printed = project.console("-n")
    assert "Nothing to be done" in printed
    assert "absent" not in printed


def test_a_dropped_experiment_takes_its_figures_and_leaves_the_peers_row(ran, project):
    project.configure(ran.config | {"experiments": {"bwt": ran.config["experiments"]["bwt"]}})
    project.console()
    figures = project.folder / "sub/results/figures"
    assert {path.name for path in figures.iterdir()} == {"bwt.svg", "bwt.png"}
    assert statuses(project)["bigbwt"] == "ok"
    assert provenance(project)["peers"][0]["sha256"]


def test_an_older_file_in_the_place_of_an_input_is_measured_again(project):
    vcf = project.folder / "panel.vcf"
    vcf.write_text(vcf.read_text().replace("0/1", "1/1"))
    os.utime(vcf, (10**9, 10**9))
    assert project.planned().keys() >= {"pfp_bwt", "pfp_simplebwt", "pfp_peer", "pfp_report"}
