"""Detection, folders and lists of paths."""

import gzip
import logging
from pathlib import Path

import pytest
from sources.reading import genomes_of, read, text_of
from sources.test_archives import as_tar, piped

from pfp import PfpError
from pfp._base.errors import UsageError
from pfp._inputs.paths import read_path_list
from pfp._inputs.text import open_text
from pfp._model.text import TextOptions

PAGE = b"\n<!DOCTYPE html>\n<html><body>404</body></html>\n"


@pytest.mark.parametrize(
    ("name", "content", "wanted", "cause"),
    [
        ("a.fa.gz", PAGE, "auto", "HTML"),
        ("download", b'<?xml version="1.0"?>\n<Error>', "auto", "XML"),
        ("cere.gz", PAGE, "text", "HTML"),
        ("a", b"", "auto", "empty"),
        ("a", gzip.compress(b""), "sequences", "empty"),
        ("a", b"\r\n \n", "auto", "no records"),
        ("a.fa", b";comment\n", "auto", "no records"),
        ("a.FASTA", b"ACGT\n", "auto", "named like a sequence file.*'ACGT'"),
        ("a.fq.gz", gzip.compress(b"ACGT\n"), "auto", "named like a sequence file"),
        ("a.txt", b"ACGT\n", "sequences", "not FASTA, FASTQ, GenBank or EMBL"),
        ("a.txt", b"My genomes\n>a\nACGTACGTACGT\n", "auto", "line 2 is a FASTA header"),
        ("a", b"##fileformat=VCFv4.2\n", "auto", "--vcf"),
        ("a", b"@HD\tVN:1.6\n", "auto", "SAM"),
        ("a", gzip.compress(b"BAM\x01\0"), "auto", "BAM"),
        ("a", b"7z\xbc\xaf", "auto", "archive"),
        ("a.fa", b"version https://git-lfs.github.com/spec/v1\n", "auto", "git lfs pull"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_content_is_refused_before_reading(write, name, content, wanted, cause):
    first = write(b">a\nA\n", "good")
    with pytest.raises(PfpError, match=f"{name}: .*{cause}"):
        open_text([first, write(content, name)], TextOptions(format=wanted))


@pytest.mark.parametrize(
    "content", [b"ACGT\nacgt\r\n", b"@ home, at 5\nsee you.\n", b"LOCUS of control", b"<page>"]
)
def test_other_content_is_raw_text(write, content):
    source = open_text([write(content, "a.txt")], TextOptions())
    assert (source.options.format, source.size_hint) == ("text", len(content))
    assert b"".join(source.chunks()) == content


@pytest.mark.parametrize("content", [b"", b">a\nac\n", PAGE, b"\xff\xfeab", b"\xef\xbb\xbfa"])
def test_explicit_text_is_taken_as_it_is(write, content):
    assert read(write(content, "a.fa"), format="text") == (content, [("a.fa", len(content))])


def test_raw_text_and_sequences_do_not_mix(write):
    paths = [write(b">a\nA\n", "a"), write(b"ACGT", "b")]
    with pytest.raises(PfpError, match=r"b is raw text, but .*a is FASTA"):
        open_text(paths, TextOptions())
    with pytest.raises(PfpError, match=r"a is FASTA, but .*b is raw text"):
        open_text(paths[::-1], TextOptions())


def test_missing_input_is_found_at_once(write, tmp_path):
    with pytest.raises(PfpError, match="absent: cannot read it: No such file"):
        open_text([write(b">a\nA\n"), tmp_path / "absent"], TextOptions())


@pytest.mark.parametrize("inputs", [[], [""], ["-", "-"]])
def test_impossible_inputs(inputs):
    with pytest.raises(UsageError):
        open_text(inputs, TextOptions())


def test_files_stay_apart_and_in_the_order_given(write):
    paths = [write(b">contig_1\nAC", "z"), write(b"@contig_1\nGT\n+\nII", "a")]
    assert read(*paths) == (b"AC\nGT\n", [("contig_1", 2), ("contig_1", 2)])


def test_folder_is_read_in_byte_order_without_what_is_no_genome(write, tmp_path, caplog):
    for name, base in [("b10.fa", b"C"), ("b2", b"G"), ("B.fna", b"A")]:
        write(b">r\n" + base, name)
    skipped = (
        "._b2 b2.fai b2.gzi b2.bwt b2.pfi b2.1.bt2 stats.json README.md b2.gff.gz b2~ sub/c.fa"
    )
    for name in skipped.split():
        write(b">r\nT", name)
    with caplog.at_level(logging.INFO):
        assert text_of(tmp_path) == b"A\nC\nG\n"
    assert "subfolders are not read: sub" in caplog.text
    assert "README.md, b2.1.bt2" in caplog.text


def test_folder_without_inputs(write, tmp_path):
    write(b"", "a.fai")
    with pytest.raises(PfpError, match="holds no input files"):
        read(tmp_path)


def test_log_has_a_line_a_file_or_one_summary(write, tmp_path, caplog):
    paths = [write(gzip.compress(b">a\nA"), f"{number}") for number in range(30)]
    last = write(b"@a\nA\n+\nI", "reads")
    with caplog.at_level(logging.INFO):
        read(paths[0], last)
        read(tmp_path)
    assert caplog.messages == [
        f"{paths[0]}: FASTA (gzip)",
        f"{last}: FASTQ",
        "31 inputs: 30 FASTA (gzip), 1 FASTQ",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_path_list(write, tmp_path, monkeypatch, encoding):
    monkeypatch.chdir(tmp_path)
    write(b"", "é $x.fa")
    beside = write(b"", "lists/b.fa")
    lines = '# genomes\r\n\r\n é $x.fa \r\n"é $x.fa"\r\nb.fa\r\nhttp://127.0.0.1/c.fa\r\nabsent'
    listed = read_path_list(write(lines.encode(encoding), "lists/all.txt"))
    assert listed == ["é $x.fa", "é $x.fa", str(beside), "http://127.0.0.1/c.fa", "absent"]


def test_further_columns_of_a_list_are_ignored(write):
    path = write(b">c\nAC\n", "a.fa")
    listed = read_path_list(write(b'a.fa\tone\t2019\tPeru\na.fa\t\tnote\na.fa\t"x\ty"\tz\n', "l"))
    assert listed == [str(path)] * 3
    assert genomes_of(*listed) == ["one", "a", "x y"]
    assert read_path_list(write(b"http://127.0.0.1/b.fa\tb\tc\n")) == ["http://127.0.0.1/b.fa"]


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("index.v1", "an index or a run-length BWT, whose genomes"),
        ("rle.v2", "an index or a run-length BWT, whose genomes"),
        ("parse.v2", "a parse: build from it with --from-parse"),
        ("sorted.v2", "an intermediate file"),
        ("export.v1", "an intermediate file"),
    ],
)
def test_our_own_files_are_known_and_folders_skip_them(write, tmp_path, kind, cause):
    ours = (Path(__file__).parents[1] / "stored" / kind).read_bytes()
    for given in (piped(ours), write(gzip.compress(ours)), write(as_tar({"x": ours}), "x.tar")):
        with pytest.raises(PfpError, match=f"it is {cause}"):
            read(given)
    write(ours, "folder/any name")
    write(b">c\nAC\n", "folder/a.fa")
    assert text_of(tmp_path / "folder") == b"AC\n"


@pytest.mark.parametrize(
    ("content", "cause"), [(b"\n# none\n", "no paths"), (b">a\nA", "FASTA"), (b"abc\0", "binary")]
)
def test_what_is_no_path_list(write, content, cause):
    with pytest.raises(PfpError, match=cause):
        read_path_list(write(content))
