"""Dictionaries at two bits a base, which only very large inputs or a tight budget bring about."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st
from pydivsufsort import divsufsort

import pfp
from pfp._bwt import build
from pfp._kernels.packed import Packed
from pfp._kernels.symbols import plain_symbols
from pfp._parse.table import PhraseTable
from pfp._system import spill

genomes = st.builds(
    lambda seed, copies, rate, gap: [
        bases[:300] + gap + bases[300:]
        for bases in oracles.variations(seed, 900, copies, rate=rate)
    ],
    st.integers(0, 2**32),
    st.integers(1, 6),
    st.sampled_from([0, 0.003, 0.05]),
    st.sampled_from([b"", b"N", b"N" * 300, b"RYW", b"AC" * 200]),
)
# Long enough for the two-bit code, and for comparisons of many words.
dna_sizes = st.builds(
    lambda sizes, longest: {**sizes, "_bwt.long.LONGEST_SHORT": longest},
    shrunk.sizes,
    st.sampled_from([15, 400]),
)
moduli = st.sampled_from([5, 40, 300])


@contextmanager
def packing(sizes, start=0):
    """Pack any dictionary of `start` symbols or more, and require that one is."""
    forced = {
        "_system.memory.Budget.always_packed_from": start,
        "_kernels.packed.PAGE_BITS": 7,
        "_pipeline.parsing.packs_well": lambda _: True,
    }
    spy = patch.object(PhraseTable, "pack", autospec=True, side_effect=PhraseTable.pack)
    with shrunk.using({**sizes, **forced}), spy as pack:
        yield
    assert pack.called


def suffix_array(text):
    return divsufsort(np.frombuffer(bytearray(text + b"\0"), np.uint8)).tolist()


def bwt(text):
    return np.frombuffer(text + b"\0", np.uint8)[np.array(suffix_array(text)) - 1].tobytes()


@given(st.lists(st.one_of(oracles.texts, genomes.map(b"".join)), max_size=5), st.data())
def test_any_symbols_are_read_as_they_were_appended(parts, data):
    text = b""
    with shrunk.using({"_kernels.packed.PAGE_BITS": 7}):
        packed = Packed.empty()
    for part in parts:
        packed, text = packed.extended(len(text), np.frombuffer(part, np.uint8)), text + part
    begin, end = sorted(data.draw(st.tuples(*[st.integers(0, len(text))] * 2)))
    assert plain_symbols(packed, 0, len(text)).tobytes() == text
    assert plain_symbols(packed, begin, end).tobytes() == text[begin:end]


@given(oracles.texts.filter(len), st.integers(1, 12), st.integers(1, 30), shrunk.sizes)
def test_any_text_equals_naive_sorting(text, w, p, sizes):
    with packing(sizes):
        assert pfp.bwt(text, w=w, p=p) == oracles.bwt(text)


@settings(max_examples=60)
@given(genomes, st.integers(6, 20), moduli, st.integers(1, 3), st.sampled_from([0, 9]), dna_sizes)
def test_genomes_equal_divsufsort(sequences, w, p, threads, start, sizes):
    text = b"\n".join(sequences) + oracles.random_bases(5000)
    with packing({**sizes, "_pipeline.inputs._CHUNK": 300}, start * 50):
        assert pfp.bwt(text, w=w, p=p, threads=threads) == bwt(text)


@settings(max_examples=30)
@pytest.mark.parametrize("is_packed", [False, True])
@given(genomes, st.integers(3, 12), moduli, dna_sizes)
def test_samples_that_ride_through_the_sort(pfp_cli, tmp_path, is_packed, sequences, w, p, sizes):
    text = b"\n".join(sequences)
    (tmp_path / "t").write_bytes(text)
    with (packing if is_packed else shrunk.using)(sizes):
        pfp_cli("bwt", tmp_path / "t", "--format", "text", "-w", w, "-p", p, "-t", 2, "-s", "-e")
    starts, ends = oracles.run_samples(text)
    assert oracles.five_byte_pairs(tmp_path / "t.ssa") == starts
    assert oracles.five_byte_pairs(tmp_path / "t.esa") == ends
    assert (tmp_path / "t.bwt").read_bytes() == bwt(text)


@settings(max_examples=10)
@given(genomes, genomes, moduli, dna_sizes)
def test_stored_files_do_not_depend_on_packing(pfp_cli, tmp_path, old, new, p, sizes):
    first = oracles.write_fasta(tmp_path / "old.fa", old)
    second = oracles.write_fasta(tmp_path / "new.fa", new + old[:1], prefix="new")

    def files():
        kept, both, ordered, runs = (tmp_path / name for name in ("kept", "both", "sorted", "runs"))
        pfp_cli("shard", "parse", first, "-p", p, "--shard", "1/1", "-o", kept)
        pfp_cli("add", kept, second, "-o", both)
        pfp_cli("shard", "sort", both, "--with-samples", "-o", ordered)
        pfp_cli("shard", "emit", ordered, "--shard", "1/1", "-o", runs)
        pfp_cli("parse", first, "-p", p, "-o", tmp_path / "big")
        index = pfp_cli("index", "--from-parse", both, "--locate", "-o", "-").out
        paths = (kept, both, ordered, runs, tmp_path / "big.dict", tmp_path / "big.parse")
        return [index, *(path.read_bytes() for path in paths)]

    with shrunk.using(sizes):
        expected = files()
    with packing(sizes):
        assert files() == expected


def test_exports_do_not_depend_on_packing(pfp_cli, tmp_path):
    sequences = [bases + b"NN" + bases[:99] for bases in oracles.variations(1, 3000, 5)]
    fasta = oracles.write_fasta(tmp_path / "in.fa", sequences)

    def files(folder):
        folder.mkdir()
        pfp_cli("export", "ropebwt3", fasta, "-p", 30, "-o", folder / "x.fmd")
        pfp_cli("export", "movi", fasta, "-p", 30, "--remove", "N", "-o", folder / "m")
        return {path.name: path.read_bytes() for path in folder.rglob("*.*")}

    with packing({}):
        packed = files(tmp_path / "packed")
    assert packed == files(tmp_path / "plain")


def test_a_packed_parse_is_refined(tmp_path):
    text = b"".join(oracles.variations(1, 20_000, 60, rate=0.003))
    tuning = {"_parse.tuning._FIRST_LOOK": 10_000, "_parse.tuning._SAMPLE_BITS": 0}
    with packing({**tuning, "_pipeline.inputs._CHUNK": 5000}):
        assert pfp.write_bwt(text, tmp_path / "auto", p="auto")["p"] == 128
    assert (tmp_path / "auto").read_bytes() == bwt(text)


def test_phrases_wait_on_disk_while_the_parse_is_sorted():
    text = b"".join(oracles.variations(1, 200_000, 3))
    with packing({}), patch.object(build, "parked", wraps=spill.parked) as parked:
        assert pfp.bwt(text, p=20) == bwt(text)
    parked.assert_called_once()


@pytest.mark.parametrize(("alphabet", "is_packed"), [(b"ACGT", True), (b"ACGTN", False)])
def test_only_dna_is_packed(alphabet, is_packed):
    text = oracles.variations(1, 50_000, 1, alphabet)[0]
    spy = patch.object(PhraseTable, "pack", autospec=True, side_effect=PhraseTable.pack)
    with shrunk.using({"_system.memory.Budget.always_packed_from": 1000}), spy as pack:
        assert pfp.bwt(text) == bwt(text)
    assert pack.called == is_packed
