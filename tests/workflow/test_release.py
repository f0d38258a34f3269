"""What the releases promised: their config keys, tables and paths, and the projects they wrote."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
import yaml

import pfp
from pfp._benchmark.tables import COLUMNS

ROOT = Path(__file__).parents[2]
RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text())
BOTH = pytest.mark.parametrize("pins", [RELEASED, RELEASED["later"]], ids=["8c0b0f9", "768f769"])


@pytest.fixture(scope="module")
def dry_run(new_project, genomes):
    """What Snakemake plans for a config of released keys."""
    project = new_project()
    for name in ("a.fa", "b.fa", "text.txt"):
        project.write(name, f">19\n{genomes.reference}\n")
    project.write("panel.vcf", genomes.panel(2)[0])
    project.write("sheet.csv", "path\na.fa\n")

    def run(config):
        project.configure(config)
        return project.run("-n", "--printshellcmds")

    return run


@BOTH
def test_every_config_key_keeps_its_meaning(dry_run, pins):
    printed = dry_run(pins["config"])
    commands = [set(line.split()) for line in printed.splitlines() if "pfp " in line]
    lost = [c for c in pins["commands"] if not any(map(set(c.split()).issubset, commands))]
    assert lost == []
    assert ("verify_build" in printed) == pins["config"]["build"].get("verify", True)


def test_the_defaults_stay(plan):
    def released_part(value, pinned):
        if not isinstance(pinned, dict):
            return value
        return {key: released_part(value[key], item) for key, item in pinned.items()}

    Path("text.txt").write_text("text")
    given, filled = RELEASED["defaults"].values()
    study = plan(given)
    assert released_part(study.config, filled) == filled
    assert (study.threads, study.plan.setting) == (1, (10, 100))  # of what is measured


@BOTH
def test_every_result_keeps_its_path(dry_run, pins):
    config = pins["config"]
    printed = dry_run(config | {"build": config["build"] | {"verify": True}, "shards": 2})
    lines = (line.strip() for line in printed.splitlines())
    outputs = {word.rstrip(",") for line in lines if line[:7] == "output:" for word in line.split()}
    paths = pins["paths"] + [f"tables/{name}.tsv" for name in RELEASED["tables"]]
    assert [path for path in paths if f"results/{path}" not in outputs] == []


@pytest.mark.parametrize("table", RELEASED["tables"])
def test_a_table_keeps_its_columns_in_their_places(table):
    released = RELEASED["tables"][table].split()
    today = [f"{column}:{kind.__name__}" for column, kind in COLUMNS[table].items()]
    assert today[: len(released)] == released


@pytest.fixture
def written_by(project, tmp_path):
    """Make `project` what the `pfp init` of a commit writes. That commit is left in tmp_path."""

    def written_by(commit):
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
        if archive.returncode:
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop("it needs the git history")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extraction_filter = getattr(tarfile, "data_filter", None)
            files.extractall(tmp_path)
        shutil.rmtree(project.folder)
        command = [sys.executable, "-m", "pfp", "init", project.folder]
        subprocess.run(command, cwd=tmp_path, check=True)
        config = "config/config.yaml"
        assert (project.folder / config).read_bytes() == (tmp_path / config).read_bytes()
        return project

    return written_by


def test_a_project_of_768f769_runs_with_its_own_rules_and_then_with_todays(
    written_by, genomes, tmp_path
):
    project = written_by("768f769")
    assert project.planned(config=None).keys() >= {"build", "bwt", "report"}
    includes_todays_rules = (project.folder / "Snakefile").read_text()
    for part in ("workflow", "rules", "envs"):
        shutil.copytree(tmp_path / part, project.folder / part)
    shutil.copy(tmp_path / "Snakefile", project.folder)

    sequences = [genomes.relative() for _ in range(2)]
    files = [project.write(f"{n}.fa", f">c{n}\n{sequences[n]}") for n in (0, 1)]
    config = {
        "datasets": {"g": {"genomes": files}, "f": {"file": files[0]}},
        "build": {"datasets": ["g", "f"]},
        "experiments": {"sweep": {"collections": {"g": "all"}, "w": 10, "p": 100}},
    }
    project.configure(config)
    everything = config | {"build": {"datasets": ["g", "f"], "outputs": "movi"}, "shards": 2}
    project.write("everything.json", json.dumps(everything))
    assert project.planned(config="everything.json")["shard_parse"] == 4
    assert "Result: results/build/g.pfi (verified)" in project.console()
    assert pfp.Index.load(project.folder / "results/build/g.pfi").count(sequences[1]) == 1
    assert {row["bwt_sha256"] for row in project.table("verification")} == {
        genomes.digest(genomes.text(sequences))
    }

    project.write("Snakefile", includes_todays_rules)
    printed = project.console()
    assert "Result: results/build/g.pfi (verified)" in printed
    assert "Result: results/collections.html" in printed
    assert not re.search(r"\] \S+ (build|bwt|simplebwt) dataset=", printed)


def test_a_project_of_8c0b0f9_keeps_running_its_own_rules(written_by, genomes):
    project = written_by("8c0b0f9")
    assert (project.folder / "rules/common.smk").exists()
    results = project.folder / "results"
    sequences = [genomes.relative() for _ in range(2)]
    vcf, haplotypes = genomes.panel(1)
    people = {"collections": {"people": [2]}}
    config = {
        "datasets": {
            "g": {"genomes": [project.write(f"{n}.fa", f">c{n}\n{sequences[n]}") for n in (0, 1)]},
            "people": {
                "reference": project.write("reference.fa", f">19\n{genomes.reference}\n"),
                "vcf": project.write("panel.vcf", vcf),
            },
        },
        "build": {"datasets": ["g"], "locate": True},
        "experiments": {
            "sizes": people | {"settings": [{"w": 10, "p": 100}]},
            "bwt": people | {"settings": [{"w": 10, "p": 100}]},
            "count": people | {"patterns": 5, "length": 20},
            "stages": people,
        },
        "peers": {"bigbwt": {"path": "nowhere"}},
        "overlap": True,
    }
    project.configure(config)
    assert "Result: results/report.html" in project.run()
    index = (results / "build/g.pfi").read_bytes()
    assert pfp.Index.load(results / "build/g.pfi").count(sequences[1]) == 1
    assert (results / "build/g.pfi.verified").exists()
    digests = {row["bwt_sha256"] for row in project.table("verification")} - {None}
    assert digests == {genomes.digest(genomes.text(haplotypes))}
    statuses = {row["method"]: row["status"] for row in project.table("bwt")}
    assert statuses == {"pfbwt": "ok", "simplebwt": "ok", "bigbwt": "absent"}
    assert "simplebwt" in (results / "report.html").read_text()
    provenance = json.loads((results / "tables/provenance.json").read_text())
    assert set(provenance) >= set(RELEASED["provenance"])

    shutil.rmtree(results / "build")
    project.configure(config | {"shards": 2, "experiments": {}})
    assert "shard_gather" in project.run()
    assert (results / "build/g.pfi").read_bytes() == index
