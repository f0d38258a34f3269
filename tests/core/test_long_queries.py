"""A query that is searched in pieces has the matches of the whole."""

import random

import numpy as np
import oracles
import pytest

import pfp
from pfp._base.arrays import joined
from pfp._search import long_queries, mems

GENOMES = [*oracles.variations(3, 900, 6), b"G" + b"N" * 9 + b"C", b"T" + b"ACG" * 7 + b"TT"]


def mosaic(rng):
    """Long and short matches, strangers, runs of N and tandem repeats."""
    parts = []
    for _ in range(rng.randrange(7)):
        genome, length = rng.choice(GENOMES[:3]), rng.choice([5, 40, 200, 900])
        copied = genome[(start := rng.randrange(800)) : start + length]
        stranger = oracles.random_bases(length // 4, seed=rng.randrange(99))
        repeats = [unit * rng.randrange(90) for unit in (b"N", b"ACG", b"ACGACGACT", b"CGT")]
        parts.append(rng.choice([copied, oracles.reverse_complement(copied), stranger, *repeats]))
    return b"".join(parts)


@pytest.mark.parametrize(("min_length", "min_count"), [(1, 1), (7, 1), (12, 2), (70, 1)])
def test_pieces_give_the_same_matches(monkeypatch, min_length, min_count):
    records = {str(number): genome for number, genome in enumerate(GENOMES)}
    text = pfp.TextOptions(reverse_complements=True)
    searcher = pfp.Index.build(records, text=text, locate=True)._searcher
    for name, value in (("_PIECE", 37), ("_WINDOWS", (5, 12, 30)), ("_TASK", 500)):
        monkeypatch.setattr(long_queries, name, value)
    # The kernel skips repeats from a fixed length on, so some pieces must be longer than that.
    rng, periods = random.Random(min_length), 0
    for trial in range(20):
        if trial == 8:
            monkeypatch.setattr(long_queries, "_PIECE", 331)
            monkeypatch.setattr(long_queries, "_WINDOWS", (5, 60))
        queries = [mosaic(rng) for _ in range(3)]
        queries.insert(rng.randrange(4), rng.choice([b"N", b"ACG", b"ACGACGACT"]) * 1400)
        symbols, offsets = joined(queries)
        symbols.flags.writeable = False
        arguments = searcher.index.ranks, symbols, offsets, searcher.letters.for_reads
        whole = mems.find_mems(*arguments, min_length, min_count, locate=True)
        cut = long_queries.find_mems_in_pieces(
            *arguments, min_length, min_count, locate=True, threads=1 + trial % 3
        )
        periods += np.count_nonzero(cut.entries["period"])
        assert [row for block in cut.blocks() for row in block.tolist()] == [
            row for block in whole.blocks() for row in block.tolist()
        ]
        assert cut.covered().tolist() == whole.covered().tolist()
        assert np.array_equal(cut.gaps(1), whole.gaps(1))
    assert periods > 50 or min_length > 7
