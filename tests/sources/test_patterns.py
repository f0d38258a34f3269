import gzip
import io
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from Bio import SeqIO
from Bio.Seq import MutableSeq, Seq
from Bio.SeqRecord import SeqRecord
from sources.reading import as_fasta, as_fastq

from pfp import PfpError
from pfp._patterns import patterns
from pfp._patterns.cleaning import clean_pattern
from pfp._patterns.patterns import read_patterns
from pfp._patterns.values import given_patterns

PATTERNS = [b"ACGT", b"acgt", b"AC$T", b"ACGT", b"NNNN"]
NAMED = [(f"p{number}", pattern) for number, pattern in enumerate(PATTERNS)]
LINES = b"\n".join(PATTERNS)


def patterns_in(path, **options):
    found = []
    for names, symbols, offsets in read_patterns(path, 2, **options):
        assert 0 < len(names) <= 2
        assert (offsets[0], offsets[-1], offsets.dtype) == (0, len(symbols), "int64")
        found += zip(names, (symbols[i:j].tobytes() for i, j in pairwise(offsets)), strict=True)
    return found


@pytest.mark.parametrize(
    "content",
    [
        LINES,
        b"\n" + LINES.replace(b"\n", b"\r\n\r\n") + b"\r\n",
        LINES.replace(b"\n", b"\r"),
        LINES.decode().encode("utf-8-sig"),
        LINES.decode().encode("utf-16"),
        gzip.compress(LINES),
        b"# number=5 length=4 file=genome.fa forbidden=\\n\n" + b"".join(PATTERNS),
        b"# number=5 length=4 file=a forbidden=\r\n" + b"".join(PATTERNS) + b"\r\n",
    ],
    ids=range(8),
)
@pytest.mark.usefixtures("any_chunk_size")
def test_bare_patterns_are_their_own_names(write, content):
    assert patterns_in(write(content)) == [(pattern, pattern) for pattern in PATTERNS]


@pytest.mark.parametrize("content", [as_fasta(NAMED, 3), gzip.compress(as_fastq(NAMED))], ids=len)
@pytest.mark.usefixtures("any_chunk_size")
def test_named_patterns(write, content):
    assert patterns_in(write(content)) == [(name.encode(), pattern) for name, pattern in NAMED]


@pytest.mark.usefixtures("any_chunk_size")
def test_spaces_count_only_in_raw_text(write):
    path = write(b" a b \n \n")
    assert [pattern for _, pattern in patterns_in(path)] == [b" a b ", b" "]
    assert patterns_in(path, sequences=True) == [(b"ab", b"ab")]


@pytest.mark.usefixtures("any_chunk_size")
def test_pizza_chili_patterns_hold_any_byte_but_names_stay_one_cell(write):
    found = patterns_in(write(b"# number=3 length=3 file=a forbidden=\n\n>\r\t\xff a\0\n"))
    assert found == [(rb"\n>\r", b"\n>\r"), (b"\\t\xff ", b"\t\xff "), (b"a\0\\n", b"a\0\n")]


@pytest.mark.usefixtures("any_chunk_size")
def test_no_patterns_is_a_warning(write, caplog):
    assert patterns_in(write(b"")) == []
    assert "no patterns" in caplog.text


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("p", b"# number=3 length=2 file=a forbidden=\nACGTA", "truncated after 2"),
        ("p", b"# number=2 length=2 file=a forbidden=\nAC\nGT\n", "more follows"),
        ("p", b"# number=2 length=0 file=a forbidden=\n", "cannot be empty"),
        ("p", b"# number=1 length=2 file=a forbidden=\rAC", "no line feed"),
        ("p", b"<html>", "HTML"),
        ("p.fa", b"ACGT\n", "named like a sequence file"),
        ("p", b"@a\nACGT\n+\nII", "truncated"),
    ],
)
@pytest.mark.usefixtures("any_chunk_size")
def test_bad_pattern_files(write, name, content, cause):
    with pytest.raises(PfpError, match=cause):
        patterns_in(write(content, name))


F, R = b"GATCCGTAAG", b"TTGACCATGG"
PRIMERS = [(b"F1", F), (b"R1", R)]
BARE = [(F, F), (R, R)]


