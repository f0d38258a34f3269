"""What a reader needs in order to trust or repeat a study."""

import csv
import platform
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pfp._base.cells import write_tsv
from pfp._net.locations import redacted
from pfp._study.peers import describe_peer
from pfp._study.plan import Study
from pfp._study.steps import Record, file_digest
from pfp._study.tables import Row
from pfp._system.output import open_output
from pfp._version import __version__

_LIBRARIES = ("numba", "llvmlite", "numpy", "pydivsufsort", "pysam")


def write_checksums(sources: Iterable[str], paths: Iterable[Path], output: Path) -> None:
    """The two columns that the record of `pfp fetch genomes` has too."""
    with open_output(output) as stream:
        rows = zip(map(redacted, sources), map(file_digest, paths), strict=True)
        write_tsv(stream, ("source", "sha256"), rows)


def provenance(study: Study, timed: list[Row], idle: Record, snakemake_version: str) -> Record:
    machines = {str(row["hardware"]): row["hardware"] for row in timed if "hardware" in row}
    # Runs are kept when pfp-bwt is upgraded, so a study may span versions.
    ours = sorted({row["version"] for row in timed if "version" in row}) or [__version__]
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
        "peers": [describe_peer(name, program) for name, program in study.peer_programs.items()],
        "hardware": list(machines.values()),
        "idle": idle,
        "overlap": study.config["overlap"],
        "seeds": {"patterns": count["seed"]} if count else {},
        "datasets": [_dataset(study, *item) for item in study.checksum_tables().items()],
        "config": _without_secrets(study.config),
    }


def _dataset(study: Study, slug: str, checksums: str) -> Record:
    dataset = study.datasets[slug]
    with Path(checksums).open(encoding="utf-8", errors="replace", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t"))
    return {
        "name": dataset.name,
        "kind": dataset.kind,
        "description": dataset.entry.get("description"),
        "direct": dataset.entry.get("direct", False),
        "inputs": [{"source": _as_given(row["source"]), "sha256": row["sha256"]} for row in rows],
    }


def _as_given(cell: str) -> str:
    """A source without the table's guard against formulas, or the working folder in front."""
    return cell.removeprefix("'").removeprefix(f"{Path.cwd()}/")


def _without_secrets(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_secrets(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_secrets(item) for item in value]
    return redacted(value) if isinstance(value, str) else value
