"""The runs of our own methods. Each returns a record: its timings, sizes and output's digest."""

import hashlib
import logging
import shutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from pfp._base.errors import PfpError
from pfp._benchmark.collection import input_arguments, survey
from pfp._benchmark.estimates import simplebwt_bytes
from pfp._benchmark.measure import NoResult, hardware, scratch_folder, time_command, time_pfp
from pfp._benchmark.tables import OK, SKIPPED
from pfp._version import __version__
from pfp._workflow.json_files import read_json
from pfp._workflow.launching import job_cores, run_pfp
from pfp._workflow.layout import Setting

log = logging.getLogger(__name__)

Record: TypeAlias = dict[str, Any]

_SIZES = ("dictionary_bytes", "parse_bytes", "runs")
_IDLE_TRIES = 3
_BUILDS = {
    "pfbwt": ["bwt"],
    "simplebwt": ["bwt", "--method", "simplebwt"],
    "rlfm_total": ["index"],
    "direct": ["index", "--locate", "-s", "-e"],
}


class Protocol(NamedTuple):
    threads: int
    repeats: int


def repeat(protocol: Protocol, once: Callable[[Path], tuple[Record, Record]]) -> Record:
    """Call `once` in a fresh folder each time. It returns a timing, and facts that cannot vary."""
    timings, facts = [], []
    for _ in range(protocol.repeats):
        with scratch_folder() as scratch:
            timing, fact = once(scratch)
        timings.append(timing)
        facts.append(fact)
        if fact != facts[0]:
            raise PfpError(f"two repeats gave different results: {facts[0]} and {fact}")
    where = {"hardware": hardware(), "version": __version__}
    return {"status": OK, "threads": protocol.threads, "timings": timings, **facts[0], **where}


def without_result(reason: NoResult, protocol: Protocol) -> Record:
    return {"status": reason.status, "note": str(reason), "threads": protocol.threads}


def parse_sizes(collection: Path, setting: Setting) -> Record:
    options = ["-w", setting.w, "-p", setting.p, "--hash", "bigbwt"]
    return survey(input_arguments(collection) + options)


def build(
    method: str, collection: Path, setting: Setting | None, protocol: Protocol, keep: Path | None
) -> Record:
    """Time one of _BUILDS on the collection, and move its output to `keep` if that is given."""
    options = ["-w", setting.w, "-p", setting.p] if setting else []
    arguments = [*_BUILDS[method], *input_arguments(collection), *options]
    record = _time_build(arguments, protocol, keep)
    if method == "rlfm_total" and keep:
        for timing in record["timings"]:
            timing |= _time_opening(keep)
        record["compressed_bytes"] = _compressed_bytes(keep)
    return record


def encode_index(bwt: Path, protocol: Protocol) -> Record:
    """The paper's `rle` stage: from a plain BWT to a count index."""
    return _time_build(["index", "--from-bwt", bwt], protocol, None)


def scan(bwt: Path, protocol: Protocol) -> Record:
    """The paper's `bwtscan` stage: from a plain BWT to the samples."""

    def once(scratch: Path) -> tuple[Record, Record]:
        timing = time_pfp(["bwtscan", bwt, "-t", 1, "-o", scratch / "out"], 1)
        size = sum(path.stat().st_size for path in scratch.iterdir())
        return timing._asdict(), {"output_bytes": size, **_samples(scratch)}

    return repeat(protocol._replace(threads=1), once)


def baseline(collection: Path, memory_budget: int, protocol: Protocol) -> Record:
    """The digest that all other runs must match: simplebwt's, or that of a proven BWT."""
    needed = simplebwt_bytes(read_json(collection)["symbols"])
    if needed <= memory_budget:
        return build("simplebwt", collection, None, protocol, None)
    note = f"it needs {needed / 1e9:.3g} GB, which is over the memory budget"
    return without_result(NoResult(SKIPPED, note), protocol) | _right_bwt(collection)


def encode(bwt: Path, output: Path) -> Record:
    run_pfp("rle", bwt, "-o", output)
    return {"status": OK, "output_bytes": output.stat().st_size, "bwt_sha256": _bwt_digest(output)}


