"""Text options, selection of records and raw text."""

import gzip
import re
import tracemalloc

import numpy as np
import pytest
from Bio import Seq
from hypothesis import given, settings
from hypothesis import strategies as st
from sources.reading import as_fasta, as_fastq, bases, chunk_size, read, text_of

from pfp import PfpError
from pfp._base.errors import UsageError
from pfp._inputs.text import open_text
from pfp._model.alphabet import reverse_complement, symbol_table
from pfp._model.text import TextOptions

text_options = st.builds(
    TextOptions,
    format=st.just("auto"),
    non_acgtn=st.sampled_from(["keep", "n", "drop"]),
    reverse_complements=st.booleans(),
    separators=st.booleans(),
    remove=st.sampled_from(["", "N", "a-", "r"]),
)
sequences = st.sampled_from(["ACGT", "ACGTacgtNn", "ACgtNRykU-", "ACGUu"]).flatmap(
    lambda alphabet: st.text(alphabet, max_size=30)
)


def spelt(sequence, options):
    def without_removed(letters):
        return "".join(letter for letter in letters if letter not in options.remove.upper())

    other = {"keep": r"\g<0>", "n": "N", "drop": ""}[options.non_acgtn]
    return without_removed(re.sub("[^ACGTN]", other, without_removed(sequence.upper())))


@settings(max_examples=400)
@given(
    files=st.lists(st.lists(sequences, min_size=1, max_size=5), min_size=1, max_size=3),
    options=text_options,
    size=st.integers(1, 200),
    threads=st.sampled_from([1, 2, 64]),
    select=st.none() | st.builds(range, st.integers(0, 6), st.integers(0, 16)),
    counted=st.booleans(),
)
def test_options_and_selection(tmp_path, files, options, size, threads, select, counted):
    paths, records = [], []
    for number, members in enumerate(files):
        named = [(f"f{number}r{i}", sequence.encode()) for i, sequence in enumerate(members)]
        paths.append(tmp_path / str(number))
        paths[-1].write_bytes((as_fastq if number == 1 else as_fasta)(named, 7))
        records += [(name, spelt(sequence.decode(), options)) for name, sequence in named]
    with chunk_size(size):
        source = open_text(paths, options, threads=threads)
        assert not counted or source.count_records() == len(records)
        text = b"".join(list(source.chunks(select))).decode()

    chosen = records if select is None else records[select.start : select.stop]
    lines = []
    for name, letters in chosen:
        file = "".join(other for key, other in records if key[:2] == name[:2])
        bases = {"T", "U"} & set(letters) or {"T", "U"} & set(file)
        flip = Seq.reverse_complement_rna if bases == {"U"} else Seq.reverse_complement
        lines += [letters, flip(letters)] if options.reverse_complements else [letters]
    assert text == "".join(line + "\n" * options.separators for line in lines)
    assert source.records.names() == [name for name, _ in chosen]
    assert list(source.records.lengths) == [len(letters) for _, letters in chosen]


@given(sequences, text_options)
def test_symbol_table(sequence, options):
    symbols = symbol_table(options)[list(sequence.encode() + b"\n\0")]
    assert symbols[symbols > 0].tobytes().decode() == spelt(sequence, options)


@pytest.mark.parametrize("threads", [1, 64])
@pytest.mark.parametrize("non_acgtn", ["keep", "n"])
def test_long_records_get_their_other_strands(write, threads, non_acgtn):
    options = TextOptions(non_acgtn=non_acgtn)
    long = (bases(999) * 300 + b"N" * 9000 + bases(1003, 1, b"ACGTacgtRYn")) * 3
    records = [("a", long), ("b", bases(77)), ("c", long[5:400_000]), ("d", b"")]
    paths = [write(gzip.compress(as_fasta(records), 1), name) for name in "xyz"]
    forward = [spelt(letters.decode(), options) for _, letters in records]
    wanted = "".join(f"{letters}\n{Seq.reverse_complement(letters)}\n" for letters in forward)
    with chunk_size(600_001):
        text = text_of(*paths, reverse_complements=True, non_acgtn=non_acgtn, threads=threads)
    assert text == wanted.encode() * 3


def test_many_threads_read_ahead_in_bounded_memory(write):
    path = write(gzip.compress(as_fasta([("r", b"ACGT" * 5000)] * 50), 1))
    with chunk_size(20_000):
        source = open_text([path] * 30, TextOptions(reverse_complements=True), threads=64)
        tracemalloc.start()
        size = sum(map(len, source.chunks()))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert size == 30 * 50 * 2 * 20_001
    assert peak < size / 4


