"""Comparing every run of a collection with the baseline."""

from collections.abc import Sequence
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._benchmark.steps import Record
from pfp._benchmark.tables import OK, WRONG_OUTPUT
from pfp._workflow.json_files import read_json


def verify(baseline_path: Path, paths: Sequence[Path]) -> dict[str, Record]:
    """What was checked of each run, by its name. Only a peer may fail without raising an error."""
    baseline = read_json(baseline_path)
    stand_in = baseline.get("reference", "a BWT checked against the input")
    reference = "simplebwt's" if baseline["status"] == OK else stand_in
    records = {path.stem: read_json(path) for path in paths}
    samples = {tuple(r["samples_sha256"]) for r in records.values() if "samples_sha256" in r}
    verdicts = {}
    for name, record in records.items():
        if record["status"] == WRONG_OUTPUT:
            verdicts[name] = {"check": record["note"], "passed": False}
        elif "check" in record:
            verdicts[name] = {"check": record["check"], "passed": True}
        elif record["status"] == OK:
            checks = {}
            if "bwt_sha256" in record:
                checks[f"BWT equals {reference}"] = record["bwt_sha256"] == baseline["bwt_sha256"]
            if "samples_sha256" in record:
                checks["samples of bwtscan and direct agree"] = len(samples) == 1
            if "not_found" in record:
                checks["every pattern is found"] = record["not_found"] == 0
            if failed := [check for check, passed in checks.items() if not passed]:
                place = baseline_path.with_name(f"{name}.json")
                raise PfpError(f"{place}: this check failed: {failed[0]}")
            digest = record.get("bwt_sha256")
            verdicts[name] = {"check": "; ".join(checks), "passed": True, "bwt_sha256": digest}
    return verdicts
