"""Surveys and the induction give what naive sorting and Python's integers give."""

from pathlib import Path

import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given
from hypothesis import strategies as st

import pfp
from pfp._index.checkpoints import read_ranges
from pfp._index.files import read_bwt
from pfp._model.runs import concatenate, runs_of
from pfp._system.memory import Budget
from pfp._walks import induction
from pfp._walks.bwts import fingerprint_of, whole_text, with_samples
from pfp._walks.fingerprints import PRIME, Hasher

texts = st.one_of(oracles.texts, oracles.repeats.map(lambda text: text[:700]))
threads = st.sampled_from([1, 3, 16])


def polynomial(text, base):
    return sum(symbol * pow(base, at, PRIME) for at, symbol in enumerate(text)) % PRIME


def stored(folder, text):
    Path(folder, "x.bwt").write_bytes(oracles.bwt(text))
    return read_bwt(folder / "x.bwt")


@pytest.mark.parametrize("length", [0, 1, 2047, 2048, 2049, 5000])
def test_a_fingerprint_is_the_polynomial_however_the_text_is_cut(length):
    text, hasher = np.random.default_rng(length).integers(128, 256, length, np.uint8), Hasher()
    for count in (1, 3):
        found = hasher.of_text(np.array_split(text, count), threads=2)
        assert found == (length, polynomial(text.tolist(), hasher.base))


def test_each_check_draws_its_own_base():
    assert len({Hasher().base for _ in range(5)}) == 5


@given(texts, threads, shrunk.sizes)
def test_text_fingerprint_and_samples(tmp_path, text, threads, sizes):
    hasher, (starts, ends) = Hasher(), oracles.run_samples(text)
    expected = len(text) + 1, polynomial(b"\0" + text, hasher.base)
    with shrunk.using(sizes):
        bwt = stored(tmp_path, text)
        assert b"".join(map(bytes, whole_text(bwt, threads, Budget()))) == text
        assert fingerprint_of(bwt, hasher, threads, Budget()) == expected
        blocks, fingerprint, _ = with_samples(bwt, threads, Budget(), hasher)
        runs = concatenate(blocks)
    assert fingerprint == expected
    assert runs.first.tolist() == [position for _, position in starts]
    assert runs.last.tolist() == [position for _, position in ends]


def test_the_induction_ends_on_similar_genomes_and_gives_up_on_one_long_run():
    def induced(text):
        runs = runs_of(np.frombuffer(pfp.bwt(text), np.uint8))
        return induction.fingerprint_by_induction(runs, "x", 3)

    similar = b"\n".join(oracles.variations(1, 300, 20))
    assert induced(similar) == polynomial(b"\0" + similar, 3)
    assert induced(b"C" + b"A" * 5000) is None


@given(texts, st.lists(st.tuples(st.integers(0, 700), st.integers(0, 99))), threads, shrunk.sizes)
def test_many_ranges_at_once(text, places, threads, sizes):
    bounds = np.array([(at, at + size) for at, size in places], np.int64).reshape(-1, 2)
    starts, ends = np.minimum(bounds, len(text)).T
    with shrunk.using(sizes):
        index = pfp.Index.build(text)._searcher.index
        found = b"".join(
            map(bytes, read_ranges(index.ranks, index.checkpoints, starts, ends, threads))
        )
    assert found == b"".join(text[at : at + size] for at, size in places)
