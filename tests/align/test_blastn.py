"""On real genomes, `align` finds what blastn finds."""

import gzip
import os
import random
import shutil
import subprocess
from pathlib import Path

import oracles
import pytest
from align.genes import Hit, checked_hits, is_found, mutated
from Bio.SeqIO.FastaIO import SimpleFastaParser

import pfp

RESOURCES = Path(__file__).parents[2] / "resources"


@pytest.mark.skipif(
    not shutil.which("blastn") and os.environ.get("CI") != "true", reason="it needs blastn"
)
def test_mutated_genes_of_three_strains(tmp_path):
    rng, records = random.Random(1), []
    for path in sorted(RESOURCES.glob("*.fasta.gz")):
        with gzip.open(path, "rt") as stream:
            records.append(next(SimpleFastaParser(stream))[1][:600_000].encode())
    cuts = (
        rng.choice(records)[rng.randrange(590_000) :][: rng.choice([300, 1200])] for _ in range(80)
    )
    queries = [mutated(rng, gene, rng.choice([0, 0.04, 0.07, 0.11, 0.13])) for gene in cuts]
    genomes = oracles.write_fasta(tmp_path / "genomes.fa", records)
    genes = oracles.write_fasta(tmp_path / "genes.fa", queries, prefix="q")
    index = pfp.Index.build(genomes, locate=True, text=pfp.TextOptions(reverse_complements=True))
    hits = checked_hits(index.align(dict(enumerate(queries)), cigars=True), queries, records)

    columns = "6 qseqid sseqid pident qcovhsp sstart send"
    command = [
        "blastn",
        "-task",
        "blastn",
        "-query",
        genes,
        "-subject",
        genomes,
        "-outfmt",
        columns,
    ]
    close, distant = [], []
    for query, record, *numbers in map(
        str.split, subprocess.check_output(command, text=True).splitlines()
    ):
        identity, coverage, start, end = map(float, numbers)
        wanted = Hit(
            int(query[1:]), int(record[1:]), "+-"[start > end], min(start, end) - 1, max(start, end)
        )
        if coverage >= 80 and identity >= 82:
            (close if identity >= 90 else distant).append(is_found(wanted, hits))
    assert min(len(close), len(distant)) > 50
    assert all(close)
    assert sum(distant) >= 0.95 * len(distant)
