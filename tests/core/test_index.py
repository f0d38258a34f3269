from itertools import pairwise

import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st

import pfp

windows = st.lists(st.tuples(st.integers(0, 400), st.integers(0, 12)), max_size=40)


def hits_of(hits):
    return list(zip(*(column.tolist() for column in hits), strict=True))


distances = st.sampled_from([None, 1, 2, 3, 8, 64, 1000])


def reopened(index, folder, compressed):
    index.save(folder / "x.pfi", compressed=compressed)
    return pfp.Index.load(folder / "x.pfi")


@given(
    oracles.texts,
    windows,
    st.lists(st.binary(max_size=3), max_size=5),
    distances,
    st.booleans(),
    shrunk.sizes,
)
def test_any_bytes_agree_with_a_scan(tmp_path, text, places, others, distance, compressed, sizes):
    patterns = [text[at : at + size] for at, size in places] + others + [text, text + b"A"]
    expected = [oracles.occurrences(text, pattern) for pattern in patterns]
    with shrunk.using(sizes):
        index = pfp.Index.build(text, locate=True, sample_distance=distance, w=2, p=3)
        index = reopened(index, tmp_path, compressed)
        assert index.count(patterns).tolist() == list(map(len, expected))
        assert hits_of(index.locate(patterns, threads=2)) == [
            (number, 0, at, False) for number, found in enumerate(expected) for at in found
        ]
        for at, size in places:
            start, end = min(at, len(text)), min(at + size, len(text))
            assert index.extract("text", start, end) == text[start:end]


@given(
    oracles.collections(st.sampled_from([b"ACGT", b"ACGTACGTN"])),
    windows,
    st.booleans(),
    distances,
    shrunk.sizes,
)
def test_both_strands_of_sequences_agree_with_a_scan(
    tmp_path, sequences, places, stored, distance, sizes
):
    joined = b"".join(sequences)
    patterns = [joined[at : at + size] for at, size in places]
    expected = [
        (number, record, at, reverse)
        for number, pattern in enumerate(patterns)
        for record, sequence in enumerate(sequences)
        for reverse, strand in enumerate([pattern, oracles.reverse_complement(pattern)])
        for at in oracles.occurrences(sequence, strand)
    ]
    fasta = oracles.write_fasta(tmp_path / "in.fa", sequences)
    with shrunk.using(sizes):
        options = pfp.TextOptions(reverse_complements=stored)
        index = pfp.Index.build(
            fasta, locate=True, sample_distance=distance, w=3, p=4, text=options
        )
        assert sorted(hits_of(index.locate(patterns, both_strands=True))) == sorted(expected)
        assert index.count(patterns, both_strands=True).sum() == len(expected)
        assert [index.extract(name) for name in index.names] == sequences

        some = hits_of(index.locate(patterns, both_strands=True, max_hits=3))
        assert set(some) <= set(expected)
        assert [hit[0] for hit in some] == [
            number
            for number in range(len(patterns))
            for _ in [hit for hit in expected if hit[0] == number][:3]
        ]


@given(oracles.collections(), st.booleans(), shrunk.sizes)
def test_an_index_that_only_counts_still_extracts(tmp_path, sequences, compressed, sizes):
    with shrunk.using(sizes):
        index = pfp.Index.build(oracles.write_fasta(tmp_path / "in.fa", sequences))
        index = reopened(index, tmp_path, compressed)
        assert [index.extract(name) for name in index.names] == sequences
    assert index.lengths.tolist() == list(map(len, sequences))
    with pytest.raises(pfp.PfpError, match=r"x\.pfi: this index can only count"):
        index.locate("A")


def test_one_pattern_and_no_pattern():
    index = pfp.Index.build(b"banana", locate=True)
    assert (index.count("ana"), index.count(b"ana"), index.count("")) == (2, 2, 0)
    assert index.locate("ana").start.tolist() == [1, 3]
    assert index.count([]).tolist() == index.locate([]).start.tolist() == []


def test_a_rare_symbol_among_many_runs():
    text = b"N" + oracles.random_bases(200_000) + b"NA"
    index = pfp.Index.build(text, locate=True)
    patterns = [b"N", b"NA", text[:30], text[-30:], b"NN", b"NACGTACGTACGT"]
    assert index.count(patterns).tolist() == [text.count(pattern) for pattern in patterns]


@settings(max_examples=60)
@given(oracles.repeats, st.lists(st.integers(0, 3000), min_size=2, max_size=9), st.integers(0, 5))
def test_extracting_from_repeats(text, places, bits):
    cuts = sorted(min(place, len(text)) for place in places)
    with shrunk.using({"_index.checkpoints._LEAST_BITS": bits}):
        index = pfp.Index.build(text)
        for start, end in pairwise(cuts):
            assert index.extract("text", start, end) == text[start:end]


@given(oracles.collections(), windows, st.booleans(), st.booleans(), shrunk.sizes)
def test_presence_agrees_with_a_scan(tmp_path, sequences, places, stored, both, sizes):
    patterns = [b"".join(sequences)[at : at + size] for at, size in places]
    genomes = {f"g{first}": sequences[first::3] for first in range(min(3, len(sequences)))}
    paths = [oracles.write_fasta(tmp_path / f"{name}.fa", own) for name, own in genomes.items()]

    def count(pattern, own):
        strands = [pattern, oracles.reverse_complement(pattern)][: 1 + (stored or both)]
        return sum(len(oracles.occurrences(bases, strand)) for bases in own for strand in strands)

    with shrunk.using(sizes):
        options = pfp.TextOptions(reverse_complements=stored)
        index = pfp.Index.build(paths, sample_distance=4, text=options)
        table = index.presence(patterns, both_strands=both)
    assert {name: counts.tolist() for name, counts in table.items()} == {
        name: [count(pattern, own) for pattern in patterns] for name, own in genomes.items()
    }
