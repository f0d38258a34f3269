"""Sequence files as people save them give the text of a clean one."""

import codecs
import io
import tracemalloc

import pytest
from Bio import SeqIO
from hypothesis import given
from hypothesis import strategies as st
from sources.reading import (
    as_fasta,
    as_fastq,
    as_flat_file,
    bases,
    chunk_size,
    expected,
    read,
    text_of,
    wrap,
)

from pfp import PfpError
from pfp._inputs.members import read_sequences
from pfp._inputs.text import open_text
from pfp._model.text import TextOptions

RECORDS = [("one", bases(130, 1, b"ACGTacgtNR")), ("two", b"g"), ("three", bases(60, 2))]
FILES = {
    "fasta": as_fasta(RECORDS),
    "fastq": as_fastq(RECORDS),
    "wrapped fastq": as_fastq(RECORDS, 25),
    "genbank": as_flat_file(RECORDS, "genbank"),
    "embl": as_flat_file(RECORDS, "embl"),
    "gfa": b"H\tVN:Z:1.0\n"
    + b"".join(b"S\t%b\t%b\tdp:f:1\n" % (name.encode(), letters) for name, letters in RECORDS)
    + b"L\tone\t+\ttwo\t-\t0M\n",
    "gfa 2": b"".join(b"S\t%b\t%d\t%b\n" % (name.encode(), len(s), s) for name, s in RECORDS),
}
SAVED_AS = {
    "clean": lambda content: content,
    "CRLF": lambda content: content.replace(b"\n", b"\r\n"),
    "CR": lambda content: content.replace(b"\n", b"\r"),
    "CRLF twice": lambda content: content.replace(b"\n", b"\r\r\n"),
    "byte-order mark": lambda content: codecs.BOM_UTF8 + content,
    "UTF-16": lambda content: content.decode().replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": lambda content: codecs.BOM_UTF16_BE + content.decode().encode("utf-16-be"),
    "UTF-16 LE unmarked": lambda content: content.decode().encode("utf-16-le"),
    "UTF-16 BE unmarked": lambda content: content.decode().encode("utf-16-be"),
    "UTF-32": lambda content: content.decode().encode("utf-32"),
    "blank lines": lambda content: b"\n \n" + content.replace(b"\n", b"\n\n"),
    "trailing spaces": lambda content: content.replace(b"\n", b" \t\n"),
    "comment first": lambda content: b"; made by > hand\n" + content,
    "no final newline": lambda content: content[:-1],
    "DOS end mark": lambda content: content + b"\x1a",
}


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("flavour", FILES)
def test_every_way_of_saving_gives_the_same_text(write, flavour, saved_as):
    assert read(write(SAVED_AS[saved_as](FILES[flavour]))) == expected(RECORDS)


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("flavour", FILES)
def test_joined_files_with_byte_order_marks(write, flavour):
    assert read(write((codecs.BOM_UTF8 + FILES[flavour]) * 2)) == expected(RECORDS * 2)


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize("copies", [1, 20])
@pytest.mark.parametrize(
    ("content", "records"),
    [
        (b">a\nAC\n;x > y\nGT ;z\n", [("a", b"ACGT")]),
        (b">a\nAC>b\nGT\n", [("a", b"AC"), ("b", b"GT")]),
        (b">a\n>b\n\n>c\nA\n>d\n", [("a", b""), ("b", b""), ("c", b"A"), ("d", b"")]),
        (b"@a\n\n+\n\n@b\nA\n+b\n@\n", [("a", b""), ("b", b"A")]),
        (b"> a b\nA C\tG\n>\nT\n", [("a", b"ACG"), ("unnamed", b"T")]),
        (b">p\nMk-V.*\n", [("p", b"MK-V.*")]),
        (">é€ x\nA\n".encode() + ">è€\nC\n".encode("cp1252"), [("é€", b"A"), ("è€", b"C")]),
        (b">\x81\nA\n", [("\x81", b"A")]),
    ],
)
def test_odd_records(write, content, records, copies):
    assert read(write(content * copies)) == expected(records * copies)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize(("flavour", "field"), [("genbank", "DEFINITION  "), ("embl", "DE   ")])
def test_accents_in_annotation(write, flavour, field, encoding):
    content = FILES[flavour].decode().replace(field, f"{field}Ångström… à")
    assert not content.isascii()
    assert read(write(content.encode(encoding))) == expected(RECORDS)


@pytest.mark.parametrize("flavour", ["fasta", "fastq", "genbank", "embl"])
def test_read_sequences_agrees_with_biopython(write, flavour):
    oracle = SeqIO.parse(io.StringIO(FILES[flavour].decode()), flavour)
    with chunk_size(50):
        found = list(read_sequences(write(FILES[flavour])))
    assert found == [(record.id, bytes(record.seq)) for record in oracle]


NODE = "NODE_1_length_30_cov_5.072501"


@pytest.mark.parametrize(
    ("header", "name"),
    [
        (f"{NODE}30 bp   DNA linear", NODE),
        (f"{NODE} 30 bp   DNA linear\nACCESSION   \nVERSION", NODE),
        ("c1    30 bp DNA linear\nACCESSION   unknown", "c1"),
        ("c1    30 bp DNA linear\nACCESSION   .\nVERSION     .", "c1"),
        ("N9_cov_2.052 30 bp DNA\nACCESSION   N9_cov_2\nVERSION     N9_cov_2.52", "N9_cov_2.052"),
        ("SCU49845 30 bp DNA\nACCESSION   U49845\nVERSION     U49845.1  GI:1293613", "U49845.1"),
        (
            "c 30 bp DNA\nACCESSION   NZ_ABCD01000001\nVERSION     NZ_ABCD01000001.2",
            "NZ_ABCD01000001.2",
        ),
        ("own 30 bp DNA\nACCESSION   own\nVERSION     own.3", "own.3"),
        (". 30 bp DNA\nACCESSION   pUC19", "pUC19"),
    ],
)
def test_genbank_names(write, header, name):
    record = f"LOCUS       {header}\nORIGIN\n        1 {'acgtacgtac ' * 3}\n//\n"
    assert read(write(record.encode())) == (b"ACGTACGTAC" * 3 + b"\n", [(name, 30)])