def test_reverse_complement_agrees_with_biopython():
    codes = "ACGTUNRYKMSWBDHVX-acgtunrykmswbdhv"
    found = reverse_complement(np.frombuffer(codes.encode(), np.uint8))
    assert found.tobytes().decode() == Seq.reverse_complement(codes)


@pytest.mark.usefixtures("any_chunk_size")
def test_the_other_strand_of_rna_is_rna(write):
    paths = [write(b">no_u\nAAG\n>a\nGAuc\n", "rna"), write(b">b\nAAG\n>c\nAT\n>d\nAAU", "mixed")]
    lines = text_of(*paths, reverse_complements=True).split()
    assert lines[1::2] == [b"CUU", b"GAUC", b"CTT", b"AT", b"AUU"]
    assert text_of(paths[0], reverse_complements=True, select=range(1)) == b"AAG\nCUU\n"


@pytest.mark.parametrize("non_acgtn", ["keep", "n", "drop"])
def test_protein_has_no_other_strand(write, non_acgtn):
    path = write(b">p\nmkvlaagiefq*\n")
    assert text_of(path) == b"MKVLAAGIEFQ*\n"
    with pytest.raises(PfpError, match="input: it is protein"):
        read(path, reverse_complements=True, non_acgtn=non_acgtn)


def test_one_protein_among_genes_has_no_other_strand(write):
    path = write(b">gene\n" + b"ACGT" * 99 + b"\n>p\nMKVLE\n>more\nAC\n")
    with pytest.raises(PfpError, match="record 'p' holds E, L"):
        read(path, reverse_complements=True)


def test_gaps_get_one_notice_whose_advice_works(write, caplog, pfp_cli):
    paths = [write(b">a\nAC--GT\n", name) for name in "ab"]
    assert text_of(*paths) == b"AC--GT\n" * 2
    assert caplog.text.count("--remove - ") == 1
    text = pfp_cli("text", paths[0], "--remove", "-", "-o", "-")
    assert (text.out, "warning" in text.err) == (b"ACGT\n", False)


def test_losing_the_u_of_rna_gets_a_notice(write, caplog):
    assert text_of(write(b">a\nACGu\n"), non_acgtn="n") == b"ACGN\n"
    assert "it is RNA" in caplog.text


def test_strays_can_be_dropped(write):
    path = write(b">a\n 1 acgt ac\n61 gt\n")
    assert text_of(path, remove="0123456789") == text_of(path, non_acgtn="drop") == b"ACGTACGT\n"
    with pytest.raises(PfpError, match="0x00"):
        read(write(b">a\nA\0C"), non_acgtn="drop")


def test_small_records_and_files_fill_chunks(write):
    paths = [write(b">r\nACGTACGTA\n" * 5, f"{number}") for number in range(50)]
    with chunk_size(500):
        assert [len(chunk) for chunk in open_text(paths, TextOptions()).chunks()] == [500] * 5


def test_second_pass_lists_its_own_records(write):
    source = open_text([write(b">a\nA\n>b\nCC\n")], TextOptions())
    assert b"".join(source.chunks()) == b"A\nCC\n"
    assert b"".join(source.chunks(range(1, 2))) == b"CC\n"
    assert source.records.names() == ["b"]


@pytest.mark.usefixtures("any_chunk_size")
def test_raw_text_is_one_record_a_file(write):
    everything = bytes(range(1, 256))
    paths = [write(everything, "all bytes"), write(b"aN.\nn", "b")]
    assert read(*paths) == (everything + b"aN.\nn", [("all_bytes", 255), ("b", 5)])
    assert read(*paths, select=range(1, 2), remove="N.") == (b"a\nn", [("b", 3)])
    assert open_text(paths, TextOptions()).count_records() == 2


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("threads", [1, 2])
def test_zero_byte_is_refused_with_its_offset(write, threads):
    with pytest.raises(PfpError, match="b: byte 0x00 at offset 20;"):
        read(write(b"text", "a"), write(b"x" * 20 + b"\0y\0", "b"), threads=threads)


@pytest.mark.parametrize("options", [{"reverse_complements": True}, {"non_acgtn": "drop"}])
def test_sequence_options_are_refused_for_raw_text(write, options):
    with pytest.raises(UsageError, match="only to sequences"):
        read(write(b"ACGT"), **options)