@pytest.mark.parametrize(
    "typed",
    [
        '"{}"',
        "'{}',",
        "\u201c{}\u201d",
        "{} ",
        "\t{}\t",
        "GAT CCG\xa0TAA G",
        "5'-{}-3'",
        "\"5' - {} - 3'\"",
        "5\u2019\u2013{}\u20133\u2019",
        "5'{}3'",
        "5-{}-3",
        "{}-3'",
        "3'-GAATGCCTAG-5'",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_notation_is_dropped_for_sequences_only(write, typed, encoding):
    line = typed.format(F.decode()).encode(encoding)
    assert clean_pattern(line) == F
    assert patterns_in(write(line + b"\n" + R), sequences=True) == BARE
    assert patterns_in(write(b">F1\n%b\n>R1\n%b" % (line, R)), sequences=True) == PRIMERS
    assert patterns_in(write(line))[0][1] == line


@pytest.mark.parametrize("pattern", [b"AC-GT", b"-ACGT-", b"acyt*", b"ACGT3"])
def test_what_may_mean_something_is_kept(pattern):
    assert clean_pattern(pattern) == pattern


@pytest.mark.parametrize(
    ("sheet", "wanted"),
    [
        ("name,sequence\nF1,{F}\nR1,{R}", PRIMERS),
        ("F1\t{F}\nR1\t{R}\n", PRIMERS),
        ("{F},F1\n{R},R1\n", PRIMERS),
        ("F1 {F}\n# note\nR1: 5'-{R}-3'\n", PRIMERS),
        (
            "Primer sequences;;\r\n;;\r\nTm;Name;Sequence (5'-3')\r\n5,1;F1;{F}\r\n5,2;R1;{R}",
            PRIMERS,
        ),
        ('"","ID","SEQ","note"\n"1","F1","{F}","a,\nb"\n"2","R1","5\'-{R}-3\'",""\n', PRIMERS),
        ("#name\tseq\nF1\t{F}\n# a\tb\n#name\tseq\nR1\t{R}\n", PRIMERS),
        ("Seq,Primer,strand,pool,bases\n1,F1,+,A,{F}\n2,R1,-,C,{R}\n", PRIMERS),
        ("name,sequence,barcode\nF1,{F},ACGTAC\nR1,{R},GGTTAA\n", PRIMERS),
        ("Bezeichnung;Basen\nF1;{F}\nR1;{R}\n", PRIMERS),
        ("Sequence\n{F}\n{R}\n", BARE),
        ("sequence,\n{F},\n{R},\n", BARE),
        ("sequence,status\n{F},ordered\n{R},lost\n", BARE),
        ("sequence,primer\n{F},F1\n{R},R1\n", PRIMERS),
        ("Nr;Status;Basen\nF1;ok;{F}\nR1;ok;{R}\n", PRIMERS),
        ("Status of our oligos, May\nname,seq\nF1,{F}\nR1,{R}\n", PRIMERS),
        ("my_seq,ACG\nb,{F}\n", [(b"my_seq", b"ACG"), (b"b", F)]),
        ("{F},RYKMSWRYKMSWAC\n", [(F, F), (b"RYKMSWRYKMSWAC",) * 2]),
        ("{F}\t12\n{R}\t3\n", BARE),
        ("{F}, {R}\n", BARE),
        ("name,forward,reverse\np,{F},{R}\n", [(b"p:forward", F), (b"p:reverse", R)]),
        ("name,sequence\nseq a,AC\n,G\n", [(b"seq a", b"AC"), (b"G", b"G")]),
        ("a,AC\nb,{F}\n", [(b"a", b"AC"), (b"b", F)]),
        ("S\t{F}\t{R}\n", [(b"S:2", F), (b"S:3", R)]),
        ("007,GATC\n", [(b"007", b"GATC")]),
        ('name,peptide\n"é\t=1;",MKVLEF\n', [("é =1;".encode(), b"MKVLEF")]),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_sheets(write, sheet, wanted, encoding):
    content = sheet.format(F=F.decode(), R=R.decode()).encode(encoding)
    assert patterns_in(write(content), sequences=True) == wanted


@pytest.mark.parametrize(
    "content", [b"name,seq\nF1,%b\n,%b" % (F, R), b"F1 %b\n%b\n%b" % (F, R, R)]
)
def test_missing_names_can_stay_empty(write, content):
    assert patterns_in(write(content), sequences=True, own_names=True)[:2] == [(b"F1", F), (b"", R)]


def test_a_sheet_is_lines_for_raw_text(write):
    assert patterns_in(write(b"name,sequence\nF1,ACGT"))[1] == (b"F1,ACGT", b"F1,ACGT")


def test_a_sheet_may_go_on_after_its_head(write):
    rows = [(b"p%d" % number, F * 9) for number in range(1000)]
    assert patterns_in(write(b"\n".join(map(b",".join, rows))), sequences=True) == rows


def test_a_guessed_code_page_is_told_and_spares_the_rest(write, caplog):
    sheet = "name,sequence\nZürich ".encode() + b"\xe9," + F
    assert patterns_in(write(sheet), sequences=True) == [("Zürich é".encode(), F)]
    assert caplog.text.count("line 2: not UTF-8") == 1


def test_rows_without_a_sequence_are_counted(write, caplog):
    sheet = b"name,sequence\nF1,%b\nlost,\ngone,NA\nR1,%b" % (F, R)
    assert patterns_in(write(sheet), sequences=True) == PRIMERS
    assert "2 cells without a sequence, the first in line 3" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"name,sequence\nF1,ACGT\nF,2,ACGT\n", "line 3: the row has more cells"),
        (b'name,sequence\nF1,ACGT\n"F2,ACGT\nF3,ACGT\n', "line 3: a quotation mark"),
        (b"gene,length\nrpoB,12\n", "no column"),
        (b"PK\x03\x04" + bytes(26) + b"[Content_Types].xml", "save it as CSV"),
        (b"\x01\x02\x03\0\0\0", "binary"),
    ],
)
def test_bad_sheets(write, content, cause):
    with pytest.raises(PfpError, match=cause):
        patterns_in(write(content), sequences=True)


@pytest.mark.usefixtures("any_chunk_size")
@pytest.mark.parametrize(
    "layout",
    [
        lambda long: b"AC\n%b\n" % long,
        lambda long: as_fasta([("a", b"AC"), ("b", long)], 7),
        lambda long: b"# number=1 length=%d\n%b" % (len(long), long),
    ],
)
def test_limit_on_one_pattern(write, monkeypatch, layout):
    monkeypatch.setattr(patterns, "LONGEST_PATTERN", 50)
    assert patterns_in(write(layout(b"A" * 50)))[-1][1] == b"A" * 50
    with pytest.raises(PfpError, match="longer than the limit, 50 symbols"):
        patterns_in(write(layout(b"A" * 51)))


def test_batches_are_bounded_in_symbols(write):
    path = write(as_fasta([("p", b"A" * length) for length in (4, 6, 1, 30, 0, 2, 2, 2, 2)]))
    batches = read_patterns(path, 3, batch_symbols=10)
    sizes = [np.diff(batch.offsets).tolist() for batch in batches]
    assert sizes == [[4, 6], [1], [30], [0, 2, 2], [2], [2]]


def as_array(letters):
    return np.frombuffer(letters, np.uint8)


@pytest.mark.parametrize(
    "kind", [bytes, bytes.decode, bytearray, memoryview, as_array, Seq, MutableSeq]
)
def test_python_patterns(kind):
    assert given_patterns(kind(F), sequences=True) == ([F], True)
    assert given_patterns([kind(F)], sequences=True) == ([F], False)


@pytest.mark.parametrize(
    "several",
    [
        lambda: (F.decode(), SeqRecord(Seq(R))),
        lambda: {"F1": F, "R1": Seq(R)},
        lambda: SeqIO.parse(io.StringIO(f">F1\n{F.decode()}\n>R1\n{R.decode()}"), "fasta"),
        lambda: np.array([F, R]),
        lambda: np.array([F.decode(), R.decode()]),
        lambda: as_array(F + R).reshape(2, -1),
        lambda: pd.Series([F.decode(), R.decode()], index=["seq", "columns"]),
    ],
)
def test_several_python_patterns(several):
    assert given_patterns(several(), sequences=True) == ([F, R], False)


def test_python_patterns_are_cleaned_for_sequences_only():
    assert given_patterns("5'-AC GT-3'", sequences=True) == ([b"ACGT"], True)
    assert given_patterns(" a b", sequences=False) == ([b" a b"], True)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (pd.DataFrame({"sequence": ["AC"]}), "one column"),
        (io.StringIO("AC\n"), "cannot be a file"),
        (Path("primers.fa"), "cannot be a file"),
        (pd.Series(["AC", None]), "pattern 1 is"),
        ([("F1", "AC")], "pattern 0 is tuple"),
        (np.arange(3), "pattern 0 is int64"),
        (None, "not NoneType"),
    ],
)
def test_what_is_no_pattern(value, cause):
    with pytest.raises(TypeError, match=cause):
        given_patterns(value, sequences=True)
