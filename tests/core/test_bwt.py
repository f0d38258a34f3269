import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st
from pydivsufsort import divsufsort

import pfp
from pfp._bwt.induced import suffix_array


def by_divsufsort(text):
    ended = np.frombuffer(bytearray(text + b"\0"), np.uint8)
    return ended[divsufsort(ended) - 1].tobytes()


@settings(max_examples=200)
@given(oracles.texts, st.integers(1, 20), st.integers(1, 30), shrunk.threads, shrunk.sizes)
def test_equals_naive_sorting(text, w, p, threads, sizes):
    with shrunk.using(sizes):
        assert pfp.bwt(text, w=w, p=p, threads=threads) == oracles.bwt(text)


@pytest.mark.parametrize(
    ("text", "triggers"),
    [
        pytest.param(b"", [], id="empty"),
        pytest.param(b"AC", [], id="shorter than w"),
        pytest.param(b"ACG", [b"ACG"], id="one window, a trigger"),
        pytest.param(b"ACGTTGCAACGT", [], id="no trigger"),
        pytest.param(b"ACACACACA", [b"ACA", b"CAC"], id="every window"),
        pytest.param(b"ACGTTGCATTGC", [b"ACG"], id="trigger at the start"),
        pytest.param(b"TTGCATTGCACG", [b"ACG"], id="trigger at the end"),
        pytest.param(b"ACGTTACGTTACG", [b"ACG"], id="triggers at both ends"),
    ],
)
def test_edges(text, triggers):
    assert pfp.bwt(text, w=3, triggers=triggers) == oracles.bwt(text)


@pytest.mark.parametrize("unit", [b"N", b"AC", oracles.random_bases(171)], ids=len)
@pytest.mark.parametrize("triggers", [True, False])
def test_long_repeats_whether_or_not_they_trigger(unit, triggers):
    flank = oracles.random_bases(5000, seed=1)
    repeat = unit * (600_000 // len(unit))
    text = flank + repeat + flank + repeat[:70_001] + flank
    listed = [flank[100:110], *([repeat[:10]] if triggers else [])]
    assert pfp.bwt(text, triggers=listed, threads=2) == by_divsufsort(text)


gapped_texts = st.lists(
    st.tuples(st.sampled_from([b"N", b"N", b"A", b"C", b"T", b"GT", b"\n"]), st.integers(1, 24)),
    max_size=30,
).map(lambda runs: b"".join(unit * (count if count > 8 else 1) for unit, count in runs))


@settings(max_examples=100)
@given(gapped_texts, st.integers(1, 3), st.integers(1, 6), st.integers(1, 200), shrunk.sizes)
def test_gaps_of_equal_and_different_lengths(text, copies, w, p, sizes):
    text = b"".join(text[copy:] for copy in range(copies))
    longest = min(sizes["_bwt.long.LONGEST_SHORT"], 30)
    with shrunk.using({**sizes, "_bwt.long.LONGEST_SHORT": longest}):
        assert pfp.bwt(text, w=w, p=p) == oracles.bwt(text)


@pytest.mark.parametrize("threads", [3, 16, 64])
def test_no_output_depends_on_the_threads(pfp_cli, tmp_path, threads):
    """At sizes where every stage has many tasks, tables move under readers, and p is refined."""
    records = [*oracles.variations(3, 20_000, 25, rate=0.003), b"ACGTNACG" + b"N" * 9000 + b"CA"]
    fasta = oracles.write_fasta(tmp_path / "in.fa", records)
    sizes = {
        "_readers.streams.CHUNK_SIZE": 20_000,
        "_parse.tuning._FIRST_LOOK": 30_000,
        "_parse.tuning._SAMPLE_BITS": 0,
        "_parse.parser._BATCH_BYTES": 2000,
        "_parse.moving._STEP": 10_000,
        "_parse.ordering._LEAST_CLASS": 100,
        "_bwt.suffixes.BUCKET_SIZE": 1000,
        "_bwt.suffixes._USUAL_WORKSPACE": 64,
        "_bwt.suffixes._FEWEST_IN_A_PASS": 1,
    }

    def outputs(threads):
        options = ["--reverse-complements", "--locate", "--keep-parse", tmp_path / "kept"]
        with shrunk.using(sizes):
            index = pfp_cli("index", fasta, *options, "-t", threads, "-o", "-").out
        return index, (tmp_path / "kept").read_bytes()

    assert outputs(threads) == outputs(1)


@pytest.mark.parametrize("p", [1, 20, 100, 5000, "auto"])
def test_a_collection_at_the_usual_sizes(p):
    text = b"\n".join(oracles.variations(1, 30_000, 20, rate=0.002)) + oracles.random_bases(300_000)
    assert pfp.bwt(text, p=p, threads=2) == by_divsufsort(text)


@given(oracles.texts, st.integers(1, 4), st.integers(1, 6), shrunk.sizes)
def test_the_64_bit_path(text, w, p, sizes):
    with shrunk.using({**sizes, "_base.arrays.NARROW_LIMIT": 0}):
        assert pfp.bwt(text, w=w, p=p) == oracles.bwt(text)


@given(st.lists(st.integers(0, 3), max_size=200), st.integers(1, 5))
def test_induced_sorting(symbols, copies):
    text = symbols * copies
    expected = sorted(range(len(text)), key=lambda start: text[start:])
    assert suffix_array(np.array(text, np.int32), 4).tolist() == expected


def test_the_terminator_is_refused_with_its_offset():
    with pytest.raises(pfp.PfpError, match="offset 2"):
        pfp.bwt(b"AC\0GT")


@pytest.mark.parametrize("wrong", [{"w": 0}, {"p": 0}, {"p": "many"}, {"threads": 0}, {"w": 2.5}])
def test_settings_out_of_range_are_refused(wrong):
    with pytest.raises(ValueError, match="whole number"):
        pfp.bwt(b"ACGT", **wrong)


@settings(max_examples=30)
@given(
    st.integers(0, 2**32),
    st.sampled_from([b"", b"\n", b"NNNNN", b"!B~U"]),
    st.integers(3, 30),
    st.sampled_from([5, 40, 300]),
    shrunk.sizes,
)
def test_dna_with_a_few_other_symbols(seed, others, w, p, sizes):
    """Long enough for the two-bit code and the vector kernels, which tiny texts do not reach."""
    text = others.join(oracles.variations(seed, 700, 3)) + oracles.random_bases(300, seed)
    with shrunk.using(
        {**sizes, "_bwt.long.LONGEST_SHORT": 400, "_bwt.suffixes.BUCKET_SIZE": 4 + seed % 400}
    ):
        assert pfp.bwt(text, w=w, p=p, threads=2) == by_divsufsort(text)


@pytest.mark.parametrize("copies", [20, 600, 9000])
def test_hints_hold_frequencies_of_any_size(copies):
    text = b"\n".join(oracles.variations(copies, 150, copies, rate=0.5 / copies))
    assert pfp.bwt(text, w=4, p=12, threads=2) == by_divsufsort(text)
