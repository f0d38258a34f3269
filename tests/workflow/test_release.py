"""What the first release promised: its config keys, tables and paths, and the projects it wrote."""

import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest
import yaml

import pfp
from pfp._study.tables import COLUMNS

ROOT = Path(__file__).parents[2]
FIRST_RELEASE = "8c0b0f9"
RELEASED = yaml.safe_load(Path(__file__).with_name("released.yaml").read_text())


@pytest.fixture(scope="module")
def dry_run(new_project, genomes):
    """What Snakemake plans for the config that has every released key."""
    project = new_project()
    for name in ("a.fa", "b.fa", "text.txt"):
        project.write(name, f">19\n{genomes.reference}\n")
    project.write("panel.vcf", genomes.panel(2)[0])
    project.write("sheet.csv", "path\na.fa\n")

    def run(**changes):
        project.configure(RELEASED["config"] | changes)
        return project.run("-n", "--printshellcmds")

    return run


def test_every_config_key_keeps_its_meaning(dry_run):
    printed = dry_run()
    commands = [set(line.split()) for line in printed.splitlines() if "pfp " in line]
    lost = [c for c in RELEASED["commands"] if not any(map(set(c.split()).issubset, commands))]
    assert lost == []
    assert "verify_build" not in printed


def test_the_defaults_stay(plan):
    def released_part(value, pinned):
        if not isinstance(pinned, dict):
            return value
        return {key: released_part(value[key], item) for key, item in pinned.items()}

    Path("text.txt").write_text("text")
    given, filled = RELEASED["defaults"].values()
    assert released_part(plan(given).config, filled) == filled


def test_every_result_keeps_its_path(dry_run):
    printed = dry_run(build=RELEASED["config"]["build"] | {"verify": True}, shards=2)
    lines = (line.strip() for line in printed.splitlines())
    outputs = {word.rstrip(",") for line in lines if line[:7] == "output:" for word in line.split()}
    paths = RELEASED["paths"] + [f"tables/{name}.tsv" for name in RELEASED["tables"]]
    assert [path for path in paths if f"results/{path}" not in outputs] == []


@pytest.mark.parametrize("table", RELEASED["tables"])
def test_a_table_keeps_its_columns_in_their_places(table):
    released = RELEASED["tables"][table].split()
    today = [f"{column}:{kind.__name__}" for column, kind in COLUMNS[table].items()]
    assert today[: len(released)] == released


@pytest.fixture(scope="module")
def old_project(new_project, tmp_path_factory):
    """A project as the first release's own `pfp init` writes it."""
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("it needs the git history")
    release = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(release)
    project = new_project()
    for part in ("config", "profiles", "resources"):
        shutil.rmtree(project.folder / part)
    (project.folder / "Snakefile").unlink()
    subprocess.run([sys.executable, "-m", "pfp", "init", project.folder], cwd=release, check=True)
    common = "rules/common.smk"
    assert (project.folder / common).read_bytes() == (release / common).read_bytes()
    return project


def test_a_project_of_the_first_release_keeps_running(old_project, genomes):
    project, results = old_project, old_project.folder / "results"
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
