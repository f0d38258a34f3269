"""The package as a user gets it: in a new environment, away from the checkout."""

import csv
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]

SMALL_JOB = {
    "datasets": {
        "people": {"reference": "resources/region.fa.gz", "vcf": "resources/panel.vcf.gz"}
    },
    "experiments": {"bwt": {"collections": {"people": [2]}, "settings": [{"w": 10, "p": 100}]}},
}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*")}


def wheel(folder):
    """The working tree, with the pinned dependencies."""
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    return [*folder.glob("*.whl"), "--constraint", ROOT / "requirements.txt"]


def git_url(_folder):
    """The last commit, with the newest dependencies that the ranges allow."""
    return [f"git+{ROOT.as_uri()}"]


def wheel_alone(folder):
    """The same, but its dependencies are borrowed from this environment, which is far quicker."""
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return [*wheel(folder), "--no-deps", "--ignore-installed"]


@pytest.mark.parametrize(
    "source",
    [wheel_alone, *(pytest.param(each, marks=pytest.mark.install) for each in (wheel, git_url))],
)
def test_init_gives_a_project_that_runs_the_main_job(source, tmp_path, pfp_cli):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    environment = os.environ | {"PATH": f"{tmp_path}/env/bin{os.pathsep}{os.environ['PATH']}"}
    environment.pop("PYTHONPATH", None)
    outside = {"cwd": tmp_path, "env": environment}
    run("python", "-m", "pip", "install", *source(tmp_path), **outside)
    location = run("python", "-c", "import pfp; print(pfp.__file__)", **outside)
    assert location.startswith(f"{tmp_path}/env/")

    project = tmp_path / "my project"
    run("pfp", "init", project, **outside)
    pfp_cli("init", tmp_path / "from checkout")
    assert files_in(project) == files_in(tmp_path / "from checkout")

    inside = outside | {"cwd": project}
    snakemake = ["python", "-m", "snakemake"] if source is wheel_alone else ["snakemake"]
    assert "Job stats" in run(*snakemake, "--cores", "8", "--dry-run", **inside)
    if source is wheel_alone:  # whose dependencies run the workflow in many other tests
        assert run("pfp", "-q", "bwt", "-", "-o", "-", input="banana", **inside) == "annb\0aa"
        return
    (project / "config/config.yaml").write_text(yaml.safe_dump(SMALL_JOB))
    run(*snakemake, "--cores", "8", "--show-failed-logs", **inside)
    with (project / "results/tables/bwt.tsv").open() as table:
        rows = [(row["method"], row["status"]) for row in csv.DictReader(table, delimiter="\t")]
    assert sorted(rows) == [("pfbwt", "ok"), ("simplebwt", "ok")]
    assert "simplebwt" in (project / "results/report.html").read_text()

    run(*snakemake, "--report", "snakemake.html", **inside)
    assert "bwt.tsv" in (project / "snakemake.html").read_text()
