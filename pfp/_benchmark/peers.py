"""Other programs, timed on the same text. Whatever becomes of them is a row, not an error."""

import logging
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from pfp._benchmark import peer_checks
from pfp._benchmark.collection import write_text
from pfp._benchmark.measure import Limits, NoResult, scratch_folder, time_command
from pfp._benchmark.peer_checks import Text
from pfp._benchmark.steps import Protocol, Record, file_digest, repeat, without_result
from pfp._benchmark.tables import ABSENT, FAILED, OUT_OF_MEMORY, SKIPPED
from pfp._workflow.json_files import read_json
from pfp._workflow.layout import Setting

log = logging.getLogger(__name__)

BIGBWT_SETTING = Setting(10, 100)
_NO_MEMORY = re.compile(r"bad_alloc|MemoryError|out of memory|cannot allocate memory", re.I)


class Peer(NamedTuple):
    """It runs in a folder of its own, on a file called `text`, so that no path can upset it."""

    program: str
    experiment: str
    arguments: Callable[[int], str]  # for so many threads
    prepare: Callable[[Text], Path]
    outputs: str  # a glob
    check: Callable[[list[Path], Text], None]
    checked: str
    version_argument: str | None = None
    helper: str | None = None  # a second program, in the same folder


_SAME_SEQUENCES = "has the text's symbol totals and 1,000 sampled substrings"
PEERS = {
    "bigbwt": Peer(
        "bigbwt",
        "bwt",
        # Its -t counts helper threads, and 0 chooses the single-threaded programs.
        lambda threads: (
            f"text -w {BIGBWT_SETTING.w} -p {BIGBWT_SETTING.p} -t {threads * (threads > 1)}"
        ),
        peer_checks.without_reserved_bytes,
        "text.bwt",
        peer_checks.same_bwt,
        "has the baseline's SHA-256",
    ),
    "ropebwt3": Peer(
        "ropebwt3",
        "bwt",
        lambda threads: f"build -t {threads} -L -R -o out text",
        peer_checks.as_lines,
        "out",
        peer_checks.ropebwt3_output,
        _SAME_SEQUENCES,
        "version",
    ),
    "grlbwt": Peer(
        "grlbwt-cli",
        "bwt",
        lambda threads: f"text -t {threads} -T . -o out",
        peer_checks.as_lines,
        "out.rl_bwt",
        peer_checks.grlbwt_output,
        _SAME_SEQUENCES,
    ),
    "bowtie": Peer(
        "bowtie-build",
        "index",
        lambda threads: f"--quiet --threads {threads} text out",
        peer_checks.as_fasta,
        "out.*",
        peer_checks.bowtie_output,
        "bowtie-inspect restores every A, C, G and T",
        "--version",
        "bowtie-inspect",
    ),
}


def find_peer(name: str, path: str | None) -> str | None:
    """The program at `path`, in the folder `path`, or on PATH; None if it or its helper is not."""
    peer = PEERS[name]
    place = Path(path).expanduser().absolute() if path else None
    found = shutil.which(
        place / peer.program if place and place.is_dir() else place or peer.program
    )
    if not found:
        return None
    program = Path(found).resolve()
    if peer.helper and not shutil.which(program.with_name(peer.helper)):
        return None
    return str(program)


def absence(name: str) -> str:
    peer = PEERS[name]
    programs = f"{peer.program} with {peer.helper}" if peer.helper else peer.program
    return f"{programs} was not found; put it on PATH or set peers.{name}.path"


def run_peer(
    name: str,
    program: Path | None,
    collection: Path,
    baseline: Path,
    protocol: Protocol,
    limits: Limits,
    max_symbols: int | None,
) -> Record:
    peer = PEERS[name]
    try:
        if program is None or not os.access(program, os.X_OK):
            raise NoResult(ABSENT, absence(name))
        if max_symbols and read_json(collection)["symbols"] > max_symbols:
            raise NoResult(SKIPPED, f"the text is over the cap of {max_symbols:,} symbols")
        with scratch_folder() as scratch:
            write_text(collection, scratch / "text")
            text = Text(scratch / "text", read_json(baseline)["bwt_sha256"], program.parent)
            source = peer.prepare(text)

            def once(folder: Path) -> tuple[Record, Record]:
                (folder / "text").symlink_to(source)
                timing, outputs = _time(peer, program, folder, protocol.threads, limits)
                peer.check(outputs, text)
                return timing, {"output_bytes": sum(path.stat().st_size for path in outputs)}

            facts = {"check": peer.checked, "program": describe_peer(name, str(program))}
            return repeat(protocol, once) | facts
    except NoResult as reason:
        # The config asked for a skip, and the run has warned of an absence at its start.
        level = logging.INFO if reason.status in (SKIPPED, ABSENT) else logging.WARNING
        log.log(level, "%s: %s: %s", name, reason.status, reason)
        return without_result(reason, protocol)


def describe_peer(name: str, program: str | None) -> Record:
    """What provenance.json says of a peer."""
    facts = {"name": name, "path": program, "version": None, "sha256": None}
    if program is None:
        return facts
    with suppress(OSError, subprocess.TimeoutExpired):
        facts["sha256"] = file_digest(Path(program))
        if argument := PEERS[name].version_argument:
            answer = subprocess.run([program, argument], capture_output=True, timeout=30).stdout
            number = re.search(rb"(?<!\S)\d+\.\d[\w.-]*", answer)
            facts["version"] = number[0].decode() if number else None
    return facts


def _time(
    peer: Peer, program: Path, folder: Path, threads: int, limits: Limits
) -> tuple[Record, list[Path]]:
    command = [str(program), *peer.arguments(threads).split()]
    try:
        with (folder / "peer.log").open("wb") as messages:
            status, timing = time_command(command, threads, limits, cwd=folder, stderr=messages)
    finally:
        said = "".join(path.read_text(errors="replace") for path in sorted(folder.glob("*.log")))
        sys.stderr.write(said)
    outputs = sorted(folder.glob(peer.outputs))
    if status == 0 and outputs:
        return timing._asdict(), outputs
    if status == -signal.SIGKILL or _NO_MEMORY.search(said):
        raise NoResult(
            OUT_OF_MEMORY, "it was killed, or could not get the memory that it asked for"
        )
    if status == 0:
        raise NoResult(FAILED, "it ended without writing its output")
    ending = f"signal {-status}" if status < 0 else f"exit status {status}"
    raise NoResult(FAILED, f"it ended with {ending}")
