"""However a file is mutated, its reads are the records that a build takes from it."""

import random
from collections import Counter

import numpy as np
import pytest
from sources.reading import as_fasta, as_fastq, bases, chunk_size
from sources.test_fuzz import mutate

from pfp import PfpError
from pfp._inputs.members import read_sequences
from pfp._readers.decoding import decode_name
from pfp._reads.batches import split
from pfp._reads.files import open_reads


def reads_and_copy(path):
    records, copy = [], b""
    with open_reads(path, "copy pairs") as file:
        for reads in file.batches:
            names = map(decode_name, reads.listed_names())
            records += zip(names, split(reads.symbols, reads.offsets), strict=True)
            copy += reads.originals.text(np.ones(reads.size, bool))
    return records, copy


@pytest.mark.parametrize("writer", [as_fasta, as_fastq])
def test_mutated_files(write, monkeypatch, writer):
    monkeypatch.setattr("pfp._reads.batches.BATCH_READS", 4)
    monkeypatch.setattr("pfp._reads.files.clean_pattern", lambda pattern: pattern)
    rng, refused = random.Random(1), Counter()
    for trial in range(500):
        named = [(f"r{i}", bases(rng.randint(0, 12), trial)) for i in range(rng.randint(2, 12))]
        clean = writer([("first", b"ACGT"), *named], rng.choice([5, 60]))
        content = mutate(clean, rng, keep=24).replace(b"\n", rng.choice([b"\n", b"\r", b"\r\r\n"]))
        if 0 in content:  # among reads it is refused even in a comment
            continue
        path = write(content)
        try:
            expected = list(read_sequences(path))
        except PfpError:
            expected = None
        refused[expected is None] += 1
        with chunk_size(rng.randint(1, 2 * len(content))):
            if expected is None:
                with pytest.raises(PfpError):
                    reads_and_copy(path)
                continue
            records, copy = reads_and_copy(path)
        assert records == expected, content
        assert list(read_sequences(write(copy))) == expected, content
    assert min(refused.values()) > 30
