"""Timing whole commands against each other: in turns, and only once their output is checked."""

import hashlib
import json
import shutil
import statistics
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from tabulate import tabulate

from pfp._benchmark.measure import Timing, time_command

PFP = f"{Path(sys.executable).with_name('pfp')} -q"
DIGESTS = {
    name: digest
    for digest, name in map(str.split, Path(__file__).with_name("digests.sha256").open())
}


@dataclass
class Entry:
    """A shell command. It runs in an empty folder that has links to the data's files."""

    name: str
    command: str
    check: Callable[[Path], object]  # given that folder; raises if the output is wrong
    needs: Sequence[str] = ()  # programs on PATH
    threads: int = 1
    most_rounds: int | None = None
    timings: list[Timing] = field(default_factory=list)
    serial_seconds: list[float] = field(default_factory=list)  # if it writes our file "stats"

    def at_most(self, rounds: int) -> "Entry":
        """For what takes minutes, and is far from the others."""
        return replace(self, most_rounds=rounds)

    @property
    def seconds(self) -> float:
        return statistics.median(timing.seconds for timing in self.timings)


def digest_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def require(holds: bool, problem: str) -> None:
    if not holds:
        sys.exit(f"wrong result: {problem}")


def has_digest(output: str, expected: str) -> Callable[[Path], None]:
    return lambda folder: require(digest_of(folder / output) == expected, f"{output}'s digest")


def race(entries: list[Entry], data: Path, rounds: int) -> list[Entry]:
    """Run and print the entries whose programs are installed, and return those."""
    for entry in entries:
        for program in (program for program in entry.needs if not shutil.which(program)):
            print(f"{entry.name}: not run, since {program} is not on PATH")
    entries = [entry for entry in entries if all(map(shutil.which, entry.needs))]
    for round_ in range(rounds):
        for entry in (entry for entry in entries if round_ < (entry.most_rounds or rounds)):
            entry.timings.append(_run(entry, data))
            print(f"{entry.name}: {entry.timings[-1].seconds:.2f} s", file=sys.stderr)
    rows = [
        (
            entry.name,
            len(entry.timings),
            f"{entry.seconds:.2f}",
            f"{min(entry.timings).seconds:.2f}-{max(entry.timings).seconds:.2f}",
            f"{statistics.median(timing.cpu_seconds for timing in entry.timings):.2f}",
            f"{statistics.median(entry.serial_seconds):.2f}" if entry.serial_seconds else "",
            round(max(timing.peak_bytes for timing in entry.timings) / 1e6),
        )
        for entry in entries
    ]
    headers = ["command", "runs", "median s", "range s", "CPU s", "serial s", "peak MB"]
    print(tabulate(rows, headers, "github", disable_numparse=True), end="\n\n", flush=True)
    return entries


def _run(entry: Entry, data: Path) -> Timing:
    with TemporaryDirectory(dir=data) as name:
        folder = Path(name)
        for path in (path for path in data.iterdir() if path.is_file()):
            (folder / path.name).symlink_to(path)
            if path.name in entry.command.split():
                digest_of(path)  # so that every command finds its input in the page cache
        with (folder / "messages").open("wb") as messages:
            command = ["/bin/sh", "-ec", entry.command]
            status, timing = time_command(command, entry.threads, cwd=folder, stderr=messages)
        require(status == 0, f"{entry.name} failed: {(folder / 'messages').read_text()[-2000:]}")
        entry.check(folder)
        stats = json.loads((folder / "stats").read_text()) if (folder / "stats").exists() else {}
        entry.serial_seconds += [stats["serial_seconds"]] if "serial_seconds" in stats else []
    return timing
