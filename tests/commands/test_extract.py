"""`pfp extract`: regions, BED files and genomes."""

import gzip
import io
import random
from pathlib import Path

import pytest
from Bio import SeqIO
from Bio.Seq import reverse_complement

from pfp._queries import extraction


@pytest.fixture(autouse=True)
def index(pfp_cli, in_empty_folder):
    Path("a.fa").write_text(">contig_1 one\nGATTACA\n>empty\n>20:11-20\nCCCCGGGGAT\n")
    Path("b.fa").write_text(">contig_1\nttgattacagg\n")
    pfp_cli("index", "a.fa", "b.fa", "-o", "x.pfi")


def of_bed(pfp_cli, content, *options, status=0):
    Path("in.bed").write_bytes(content)
    return pfp_cli("extract", "x.pfi", "--bed", "in.bed", *options, status=status)


def test_regions(pfp_cli):
    regions = ["contig_1~2", "contig_1:2-4", "20:11-20", "20:11-20:9-10", "empty"]
    assert pfp_cli("extract", "x.pfi", *regions).out == (
        b">contig_1~2\nTTGATTACAGG\n>contig_1:2-4\nATT\n>20:11-20\nCCCCGGGGAT\n"
        b">20:11-20:9-10\nAT\n>empty\n"
    )
    flanked = pfp_cli("extract", "x.pfi", "contig_1:2-3", "--flank", 2, "--tmp-dir", ".")
    assert flanked.out == b">contig_1:1-5\nGATTA\n"
    assert "--bed" in pfp_cli("extract", "x.pfi", status=2).err


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ("chr1", "no record is named 'chr1'"),
        ("contig_1:5-8", "which has 7 symbols"),
        ("contig_1:6-2", "the range is reversed"),
        ("contig_1:3-2", "the range is reversed"),
        ("contig_1:0-2", "positions count from 1"),
        ("--genome=c", "no genome is named 'c'; it has a, b"),
    ],
)
def test_a_bad_region_is_named_before_anything_is_written(pfp_cli, asked, cause):
    refused = pfp_cli("extract", "x.pfi", "empty", asked, status=1)
    assert cause in refused.err
    assert refused.out == b""


def test_genomes(pfp_cli):
    assert pfp_cli("extract", "x.pfi", "--genome", "b", "--genome", "a").out == (
        b">contig_1~2\nTTGATTACAGG\n>contig_1\nGATTACA\n>empty\n>20:11-20\nCCCCGGGGAT\n"
    )


@pytest.mark.parametrize(
    "bed",
    [
        b"contig_1\t1\t3\tF 1\t0\t-\ncontig_1~2\t9\t10\n",
        b"\xef\xbb\xbfchrom\tstart\tend\r\n"
        b'"contig_1"\t1\t3\t"F 1"\t\t-\t9\r\n\t\t\r\ncontig_1~2 9 10',
        gzip.compress(
            b"track name=x\n#\t1\t2\ncontig_1\t1\t3\tF 1\t.\t-\ncontig_1~2\t9\t10\t.\t0\t+"
        ),
    ],
    ids=["plain", "spreadsheet", "browser"],
)
def test_bed_honours_strands_and_stops_flanks_at_the_ends(pfp_cli, bed):
    assert of_bed(pfp_cli, bed).out == b">contig_1:2-3/rc F 1\nAT\n>contig_1~2:10-10\nG\n"
    assert of_bed(pfp_cli, bed, "--flank", 2).out == (
        b">contig_1:1-5/rc F 1\nTAATC\n>contig_1~2:8-11\nCAGG\n"
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"contig_1\t5\t2", "the range is reversed"),
        (b"contig_1\t5\t8", "which has 7 symbols"),
        (b"chr1\t1\t2", "no record is named 'chr1'"),
        (b"contig_1\t-1\t2", "is not BED"),
        (b"contig_1,1,2", "is not BED"),
        (b"contig_1\t1\t2\tx\t0\tminus", "the strand in column 6 is 'minus'"),
    ],
)
def test_a_bad_line_of_bed_is_named(pfp_cli, line, cause):
    refused = of_bed(pfp_cli, b"contig_1\t1\t2\n" + line, status=1)
    assert "in.bed, line 2: " in refused.err
    assert cause in refused.err


def test_no_intervals_give_no_records(pfp_cli):
    assert of_bed(pfp_cli, b"").out == b""


def test_the_other_strand_of_rna_is_rna_and_protein_has_none(pfp_cli):
    for letters, status, printed in (("AAGCU", 0, b">c:1-3/rc\nCUU\n"), ("MEILP", 1, b"")):
        Path("c.fa").write_text(f">c\n{letters}\n")
        pfp_cli("index", "c.fa", "-o", "x.pfi")
        assert of_bed(pfp_cli, b"c\t0\t3\t.\t0\t-\n", status=status).out == printed


@pytest.mark.parametrize("built", [[], ["--reverse-complements"], ["--no-separators"]])
def test_many_intervals_agree_with_slices(pfp_cli, text, monkeypatch, built):
    monkeypatch.setattr(extraction, "_PIECE", 120)
    pfp_cli("index", "in.fa", *built, "-o", "x.pfi")
    records = [(record.id, str(record.seq)) for record in SeqIO.parse("in.fa", "fasta")]
    rng, lines, wanted = random.Random(5), [], []
    for name, letters in rng.choices(records, k=200):
        start, end = sorted(rng.choices(range(len(letters) + 1), k=2))
        strand, flanked = rng.choice("+-"), letters[max(start - 7, 0) : end + 7]
        lines.append(f"{name}\t{start}\t{end}\t.\t0\t{strand}\n")
        wanted.append(flanked if strand == "+" else reverse_complement(flanked))
    printed = of_bed(pfp_cli, "".join(lines).encode(), "--flank", 7, "-t", 3).out.decode()
    assert [str(record.seq) for record in SeqIO.parse(io.StringIO(printed), "fasta")] == wanted
    assert sum(not line.startswith(">") for line in printed.splitlines()) == sum(
        -(-len(letters) // 60) for letters in wanted
    )
