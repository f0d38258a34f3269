"""`pfp align` beside blastn: its speed, and how many of blastn's hits it finds.

The collections are those of these that the data folder has: strains and bact.fa from inputs.py, and
the public chlamydia, salmonella and sars-cov-2.fasta.gz that docs/benchmarks.md names. Indexes,
BLAST databases and blastn's answers are kept in its folder "genes" for the next run.
"""

import gzip
import hashlib
import random
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np
from Bio.Seq import reverse_complement
from Bio.SeqIO.FastaIO import SimpleFastaParser
from race import PFP, Entry, race, require
from tabulate import tabulate

import pfp

_COLUMNS = "6 qseqid sseqid pident qstart qend sstart send qlen"
_BLASTN = f"blastn -evalue 1e-10 -max_target_seqs 100000 -outfmt '{_COLUMNS}'"


class Collection:
    def __init__(self, data: Path, name: str) -> None:
        source, self.name = data / name, name.split(".")[0]
        self.files = sorted(source.iterdir()) if source.is_dir() else [source]
        (data / "genes").mkdir(exist_ok=True)
        self.prefix = data / "genes" / self.name

    def kept(self, suffix: str, command: str) -> Path:
        """A file that a shell command writes to standard output, unless it is there already."""
        if not (path := Path(f"{self.prefix}.{suffix}")).exists():
            subprocess.run(f"{command} > {path}~ && mv {path}~ {path}", shell=True, check=True)
        return path

    @cached_property
    def records(self) -> list[str]:
        records = []
        for file in self.files:
            with gzip.open(file, "rt") if file.suffix == ".gz" else file.open() as stream:
                records += [bases.upper() for _, bases in SimpleFastaParser(stream)]
        return records

    @cached_property
    def index(self) -> Path:
        files = " ".join(map(str, self.files))
        return self.kept("pfi", f"{PFP} index {files} --reverse-complements --locate -o -")

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Of the records, by their names in the index."""
        return {name: number for number, name in enumerate(pfp.Index.load(self.index).names)}

    @cached_property
    def database(self) -> Path:
        if not Path(f"{self.prefix}.nsq").exists():
            text = "".join(f">r{number}\n{bases}\n" for number, bases in enumerate(self.records))
            command = ["makeblastdb", "-dbtype", "nucl", "-title", "x", "-out", str(self.prefix)]
            subprocess.run(command, input=text, text=True, check=True, stdout=subprocess.DEVNULL)
        return self.prefix

    def queries(self, suffix: str, sequences: list[str]) -> Path:
        path = Path(f"{self.prefix}.{suffix}.fa")
        path.write_text("".join(f">{at}\n{bases}\n" for at, bases in enumerate(sequences)))
        return path

    def cut(self, rng: random.Random, length: int) -> str:
        weights = [max(len(bases) - length, 0) for bases in self.records]
        (bases,) = rng.choices(self.records, weights)
        gene = bases[(start := rng.randrange(len(bases) - length)) : start + length]
        return self.cut(rng, length) if "N" in gene else gene


def collections(data: Path, *names: str) -> Iterator[Collection]:
    for name in names:
        if (data / name).exists():
            yield Collection(data, name)
        else:
            print(f"{name}: not run, since {data} lacks it")


def genes(data: Path, rounds: int) -> None:
    """500 genes of 1,200 bases, cut from the genomes, on one thread. Each must find itself."""
    for collection in collections(data, "chlamydia", "strains"):
        rng, task = random.Random(1), "blastn" if collection.name == "chlamydia" else "megablast"
        queries = collection.queries("500", [collection.cut(rng, 1200) for _ in range(500)])
        ours = f"{PFP} align {collection.index} {queries} -t 1 -o out"
        theirs = f"{_BLASTN} -task {task} -db {collection.database} -query {queries} -out out"
        entries = [
            Entry(f"{collection.name}: pfp align", ours, _all_find_themselves),
            Entry(f"{collection.name}: {task}", theirs, _all_find_themselves, ["blastn"]),
        ]
        race([entries[0], entries[1].at_most(1)], data, rounds)
        print(f"The index has {collection.index.stat().st_size / 1e6:.0f} MB.\n")


def _all_find_themselves(folder: Path) -> None:
    exact = r"^(\d+)\t(?:.*\t0\t1200\t100\.00\t|\S+\t100\.000\t1\t1200\t)"
    found = set(re.findall(exact, (folder / "out").read_text(), re.M))
    require(len(found) == 500, f"only {len(found)} genes find themselves")


def gene_sensitivity(data: Path, _rounds: int) -> None:
    """The hits of `blastn -task blastn` that cover 80% of a gene, and how many of them we find.

    The genes have 300 to 2,400 bases, and up to 18% substitutions and indels. A hit is found if
    one of ours covers nine tenths of it. Each of ours is checked against the genomes.
    """
    rows = []
    for collection in collections(
        data, "chlamydia", "salmonella", "sars-cov-2.fasta.gz", "bact.fa"
    ):
        rng = random.Random(2)
        rates = [0, 0, 0.03, 0.06, 0.08, 0.11, 0.13, 0.15, 0.16, 0.17] * 15
        sequences = [
            _mutated(rng, collection.cut(rng, rng.choice([300, 600, 900, 1200, 2400])), rate)
            for rate in rates
        ]
        queries = collection.queries("mutated", sequences)
        ours = _checked_hits(collection, queries, sequences)
        tally = np.zeros((2, 2), int)
        for key, identity, covered, (start, end) in _blastn_hits(collection, queries):
            if identity >= 82 and covered[1] - covered[0] >= 0.8 * len(sequences[key[0]]):
                common = (min(end, high) - max(start, low) for low, high in ours[key])
                tally[int(identity < 90)] += max(common, default=0) >= 0.9 * (end - start), 1
        shares = [f"{found:,} of {count:,} ({found / count:.2%})" for found, count in tally]
        rows.append([collection.name, *shares, f"{sum(map(len, ours.values())):,}"])
    print(tabulate(rows, ["genomes", "from 90%", "82% to 90%", "alignments checked"], "github"))


def plasmids(data: Path, _rounds: int) -> None:
    """`--by genome` beside the union of blastn's hits of 80% identity or more.

    The queries are the contigs of 2 to 120 kb that begin and end with a 100-mer which at most three
    genomes have: plasmids, and also prophages.
    """
    for collection in collections(data, "salmonella"):
        index = pfp.Index.load(collection.index)
        contigs = [bases for bases in collection.records if 2000 <= len(bases) <= 120_000]
        inner = [[bases[at:][:100] for bases in contigs] for at in (500, -600)]
        rare = np.flatnonzero(np.maximum(*map(index.count, inner)) <= 3).tolist()
        sequences = [contigs[at] for at in random.Random(3).sample(rare, 25)]
        genome_of = index.genomes
        covers: dict[tuple[int, str], set[int]] = defaultdict(set)
        queries = collection.queries("contigs", sequences)
        for (query, record, _), identity, covered, _ in _blastn_hits(collection, queries):
            covers[query, genome_of[record]].update(range(*covered) if identity >= 80 else ())
        ours = index.align({str(at): each for at, each in enumerate(sequences)}, by="genome")
        errors = [
            abs(coverage - 100 * len(covers[int(query), genome]) / len(sequences[int(query)]))
            for query, genome, coverage in zip(*map(ours.get, list(ours)[:3]), strict=True)
        ]
        print(
            f"{len(sequences)} contigs in {len(set(genome_of))} genomes: the coverage differs from "
            f"blastn's by {np.mean(errors):.2f} points on average, by at most {max(errors):.2f}, "
            f"and by more than 3 in {sum(error > 3 for error in errors)} pairs"
        )


def _mutated(rng: random.Random, bases: str, rate: float) -> str:
    """A quarter of the differing columns are in indels."""
    out, at = [], 0
    while at < len(bases):
        draw, size = rng.random() / (rate or 1e-9), rng.choice([1, 1, 1, 2, 3, 3, 6, 15])
        if draw < 0.75:
            out.append(rng.choice([base for base in "ACGT" if base != bases[at]]))
        elif draw < 0.78:
            at += size - 1
        else:
            out += [bases[at], *rng.choices("ACGT", k=size * (draw < 0.81))]
        at += 1
    return "".join(out)


Key = tuple[int, int, bool]  # query, record and whether it is the reverse strand
Span = tuple[int, int]


def _blastn_hits(collection: Collection, queries: Path) -> Iterator[tuple[Key, float, Span, Span]]:
    command = f"{_BLASTN} -task blastn -db {collection.database} -query {queries}"
    with collection.kept(f"{queries.suffixes[-2][1:]}.blastn", command).open() as stream:
        for query, record, identity, *numbers in map(str.split, stream):
            first, last, start, end, _ = map(int, numbers)
            key, span = (int(query), int(record[1:]), start > end), sorted((start, end))
            yield key, float(identity), (first - 1, last), (span[0] - 1, span[1])


def _checked_hits(
    collection: Collection, queries: Path, sequences: list[str]
) -> dict[Key, list[Span]]:
    """Each CIGAR must use up both sequences, with the matches and columns that its row gives."""
    command = f"{PFP} align {collection.index} {queries} --paf"
    hits = defaultdict(list)
    for line in subprocess.check_output(command, shell=True, text=True).splitlines():
        row = line.split("\t")
        query, first, last, start, end, matches, columns = (
            int(row[at]) for at in (0, 2, 3, 7, 8, 9, 10)
        )
        record, is_reverse = collection.numbers[row[5]], row[4] == "-"
        text, gene = collection.records[record][start:end], sequences[query][first:last]
        allele = reverse_complement(text) if is_reverse else text
        require(row[-2] == f"al:Z:{hashlib.sha256(allele.encode()).hexdigest()[:16]}", line)
        gene = reverse_complement(gene) if is_reverse else gene
        for number, operation in re.findall(r"(\d+)([MID])", row[-1]):
            columns -= (size := int(number))
            if operation == "M":
                matches -= sum(map(str.__eq__, gene[:size], text[:size]))
            gene, text = gene[size * (operation != "D") :], text[size * (operation != "I") :]
        require((matches, columns, gene, text) == (0, 0, "", ""), line)
        hits[query, record, is_reverse].append((start, end))
    return hits
