"""Searching with reads beside `ropebwt3 mem`, and the table behind the defaults of the filter."""

import itertools
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import numpy as np
from race import PFP, Entry, digest_of, race, require
from tabulate import tabulate

import pfp
from pfp._search.searcher import Searcher

_READS, _POSITIONED = 1_000_000, 20_000
_BASES = np.frombuffer(b"ACGT", np.uint8)
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def _simulated(text: Path, count: int, length: int, errors: float) -> list[bytes]:
    """Reads of both strands without N, in which that share of the bases is replaced by another."""
    rng, bases = np.random.default_rng(1), np.fromfile(text, np.uint8)
    windows = np.lib.stride_tricks.sliding_window_view(bases, length)
    reads = windows[rng.integers(len(windows), size=count + count // 5)]
    codes = np.searchsorted(_BASES, reads[np.isin(reads, _BASES).all(axis=1)][:count]).astype(
        np.uint8
    )
    codes += rng.integers(1, 4, codes.shape, np.uint8) * (
        rng.random(codes.shape, np.float32) < errors
    )
    return [
        read.tobytes().translate(_COMPLEMENT)[::-1] if number % 2 else read.tobytes()
        for number, read in enumerate(_BASES[codes % 4])
    ]


def _same_as_before() -> Callable[[Path], None]:
    digests: set[str] = set()

    def check(folder: Path) -> None:
        digests.add(digest_of(folder / "out"))
        require(len(digests) == 1, "the matches differ")

    return check


def reads(data: Path, rounds: int) -> None:
    """A million 150-base reads against both strands of 100 haplotypes, and of 20 bacteria."""
    for name, queries in (("hap100", "hap.fq"), ("bact", "bact.fq")):
        _prepare(data, name, queries)
        same, arguments = _same_as_before(), f"-l31 {name}.both.pfi {queries}"

        def is_split(folder: Path, queries: str = queries) -> None:
            sizes = [(folder / part).stat().st_size for part in ("yes", "no", queries)]
            require(sizes[0] + sizes[1] == sizes[2], "the parts are not the reads")

        entries = [
            Entry(f"{name}: pfp mem", f"{PFP} mem -t1 {arguments} >out", same),
            Entry(f"{name}: pfp mem -t2", f"{PFP} mem -t2 {arguments} >out", same, threads=2),
            Entry(
                f"{name}: pfp filter",
                f"{PFP} filter -t1 {arguments} --matched yes --unmatched no",
                is_split,
            ),
            Entry(
                f"{name}: ropebwt3 mem",
                f"ropebwt3 mem -t1 -l31 {name}.fmd {queries} >out",
                same,
                ["ropebwt3"],
            ).at_most(1),
        ]
        race(entries, data, rounds)

    with (data / "hap.fq").open("rb") as stream:
        (data / "few.fq").write_bytes(b"".join(itertools.islice(stream, 4 * _POSITIONED)))
    seen: dict[int, set[bytes]] = {}

    def same_positions(folder: Path) -> None:
        """Where a match has more hits than are asked for, each program may choose its own."""
        for number, line in enumerate((folder / "out").read_bytes().splitlines()):
            cells = line.split(b"\t")
            found = {b"\t".join(cells[:5]), *(cells[5:] if cells[3] == cells[4] else [])}
            require(seen.setdefault(number, found) == found, f"the positions on line {number + 1}")

    race(
        [
            Entry(
                "pfp mem -p100",
                f"{PFP} mem -t1 -l31 -p100 hap100.both.pfi few.fq >out",
                same_positions,
            ),
            Entry(
                "ropebwt3 mem -p100",
                "ropebwt3 mem -t1 -l31 -p100 hap100.fmd few.fq >out",
                same_positions,
                ["ropebwt3"],
            ).at_most(1),
        ],
        data,
        rounds,
    )


def _prepare(data: Path, name: str, queries: str) -> None:
    if not (data / queries).exists():
        with (data / queries).open("wb") as stream:
            for number, read in enumerate(_simulated(data / f"{name}.txt", _READS, 150, 0.0075)):
                stream.write(b"@r%d\n%b\n+\n%b\n" % (number, read, b"I" * len(read)))
    options = "--reverse-complements --non-acgtn n --locate"  # ropebwt3's text
    commands = [f"{PFP} index -t2 {options} {name}.fa -o {name}.both.pfi"]
    if shutil.which("ropebwt3") and not (data / f"{name}.fmd").exists():
        commands.append(f"{PFP} export ropebwt3 -t2 {name}.fa -o {name}.fmd")
    subprocess.run(" && ".join(commands), shell=True, cwd=data, check=True)


def filtering(data: Path, _rounds: int) -> None:
    """The share of reads that match chromosome 20: its own, and those of 20 bacteria."""
    host = pfp.Index.build(
        {"20": (data / "chr20.txt").read_bytes().strip()},
        text=pfp.TextOptions(reverse_complements=True),
        threads=2,
    )
    host.save(data / "chr20.both.pfi")
    searcher = Searcher.read(data / "chr20.both.pfi")
    kinds = {
        "host, 150, 1%": ("chr20.txt", 100_000, 150, 0.01),
        "host, 150, 5%": ("chr20.txt", 100_000, 150, 0.05),
        "host, 5,000, 10%": ("chr20.txt", 5_000, 5000, 0.1),
        "bacteria, 150, 1%": ("bact.txt", 500_000, 150, 0.01),
        "bacteria, 5,000, 10%": ("bact.txt", 10_000, 5000, 0.1),
    }
    rows: dict[tuple[int, float], list[str]] = {}
    for text, count, length, errors in kinds.values():
        symbols = np.frombuffer(b"".join(_simulated(data / text, count, length, errors)), np.uint8)
        for least in (19, 25, 31, 41):
            covered = searcher.mems(
                symbols, np.arange(0, len(symbols) + 1, length), least, 1
            ).covered()
            for share in (0, 0.25, 0.5):
                matched = np.mean((covered > 0) & (covered >= share * length))
                rows.setdefault((least, share), []).append(f"{matched:.3%}")
    lines = [[*setting, *shares] for setting, shares in rows.items()]
    print(tabulate(lines, ["-l", "--min-covered", *kinds], "github", disable_numparse=True))
