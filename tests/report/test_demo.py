"""The demo's config, and the digests that may stand in for verifying a BWT."""

import hashlib
from pathlib import Path

import pytest
import yaml
from oracles import bwt

from pfp._benchmark import steps
from pfp._benchmark.estimates import simplebwt_bytes
from pfp._workflow.json_files import write_json

TEXT = b"GATTACAT!GATACAT!GATTAGATA"


def test_every_curve_of_the_demo_has_four_points():
    config = yaml.safe_load((Path(__file__).parents[2] / "config/config.yaml").read_text())
    experiments = config["experiments"]
    curves = {name: entry["collections"]["chr20"] for name, entry in experiments.items()}
    curves["sweep"] = experiments["sweep"]["p"]
    budget = config["memory_budget_gb"] * 1e9
    curves["simplebwt"] = [size for size in curves["bwt"] if simplebwt_bytes(3e6 * size) <= budget]
    assert [name for name, points in curves.items() if len(points) < 4] == []


@pytest.mark.parametrize("is_outdated", [False, True])
def test_only_the_right_digest_spares_the_verification(
    tmp_path, monkeypatch, caplog, capfd, is_outdated
):
    monkeypatch.chdir(tmp_path)
    Path("text.txt").write_bytes(TEXT)
    digest = hashlib.sha256(bwt(TEXT)).hexdigest()
    known = "0" * 64 if is_outdated else digest
    collection = {"arguments": ["text.txt"], "symbols": len(TEXT), "bwt_sha256": known}
    write_json(Path("collection.json"), collection)
    record = steps.baseline(Path("collection.json"), 1, steps.Protocol(threads=1, repeats=1))
    assert (record["status"], record["bwt_sha256"]) == ("skipped", digest)
    assert ("matches the input" in capfd.readouterr().err) == is_outdated
    assert ("bwt_sha256 in the config" in caplog.text) == is_outdated
    assert ("reference" in record) != is_outdated
