"""The exports, beside what they replace or add to."""

import shlex
from collections.abc import Callable
from pathlib import Path

from race import DIGESTS, PFP, Entry, has_digest, race, require

from pfp._pipeline.convert import describe_file


def _has_digests(output: str, name: str, suffixes: list[str]) -> Callable[[Path], object]:
    checks = [has_digest(output + suffix, DIGESTS[name + suffix]) for suffix in suffixes]
    return lambda folder: [check(folder) for check in checks]


def _for_ropebwt3(name: str) -> list[Entry]:
    check = _has_digests("out", f"{name}.fmd", ["", ".ssa"])
    theirs = f"ropebwt3 build -t 2 -d -o out {name}.fa; ropebwt3 ssa -t 2 -s 8 -o out.ssa out"
    return [
        Entry(f"pfp export ropebwt3 {name}", f"{PFP} export ropebwt3 {name}.fa -t 2 -o out", check),
        Entry(f"ropebwt3 build + ssa {name}", theirs, check, ["ropebwt3"], 2).at_most(1),
    ]


def _for_movi(name: str, source: str) -> list[Entry]:
    def check_index(folder: Path) -> None:
        digest = describe_file(folder / "out", digest=True)["bwt_sha256"]
        require(digest == DIGESTS[f"{name}.both-strands.bwt"], f"the BWT of {name}")

    check = _has_digests("out/ref.fa", f"{name}.movi", [".bwt.heads", ".bwt.len", ".thr_pos"])
    index = f"{PFP} index {source} --reverse-complements --locate -t 2 -o out"
    return [
        Entry(f"pfp export movi {name}", f"{PFP} export movi {source} -t 2 -o out", check),
        Entry(f"pfp index {name}", index, check_index),
    ]


def exports(data: Path, rounds: int) -> None:
    """Both strands on two threads. ropebwt3 and our export of its files give the same bytes."""
    race([*_for_ropebwt3("hap100"), *_for_ropebwt3("bact")], data, rounds)
    strains = _for_movi("strains", shlex.quote(str(data / "strains")))
    race([*_for_movi("hap100", "hap100.fa"), *strains], data, rounds)
