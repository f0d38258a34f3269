"""What a reader needs in order to trust or repeat a study."""

import csv
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pfp._base.cells import from_cell
from pfp._benchmark.peers import describe_peer
from pfp._benchmark.steps import Record
from pfp._benchmark.study import Study
from pfp._benchmark.tables import Row
from pfp._net.locations import redacted
from pfp._version import __version__
from pfp._workflow.files import shown
from pfp._workflow.json_files import read_json
from pfp._workflow.messages import distinct

_LIBRARIES = ("numba", "llvmlite", "numpy", "pydivsufsort", "pysam")


def provenance(study: Study, timed: list[Row], idle: Record, snakemake_version: str) -> Record:
    machines = {str(row["hardware"]): row["hardware"] for row in timed if "hardware" in row}
    # Runs are kept when pfp-bwt is upgraded, so a study may span versions.
    ours = sorted({row["version"] for row in timed if "version" in row}) or [__version__]
    # So are a peer's, whose program need no longer be there.
    peers = {row["method"]: row["program"] for row in timed if "program" in row}
    count = study.config["experiments"].get("count")
    return {
        "schema_version": 1,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "pfp-bwt": ", ".join(ours),
            "python": platform.python_version(),
            "snakemake": snakemake_version,
            **{library: version(library) for library in _LIBRARIES},
        },
        "peers": [
            peers.get(name) or describe_peer(name, program)
            for name, program in study.peer_programs.items()
        ],
        "hardware": list(machines.values()),
        "idle": idle,
        "overlap": study.config["overlap"],
        "seeds": {"patterns": count["seed"]} if count else {},
        "datasets": [_dataset(study, *item) for item in study.checksum_tables().items()],
        "config": _without_secrets(study.config | {"threads": study.threads}),
    }


def _dataset(study: Study, slug: str, checksums: str) -> Record:
    dataset = study.datasets[slug]
    with Path(checksums).open(encoding="utf-8", errors="replace", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    collections = (c for group in study.collections.values() for c in group if c.dataset == slug)
    descriptions = (read_json(collection.file("collection.json")) for collection in collections)
    return {
        "name": dataset.name,
        "kind": dataset.kind,
        "description": dataset.entry.get("description") or None,
        "direct": dataset.entry.get("direct", False),
        "inputs": [
            {"source": shown(from_cell(row["source"])), "sha256": row["sha256"]} for row in rows
        ],
        "warnings": distinct(text for each in descriptions for text in each.get("warnings", [])),
    }


def _without_secrets(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_secrets(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_secrets(item) for item in value]
    return redacted(value) if isinstance(value, str) else value
