"""`pfp search` beside Bowtie and seqkit, and on ten times the genomes."""

import json
import random
import shutil
import statistics
import subprocess
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

from genes import Collection, collections
from race import PFP, Entry, race, require

_PATTERNS, _LENGTH = 40_000, 22
Site = tuple[str, int, int, str]  # pattern, record, start and strand


def primers(data: Path, rounds: int) -> None:
    """40,000 22-mers cut from the Chlamydia genomes, on one thread, with every site written.

    The sites must be the same, except that Bowtie has none that hold an unknown letter.
    """
    for collection in collections(data, "chlamydia"):
        rng = random.Random(1)
        patterns = [collection.cut(rng, _LENGTH) for _ in range(_PATTERNS)]
        many, few = collection.queries("22", patterns), collection.queries("few", patterns[:5])
        genomes = collection.queries("genomes", collection.records)
        if shutil.which("bowtie") and not Path(f"{genomes}.rev.1.ebwt").exists():
            quickly = ["--noauto", "--bmaxdivn", "1", "--dcv", "32"]
            subprocess.run(["bowtie-build", "-q", *quickly, genomes, genomes], check=True)
        ours = f"{PFP} search {collection.index} -t 1 -o out"
        for k in (2, 3):
            check = _same_sites(collection, only_bases=True)
            bowtie = f"bowtie -p 1 -f -a -v {k} --suppress 5,6,7,8 -x {genomes} {many} >out"
            entries = [
                Entry(f"pfp search -k {k}", f"{ours} {many} -k {k}", check),
                Entry(f"bowtie -v {k}", bowtie, check, ["bowtie"]),
            ]
            race(entries, data, rounds)
        check = _same_sites(collection, only_bases=False)
        seqkit = f"seqkit locate -j 1 -m 2 --bed -f {few} {genomes} >out"
        entries = [
            Entry("pfp search -k 2, 5 patterns", f"{ours} {few} -k 2", check),
            Entry("seqkit locate -m 2", seqkit, check, ["seqkit"]).at_most(1),
        ]
        race(entries, data, rounds)


def _same_sites(collection: Collection, *, only_bases: bool) -> Callable[[Path], None]:
    """The three programs' rows differ in their number of columns."""
    first: list[set[Site]] = []

    def check(folder: Path) -> None:
        sites: set[Site] = set()
        with (folder / "out").open() as stream:
            for row in map(str.split, stream):
                if len(row) == 4:
                    sites.add((row[0], int(row[2]), int(row[3]), row[1]))
                elif len(row) == 6:
                    sites.add((row[3], int(row[0]), int(row[1]), row[5]))
                elif row[0] != "pattern" and not (only_bases and row[8].strip("ACGT")):
                    sites.add((row[0], collection.numbers[row[2]], int(row[3]), row[5]))
        if not first:
            first.append(sites)
            print(f"{len(sites):,} sites")
        require(sites == first[0], f"{len(sites ^ first[0]):,} sites differ")

    return check


def more_genomes(data: Path, rounds: int) -> None:
    """The search alone, without listing the sites, of 40,000 22-mers in 60 and 600 haplotypes."""
    rng, times = random.Random(1), defaultdict(list)
    with TemporaryDirectory(dir=data) as folder, (data / "hap60.txt").open() as stream:
        run, bases = partial(subprocess.run, shell=True, check=True, cwd=folder), stream.readline()
        starts = rng.sample(range(len(bases) - _LENGTH), _PATTERNS)
        Path(folder, "patterns").write_text(
            "".join(f"{bases[at : at + _LENGTH]}\n" for at in starts)
        )
        panel = f"--reference {data}/region.fa --vcf {data}/panel.vcf.gz --reverse-complements"
        for count in (60, 600):
            run(f"{PFP} index {panel} -n {count} --locate -o {count}.pfi")
        for _, count in product(range(rounds), (60, 600)):
            run(f"{PFP} search {count}.pfi patterns -k 2 --by variant -t 1 --stats stats -o out")
            rows = [line.split("\t") for line in Path(folder, "out").read_text().splitlines()]
            require(sum(row[2] == "0" for row in rows) == _PATTERNS, "a pattern is not found")
            times[count].append(json.loads(Path(folder, "stats").read_text())["seconds"])
    for count, phases in times.items():
        medians = {name: statistics.median(each[name] for each in phases) for name in phases[0]}
        print(f"{count} haplotypes:", {name: round(time, 2) for name, time in medians.items()})