def test_the_paths_of_a_graph_get_a_warning(write, caplog):
    assert text_of(write(b"S\t1\tAC\nS\t2\tGT\nP\tp\t1+,2+\t*\n")) == b"AC\nGT\n"
    assert "not its paths" in caplog.text


@given(
    lengths=st.lists(st.integers(0, 40) | st.integers(4000, 20_000), min_size=1, max_size=30),
    width=st.integers(1, 90) | st.just(10**6),
    size=st.integers(300, 30_000),
    alphabet=st.sampled_from([b"ACGT", b"ACGTacgtnZz", b"ACgt-"]),
    writer=st.sampled_from([as_fasta, as_fastq]),
    line_end=st.sampled_from([b"\n", b"\r\n", b"\r"]),
)
def test_text_does_not_depend_on_layout_or_chunks(
    tmp_path, lengths, width, size, alphabet, writer, line_end
):
    records = [(f"r{i}", bases(length, i, alphabet)) for i, length in enumerate(lengths)]
    (tmp_path / "in").write_bytes(writer(records, width).replace(b"\n", line_end))
    with chunk_size(size):
        assert read(tmp_path / "in") == expected(records)


def test_short_lines_that_add_up_to_the_usual_width(write):
    sequence = bases(12_059)
    lines = wrap(sequence[:6000], 60) + wrap(sequence[6000:6059], 30) + wrap(sequence[6059:], 60)
    assert text_of(write(b">a\n" + lines)) == sequence + b"\n"


@pytest.mark.parametrize(
    "layout",
    [
        lambda line: b">a\n" + line,
        lambda line: b">a\n" + wrap(line, 80),
        lambda line: b"@a\n" + line + b"\n+\n" + line,
        lambda line: b"S\ta\t" + line + b"\tXX:Z:" + line + b"\nW\t" + line,
        lambda line: b">a " + line + b"\n;" + line + b"\n" + line,
    ],
)
def test_memory_follows_the_chunk_size_not_the_record(write, layout):
    line = b"acgt" * 2_000_000
    path = write(layout(line))
    read(write(b"@a\nA\n+\nI\n", "first"))  # loads the parser's kernel
    with chunk_size(100_000):
        tracemalloc.start()
        size = sum(map(len, open_text([path], TextOptions()).chunks()))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert size == len(line) + 1
    assert peak < len(line) / 4


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b">a\nAC\n>b\nA\0C\n", "record 'b' holds byte 0x00"),
        (b">a\0\0\0\0CGT\nAC\n", "header of .* holds byte 0x00"),
        (b">a\nAC\xff\n", "record 'a' holds byte 0xFF"),
        (b">a\nac`\n", "record 'a' holds '`'"),
        (b">a\nAC\n<html>\n", "record 'a' holds '<'"),
        (b">a\n1 acgt\n", "record 'a' holds '1'.*--remove"),
        (b">a\nAC\n@b\nAC\n+\nII\n", "record 'a' holds '@'"),
        (b"@a\nAC\n+\nII\n@b\nACG\n+\nII", "truncated.*'b'"),
        (b"@a\nAC", "truncated.*'a'"),
        (b"@a\nAC\n+\nII\n@b\nAC\n+\nIII\n", "line 8: FASTQ record 'b' has not as many"),
        (b"@a\nAC\n+\nI\n@b\nAC\n+\nII\n", "line 5: FASTQ record 'a' has not as many"),
        (b"@a\nAC\n@b\nAC\n+\nII\n", r"line 3: FASTQ record 'a' has no '\+' line"),
        (b"@a\nAC\n+\nII\nAC\n", "line 5: FASTQ record 'a' is followed by"),
        (FILES["genbank"][:-20], "truncated"),
        (b"LOCUS       N1_cov_5.0730 bp DNA\nORIGIN\n        1 acgt\n//\n", "4 bases, which its"),
        (b"S\ta\tAC\nS\tb\t*\tLN:i:9\n", "line 2: segment 'b' has no sequence"),
        (b"H\tVN:Z:1.0\nS a AC\n", "line 2: it is no line of GFA"),
        (b"H\tVN:Z:1.0\n", "without segments"),
        (FILES["embl"][:-3], "truncated"),
        (FILES["genbank"].replace(b"//\n", b"", 1), "record 'one' is truncated"),
        (FILES["genbank"].replace(b" 130 bp", b" 140 bp"), "130 bases, not the 140"),
        (FILES["genbank"].split(b"ORIGIN")[0] + b"CONTIG      join(A:1..130)\n//\n", "no sequence"),
        (FILES["embl"].replace(b" g ", b" \xe9 "), "record 'two' .* not ASCII"),
        (FILES["embl"].replace(b"SQ   ", b"?"), "record 'one' is malformed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(write, content, message):
    path = write(content, "damaged")
    with pytest.raises(PfpError, match=f"damaged: .*{message}"):
        read(path)
    with pytest.raises(PfpError, match=message):
        list(read_sequences(path))
