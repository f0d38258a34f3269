"""The workflow as `snakedeploy` leaves it: configs and profiles, and a module from a git URL."""

import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
DEPLOYED = """
configfile: "config/config.yaml"

module pfp_bwt:
    snakefile:
        "git+file://{repository}/workflow/Snakefile@v1"
    config:
        config

use rule * from pfp_bwt
"""
HIDE_THE_CHECKOUT = """
import os, sys
sys.path[:] = [path for path in sys.path if not os.path.exists(f"{path}/pfp/__init__.py")]
"""


def test_a_deployed_workflow_plans_the_demo_and_builds_a_config_of_its_own(
    project, genomes, tmp_path
):
    for part in ("workflow", "rules", "envs"):
        shutil.copytree(ROOT / part, tmp_path / part)
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in ("init -q", "add .", "commit -qm rules --no-verify", "tag v1"):
        subprocess.run([*git, *command.split()], check=True)
    shutil.rmtree(project.folder / "resources")
    (project.folder / "Snakefile").unlink()
    (project.folder / "workflow").mkdir()
    project.write("workflow/Snakefile", DEPLOYED.format(repository=tmp_path))

    assert project.planned(config=None).keys() >= {"bwt", "report", "all"}

    datasets = {"d": {"file": project.write("a.fa", f">c\n{genomes.reference}\n")}}
    project.configure({"datasets": datasets, "build": {"datasets": "d", "outputs": "bwt"}})
    ending = " all\nResult: results/collections.html\nResult: results/build/d.bwt (verified)\n"
    assert project.console().endswith(ending)
    built = (project.folder / "results/build/d.bwt").read_bytes()
    assert built == genomes.bwt(genomes.text([genomes.reference]))


def test_a_checkout_without_the_package_can_be_linted_and_says_what_it_lacks(project, tmp_path):
    for part in ("workflow", "rules", "envs"):
        shutil.copytree(ROOT / part, project.folder / part)
    shutil.copy(ROOT / "Snakefile", project.folder)
    (tmp_path / "sitecustomize.py").write_text(HIDE_THE_CHECKOUT)
    project.environment["PYTHONPATH"] = str(tmp_path)
    assert "good condition" in project.console("--lint", config=None)
    printed = project.console(config=None, status=1)
    assert "Python finds no module pfp. Install pfp-bwt" in printed