def count(index: Path, patterns: Path, protocol: Protocol) -> Record:
    def once(scratch: Path) -> tuple[Record, Record]:
        table, stats = scratch / "counts.tsv", scratch / "stats.json"
        options = ["-t", protocol.threads, "-o", table, "--stats", stats]
        timing = time_pfp(["count", index, patterns, *options], protocol.threads)
        with table.open("rb") as rows:
            counts = [int(row.rpartition(b"\t")[2]) for row in rows]
        microseconds = read_json(stats)["seconds"]["search"] * 1e6 / len(counts)
        facts = {"patterns": len(counts), "hits": sum(counts), "not_found": counts.count(0)}
        return timing._asdict() | {"microseconds": microseconds}, facts

    return repeat(protocol, once)


def idle() -> Record:
    """What every measurement includes, whatever its input: the least of a few tries."""
    with scratch_folder() as scratch:
        (scratch / "tiny.txt").write_text("GATTACAT!GATACAT!GATTAGATA")
        tries = range(_IDLE_TRIES)
        timings = {
            "interpreter": min(time_command([sys.executable, "-c", "pass"], 1)[1] for _ in tries),
            "pfp": min(time_pfp(["bwt", scratch / "tiny.txt", "-t", 1], 1) for _ in tries),
        }
    return {
        name: {"seconds": timing.seconds, "peak_bytes": timing.peak_bytes}
        for name, timing in timings.items()
    }


def file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _right_bwt(collection: Path) -> Record:
    """Build the BWT. Unless the config has its digest, verify it against the input."""
    arguments, known = input_arguments(collection), read_json(collection).get("bwt_sha256")
    with scratch_folder() as scratch:
        run_pfp("bwt", *arguments, "--rle", "-t", job_cores(), "-o", scratch / "out.rle")
        digest = _bwt_digest(scratch / "out.rle")
        if digest == known:
            return {"bwt_sha256": digest, "reference": "the SHA-256 in the config"}
        run_pfp("verify", *arguments, "--against", scratch / "out.rle", "-t", job_cores())
    if known:
        log.warning("warning: bwt_sha256 in the config has %s, but the BWT has %s", known, digest)
    return {"bwt_sha256": digest}


def _time_build(arguments: Sequence[object], protocol: Protocol, keep: Path | None) -> Record:
    is_plain = arguments[0] == "bwt"

    def once(scratch: Path) -> tuple[Record, Record]:
        output, stats = scratch / ("out.bwt" if is_plain else "out.pfi"), scratch / "stats.json"
        options = ["-t", protocol.threads, "-o", output, "--stats", stats]
        timing = time_pfp([*arguments, *options], protocol.threads)
        facts = {key: size for key, size in read_json(stats).items() if key in _SIZES}
        facts |= _samples(scratch)
        facts["output_bytes"] = output.stat().st_size
        facts["bwt_sha256"] = file_digest(output) if is_plain else _bwt_digest(output)
        if keep:
            shutil.move(output, keep)
        return timing._asdict(), facts

    return repeat(protocol, once)


def _time_opening(index: Path) -> Record:
    """The time until an index is ready to search, and the memory of a process with one query."""
    with scratch_folder() as scratch:
        pattern, stats = scratch / "pattern.txt", scratch / "stats.json"
        pattern.write_text("GATTACA\n")
        options = ["-t", 1, "-o", scratch / "counts.tsv", "--stats", stats]
        timing = time_pfp(["count", index, pattern, *options], 1)
        seconds = read_json(stats)["seconds"]["load"]
    return {"open_seconds": seconds, "open_peak_bytes": timing.peak_bytes}


def _compressed_bytes(index: Path) -> int:
    with scratch_folder() as scratch:
        run_pfp(
            "index",
            "--from-bwt",
            index,
            "--compressed",
            "-t",
            job_cores(),
            "-o",
            scratch / "out.pfi",
        )
        return (scratch / "out.pfi").stat().st_size


def _samples(folder: Path) -> Record:
    digests = [file_digest(path) for path in sorted(folder.glob("*.[se]sa"))]
    return {"samples_sha256": digests} if digests else {}


def _bwt_digest(path: Path) -> str:
    """The SHA-256 of the plain BWT that a run-length or index file stands for."""
    with scratch_folder() as scratch:
        with (scratch / "info.json").open("wb") as info:
            run_pfp("info", path, "--json", "--digest", stdout=info)
        return read_json(scratch / "info.json")["bwt_sha256"]
