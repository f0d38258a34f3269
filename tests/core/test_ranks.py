"""The blocks of an index, on any runs at all and at sizes that no test could build."""

import numpy as np
import shrunk
from hypothesis import given
from hypothesis import strategies as st

from pfp._formats.run_files import Tally
from pfp._index.checkpoints import CHECKPOINT
from pfp._index.files import Contents, IndexFile, gather_contents
from pfp._model.runs import Runs, concatenate, runs_of
from pfp._model.text import Catalog
from pfp._search.searcher import Searcher


def random_runs(seed, count, letters, longest):
    rng = np.random.default_rng(seed)
    symbols = runs_of(
        np.minimum(rng.geometric(2 / (letters + 1), count), 255).astype(np.uint8)
    ).symbols
    symbols = np.insert(symbols, rng.integers(len(symbols) + 1), 0)
    # Stretches of short runs and of long ones, so that neighbouring blocks differ in layout.
    scales = rng.choice([1, 4, longest], len(symbols) // 40 + 1).repeat(40)[: len(symbols)]
    return Runs(symbols, np.where(symbols, rng.integers(1, scales + 1), 1))


def index_of(runs, cut):
    tally, n = Tally(), int(runs.lengths.sum()) - 1
    tally.add(runs)
    blocks = [runs.slice(at, at + cut) for at in range(0, len(runs.symbols), cut)]
    contents = Contents(Catalog.of_raw_text("t", n), tally, blocks, np.zeros(1, CHECKPOINT), None)
    return IndexFile.of_contents(contents, "index")


def backward_search(runs, pattern):
    starts = runs.lengths.cumsum() - runs.lengths
    rows = [0, int(runs.lengths.sum())]
    for symbol in reversed(pattern):
        smaller, own = runs.lengths[runs.symbols < symbol].sum(), runs.symbols == symbol
        rows = [smaller + np.clip(row - starts, 0, runs.lengths)[own].sum() for row in rows]
    return rows[1] - rows[0]


def check(runs):
    index = index_of(runs, 50)
    assert index.stored.data[:] == index_of(runs, 10**6).stored.data[:]
    decoded = concatenate(index.blocks())
    assert decoded.symbols.tolist() == runs.symbols.tolist()
    assert decoded.lengths.tolist() == runs.lengths.tolist()
    patterns = np.random.default_rng(0).choice(runs.symbols[runs.symbols > 0], (40, 3))
    found = Searcher(index).search(patterns.ravel(), np.arange(0, 121, 3))
    assert found.counts().tolist() == [backward_search(runs, pattern) for pattern in patterns]


@given(
    st.integers(0, 2**32),
    st.integers(1, 900),
    st.sampled_from([1, 4, 30, 200]),
    st.sampled_from([(3, 9), (8, 300), (24, 9), (24, 9000), (24, 10**6), (24, 10**8)]),
)
def test_any_runs_come_back_and_rank_rightly(seed, count, letters, scale):
    with shrunk.using({"_index.encoding.SECTION_BITS": scale[0]}):
        check(random_runs(seed, count, letters, scale[1]))


def test_ranks_beyond_2_to_the_40():
    runs = random_runs(1, 3000, 6, 2**33)
    assert runs.lengths.sum() > 2**40
    check(runs)


def test_hits_and_sequence_beyond_2_to_the_40():
    """The text is A^k C, whose suffixes sort as: empty, longest to shortest, C."""
    k = 2**41
    runs = Runs(
        np.frombuffer(b"C\0A", np.uint8), *np.array([[1, 1, k], [k + 1, 0, 1], [k + 1, 0, k]])
    )
    contents = gather_contents([runs], Catalog.of_raw_text("t", k + 1), locate=True, distance=16)
    searcher = Searcher(IndexFile.of_contents(contents, "index"))
    found = searcher.search(np.frombuffer(b"AACAA", np.uint8), np.array([0, 3, 5]), locate=True)
    assert found.counts().tolist() == [1, k - 1]
    starts = np.concatenate([hits.start for hits in searcher.locator.places(found, 2, 1)])
    assert starts.tolist() == [k - 2, k - 3, k - 2]
    assert b"".join(searcher.extract(0, k - 3, k + 1)) == b"AAAC"
    assert b"".join(searcher.extract(0, 2**40, 2**40 + 4)) == b"AAAA"
