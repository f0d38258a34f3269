"""`pfp search` beside Bowtie and seqkit, and on ten times the genomes."""

import random
import shutil
import statistics
import subprocess
import time
from collections import defaultdict
from collections.abc import Callable
from itertools import product
from pathlib import Path

import numpy as np
from genes import Collection, collections
from race import PFP, Entry, race, require

import pfp
from pfp._sites.finder import SiteFinder
from pfp._sites.rules import SiteRules
from pfp._sites.strings import Strings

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
    with (data / "hap60.txt").open("rb") as stream:
        bases = stream.readline()
    starts = random.Random(1).sample(range(len(bases) - _LENGTH), _PATTERNS)
    patterns = Strings.of([bases[at : at + _LENGTH] for at in starts])
    both, rules, finders = pfp.TextOptions(reverse_complements=True), SiteRules(k=2), {}
    for count in (60, 600):
        source = pfp.Haplotypes(data / "region.fa", data / "panel.vcf.gz", haplotypes=count)
        index = pfp.Index.build(source, locate=True, text=both, threads=2)
        finders[count] = SiteFinder(index._searcher, rules, threads=1)
        finders[count].warm_up()
    masks, times = rules.checked_masks(patterns, len(bases), str), defaultdict(list)
    for _, (count, finder) in product(range(rounds), finders.items()):
        start = time.perf_counter()
        batches = np.array_split(np.arange(_PATTERNS), _PATTERNS // finder.batch_size)
        found = [finder.variants(masks.take(batch)).distance for batch in batches]
        times[count].append(time.perf_counter() - start)
        require((np.concatenate(found) == 0).sum() >= _PATTERNS, "a pattern is not found")
    for count, seconds in times.items():
        print(f"{count} haplotypes: {statistics.median(seconds):.2f} s")
