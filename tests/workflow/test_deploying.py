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
    assert project.console().endswith("[6/6] all\nResult: results/build/d.bwt (verified)\n")
    built = (project.folder / "results/build/d.bwt").read_bytes()
    assert built == genomes.bwt(genomes.text([genomes.reference]))
