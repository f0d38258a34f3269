"""The paper's query experiment on 100 haplotypes, beside r-index."""

import json
import os
import re
import shutil
import statistics
import subprocess
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from race import PFP, Entry, digest_of, race, require

import pfp
from pfp._benchmark.patterns import draw_patterns
from pfp._pipeline.convert import describe_file

_PATTERNS, _LENGTH = 100_000, 100


def queries(data: Path, rounds: int) -> None:
    """Count and locate 100,000 seeded 100-mers. Each program reports its own search time."""
    with (data / "hap100.txt").open("rb") as stream:
        first = np.frombuffer(stream.readline(), np.uint8)
    header = f"# number={_PATTERNS} length={_LENGTH} file=hap100.txt forbidden=\n"
    (data / "patterns").write_bytes(
        header.encode() + draw_patterns(first, _PATTERNS, _LENGTH, 1).tobytes()
    )
    pfp.Index.build(data / "hap100.txt", locate=True).save(data / "hap100.pfi")
    pfp.Index.build(data / "hap600.txt").save(data / "hap600.pfi", compressed=True)
    if shutil.which("ri-build") and not (data / "hap100.ri").exists():
        subprocess.run(["ri-build", "-o", "hap100", "hap100.txt"], cwd=data, check=True)

    searches: dict[str, list[float]] = defaultdict(list)
    totals: set[int] = set()

    def recorder(name: str) -> Callable[[Path], None]:
        def record(folder: Path) -> None:
            seconds, hits = (_ours if name.startswith("pfp") else _theirs)(folder)
            searches[name].append(seconds)
            totals.add(hits)
            require(len(totals) == 1, f"{name} finds another number of hits")

        return record

    entries = []
    for kind in ("count", "locate"):
        ours, theirs = f"pfp {kind}", f"ri-{kind}"
        entries += [
            Entry(ours, f"{PFP} {kind} hap100.pfi patterns -o out --stats stats", recorder(ours)),
            Entry(theirs, f"{theirs} hap100.ri patterns", recorder(theirs), [theirs]),
        ]
    race(entries, data, rounds)
    for name, seconds in searches.items():
        print(f"{name}: {statistics.median(seconds) / _PATTERNS * 1e6:.1f} microseconds a pattern")
    for path in sorted([*data.glob("hap*.pfi"), *data.glob("hap*.ri")]):
        print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB")
    print(f"{totals.pop():,} hits")


def _ours(folder: Path) -> tuple[float, int]:
    stats = json.loads((folder / "stats").read_text())
    return stats["seconds"]["search"], stats["hits"]


def _theirs(folder: Path) -> tuple[float, int]:
    messages = (folder / "messages").read_text()
    (milliseconds,) = re.findall(r"Total time : (\d+)", messages)
    (hits,) = re.findall(r"total: (\d+) occurrences", messages)
    return int(milliseconds) / 1000, int(hits)


def index(data: Path, rounds: int) -> None:
    """Both strands of 100 haplotypes and of 20 bacteria: building, size, opening and searching.

    If $EARLIER_PFP names the command of another version, that runs beside this one.
    """
    programs = {"pfp": PFP}
    if earlier := os.environ.get("EARLIER_PFP"):
        programs["earlier"] = f"{earlier} -q"
    (data / "tiny.fa").write_text(">tiny\nGATTACA\n")
    (data / "one.pattern").write_text("ATGTCGGAAAAAGAAATTTGGGAAAAAGTG\n")
    for name in ("hap100", "bact"):
        _index_race(data, rounds, name, programs)


def _index_race(data: Path, rounds: int, name: str, programs: dict[str, str]) -> None:
    text = np.fromfile(data / f"{name}.txt", np.uint8, 2_990_000 if name == "hap100" else -1)
    header = f"# number={_PATTERNS} length={_LENGTH} file={name}.txt forbidden=\n"
    (data / "patterns").write_bytes(
        header.encode() + draw_patterns(text, _PATTERNS, _LENGTH, 1).tobytes()
    )
    source, searches = f"{name}.fa --reverse-complements -t 2", defaultdict(list)
    digests: dict[str, str] = {}

    def same(key: str, digest: str) -> None:
        require(digests.setdefault(key, digest) == digest, f"{key} on {name}")

    def builder(label: str, program: str, options: str) -> Entry:
        def keep(folder: Path) -> None:
            same("the BWT", describe_file(folder / "out", digest=True)["bwt_sha256"])
            (folder / "out").replace(data / f"{name}.{label}.pfi")

        return Entry(f"{label}: index", f"{program} index {source} {options} -o out", keep)

    def searcher(label: str, program: str, kind: str, patterns: str = "patterns") -> Entry:
        title = f"{label}: {kind} {patterns}"

        def record(folder: Path) -> None:
            same(f"{kind} {patterns}", digest_of(folder / "out"))
            searches[title].append(_ours(folder)[0])

        return Entry(
            title, f"{program} {kind} {name}.{label}.pfi {patterns} -o out --stats stats", record
        )

    forms = {"count": "", "all-samples": "--sample-distance 1"}
    entries = [builder(label, program, "--locate") for label, program in programs.items()]
    entries += [
        builder(label, PFP, forms[label]).at_most(1)
        for label in list(forms)[: 1 + (name == "hap100")]
    ]
    race(entries, data, rounds)
    subprocess.run(f"{PFP} index tiny.fa --locate -o tiny.pfi", shell=True, cwd=data, check=True)
    hit = b"tiny\t2\t5\tTTA\t0\t+\n"
    entries = [
        Entry(
            "tiny: locate",
            f"echo TTA | {PFP} locate tiny.pfi - -o out",
            lambda folder: require((folder / "out").read_bytes() == hit, "the tiny hit"),
        )
    ]
    for label, program in programs.items():
        entries += [
            searcher(label, program, "locate", "one.pattern"),
            searcher(label, program, "count"),
            searcher(label, program, "locate"),
        ]
    if name == "hap100":
        entries.append(searcher("all-samples", PFP, "locate"))
    race(entries, data, rounds)
    for title, seconds in searches.items():
        if title.endswith("patterns"):
            print(f"{title}: {statistics.median(seconds) / _PATTERNS * 1e6:.1f} microseconds each")
    for path in sorted(data.glob(f"{name}.*.pfi")):
        print(f"{path.name}: {path.stat().st_size / 1e6:.1f} MB")
