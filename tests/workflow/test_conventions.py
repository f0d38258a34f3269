import hashlib
import re
import tomllib
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]


def test_every_job_declares_its_needs():
    sources = "".join(path.read_text() for path in ROOT.glob("rules/*.smk"))
    rules = re.split(r"^rule ", sources, flags=re.M)[1:]
    assert len(rules) > 20
    for rule in rules:
        for directive in ("threads:", "mem_mb=", "runtime=", "log:", "envs/pfp.yaml"):
            assert directive in rule, rule


def test_the_conda_environment_agrees_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    python, _, pip = yaml.safe_load((ROOT / "envs/pfp.yaml").read_text())["dependencies"]
    needed = [line for line in project["dependencies"] if not line.startswith("snakemake")]
    assert sorted(pip["pip"]) == sorted(needed)
    assert python.startswith(f"python {project['requires-python']},")


def test_the_demo_data_is_small_and_as_recorded():
    folder = ROOT / "resources"
    assert sum(path.stat().st_size for path in folder.iterdir()) <= 5_000_000
    recorded = dict(line.split()[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    found = {path.name: hashlib.sha256(path.read_bytes()) for path in folder.glob("*.gz")}
    assert recorded == {name: digest.hexdigest() for name, digest in found.items()}


def test_the_demo_has_every_experiment_and_fifty_haplotypes(plan, monkeypatch):
    monkeypatch.chdir(ROOT)
    study = plan(yaml.safe_load(Path("config/config.yaml").read_text()))
    assert all(study.collections.values())
    assert ("chr20", "50") in study.collections["bwt"]


def test_a_config_error_is_one_message(project):
    printed = project.run("-n", "--config", "shard=2", config=None, status=1)
    assert "there is no key 'shard'; the nearest is 'shards'" in printed
    assert "Traceback" not in printed
