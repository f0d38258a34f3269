"""A small host and reads of it. Test modules import the fixtures too."""

import random
from pathlib import Path

import oracles
import pytest

HOST = oracles.variations(5, 600, 6)
STRANGER = oracles.random_bases(3000, seed=9)


def sampled(count, seed=0):
    rng, reads = random.Random(seed), []
    for number in range(count):
        source = STRANGER if number % 3 == 2 else rng.choice(HOST)
        read = bytearray(source[(at := rng.randrange(450)) : at + rng.randrange(70, 120)])
        for _ in range(rng.randrange(3)):
            read[rng.randrange(len(read))] = rng.choice(b"ACGTN")
        reads.append(oracles.reverse_complement(bytes(read)) if number % 2 else bytes(read))
    return reads


READS = [*sampled(40), b"", b"A", HOST[0]]


def fastq(reads, suffix=b""):
    return [
        b"@r%d%b note\n%b\n+\n%b\n" % (number, suffix, read, b"@" * len(read))
        for number, read in enumerate(reads)
    ]


@pytest.fixture(autouse=True)
def _index(pfp_cli, in_empty_folder):
    oracles.write_fasta(Path("host.fa"), HOST, "h")
    pfp_cli("index", "host.fa", "--reverse-complements", "--sample-distance", 4, "-o", "x.pfi")
    Path("reads.fq").write_bytes(b"".join(fastq(READS)))


@pytest.fixture(name="threads", params=[1, 2], ids=["one batch", "small batches on threads"])
def _threads(request, monkeypatch):
    if request.param > 1:
        for name in ("_reads.batches.BATCH_READS", "_search.hits._HITS_AT_ONCE"):
            monkeypatch.setattr(f"pfp.{name}", 4)
        monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 97)
    return ["-t", request.param]
