"""Reads in SAM, BAM and CRAM, against `samtools fastq`."""

import gzip
import os
import threading
from pathlib import Path

import oracles
import pysam
import pytest
from commands.sampled_reads import HOST, READS, STRANGER, _index, _threads  # noqa: F401
from loopback import Loopback

OWN_GROUP = "@RG\tID:g\tSM:sample\n@CO\ta comment\n"
HEADER = f"@HD\tVN:1.6\n@SQ\tSN:h0\tLN:{len(HOST[0])}\n{OWN_GROUP}"


def line(name, flag, bases):
    qualities = "".join(chr(40 + at % 50) for at in range(len(bases))) or "*"
    place = ("*", 0, 0, "*") if flag & 4 else ("h0", 1, 60, f"{len(bases)}M")
    cells = name, flag, *place, "*", 0, 0, bases.decode() or "*", qualities, "XA:i:7", "RG:Z:g"
    return "\t".join(map(str, cells)) + "\n"


UNALIGNED = [line(f"r{number}", 4, read) for number, read in enumerate(READS) if read]
ALIGNED = [
    line("forward", 0, HOST[0][:90]),
    line("reverse", 16, HOST[0][:50] + b"RYKMN" + STRANGER[:20]),
    line("reverse", 256, HOST[0][:40]),
    line("stranger", 16, STRANGER[:60]),
    line("stranger", 2048, HOST[0][:60]),
    line("failed", 512 + 1024, HOST[0][:70]),
    line("pair", 1 + 128 + 16, STRANGER[:55]),
    line("pair", 1 + 64, HOST[0][:45]),
    line("far", 1 + 4 + 8 + 64, STRANGER[100:150]),
    line("far", 1 + 4 + 8 + 128, STRANGER[200:250]),
]
TEXTS = {"unaligned": OWN_GROUP + "".join(UNALIGNED), "aligned": HEADER + "".join(ALIGNED)}


def saved(text, form, *options):
    Path("in.sam").write_text(text)
    if form != "sam":
        options = "--no-PG", "-O", form, "-o", f"in.{form}", *options
        pysam.view(*options, "in.sam", catch_stdout=False)
    return f"in.{form}"


def as_fastq(path):
    pysam.fastq("-N", "-o", "samtools.fq", "-0", "samtools.fq", path)  # -N is its default for "-"
    return "samtools.fq"


def records(path):
    with pysam.AlignmentFile(path, check_sq=False) as file:
        return str(file.header), [f"{read.to_string()}\n" for read in file.fetch(until_eof=True)]


@pytest.mark.parametrize("form", ["sam", "bam", "cram"])
@pytest.mark.parametrize("kind", TEXTS)
def test_the_reads_are_those_of_samtools_fastq(pfp_cli, threads, kind, form):
    path = saved(TEXTS[kind], form, *["-T", "host.fa"] * (kind == "aligned" and form == "cram"))
    expected = pfp_cli("mem", "x.pfi", as_fastq(path), "-l", 9).out
    assert pfp_cli("mem", "x.pfi", path, "-l", 9, *threads).out == expected != b""
    copied = pfp_cli("filter", "x.pfi", path, "-l", 999, "--unmatched", "-", *threads)
    assert copied.out == Path("samtools.fq").read_bytes()
    assert "warning" not in copied.err


@pytest.mark.parametrize("output", ["bam", "sam", "sam.gz"])
def test_records_keep_their_header_tags_order_and_mates(pfp_cli, threads, output):
    path = saved(TEXTS["aligned"], "bam")
    outputs = "--matched", f"yes.{output}", "--unmatched", f"no.{output}"
    assert "8 reads: 5 matched" in pfp_cli("filter", "x.pfi", path, *outputs, *threads).err
    assert records(f"yes.{output}") == (HEADER, [ALIGNED[at] for at in (0, 1, 5, 6, 7)])
    assert records(f"no.{output}") == (HEADER, [ALIGNED[at] for at in (3, 8, 9)])
    assert (Path(f"no.{output}").read_bytes()[0] == 0x1F) == (output != "sam")


def test_text_in_another_code_page_stays_as_it_is(pfp_cli):
    content = TEXTS["unaligned"].replace("comment", "\xe9").replace("r1", "\xe9").encode("cp1252")
    Path("in.sam").write_bytes(content)
    pfp_cli("filter", "x.pfi", "in.sam", "-l", 999, "--unmatched", "out.bam")
    pfp_cli("filter", "x.pfi", "out.bam", "-l", 999, "--unmatched", "out.sam")
    assert Path("out.sam").read_bytes() == content


def test_pairs_go_to_two_files(pfp_cli):
    path = saved(HEADER + "".join(ALIGNED[6:]), "bam")
    outputs = "--matched", "1.fq", "2.fq", "--unmatched", "no.bam"
    assert "2 pairs: 1 matched" in pfp_cli("filter", "x.pfi", path, "--interleaved", *outputs).err
    assert Path("1.fq").read_bytes().split()[:2] == [b"@pair/1", HOST[0][:45]]
    other = [b"@pair/2", oracles.reverse_complement(STRANGER[:55])]
    assert Path("2.fq").read_bytes().split()[:2] == other


def test_mates_that_lie_apart(pfp_cli):
    path = saved(HEADER + "".join(ALIGNED[at] for at in (6, 8, 7, 9)), "bam")
    said = pfp_cli("filter", "x.pfi", path, "--matched", "out").err
    assert "4 paired reads are not next to their mates" in said
    refusal = pfp_cli("filter", "x.pfi", path, "--interleaved", "--matched", "out", status=1).err
    assert "samtools collate" in refusal


@pytest.mark.parametrize("form", ["sam", "bam", "cram"])
def test_from_a_pipe(pfp_cli, form):
    content = Path(saved(TEXTS["unaligned"], form)).read_bytes()
    os.mkfifo("pipe")
    threading.Thread(target=Path("pipe").write_bytes, args=[content], daemon=True).start()
    assert pfp_cli("mem", "x.pfi", "pipe").out == pfp_cli("mem", "x.pfi", "reads.fq").out


@pytest.mark.parametrize(
    "content",
    [
        "".join(UNALIGNED).encode(),
        gzip.compress(TEXTS["unaligned"].replace("\n", "\r\n").encode("utf-16")),
        b"\xef\xbb\xbf\n" + TEXTS["unaligned"].replace("\n", " \n\n").encode().rstrip(),
    ],
    ids=["no header", "from Windows", "blanks"],
)
def test_sam_as_people_save_it(pfp_cli, content):
    Path("saved").write_bytes(content)
    assert pfp_cli("mem", "x.pfi", "saved").out == pfp_cli("mem", "x.pfi", "reads.fq").out


@pytest.mark.parametrize(
    ("form", "kept"),
    [("bam", 60), ("bam", -99), ("bam", -28), ("cram", 40), ("cram", -99), ("cram", -38)],
)
def test_a_truncated_file_leaves_no_output(pfp_cli, form, kept):
    Path("cut").write_bytes(Path(saved(TEXTS["unaligned"], form)).read_bytes()[:kept])
    said = pfp_cli("filter", "x.pfi", "cut", "--matched", "out.bam", status=1)
    assert said.err.startswith("pfp: error: cut: ") and said.err.count("\n") == 1
    assert "truncated" in said.err
    assert not Path("out.bam").exists()


def test_faults_of_sam(pfp_cli):
    for text, cause in (
        (TEXTS["aligned"][:-40], "SAM record 10 is truncated or damaged"),
        ("".join(ALIGNED), "samtools view -h"),
    ):
        assert cause in pfp_cli("mem", "x.pfi", saved(text, "sam"), status=1).err


def test_outputs_that_cannot_be_written(pfp_cli):
    assert "only" in pfp_cli("filter", "x.pfi", "reads.fq", "--matched", "x.bam", status=2).err
    path = saved(TEXTS["aligned"], "bam")
    assert "CRAM" in pfp_cli("filter", "x.pfi", path, "--matched", "x.cram", status=2).err
    if Path("/dev/full").exists():
        Path("full.bam").symlink_to("/dev/full")
        said = pfp_cli("filter", "x.pfi", path, "--matched", "full.bam", status=1)
        assert "full.bam: cannot write it" in said.err


def test_a_cram_never_fetches_its_reference(pfp_cli, monkeypatch):
    saved(TEXTS["aligned"], "cram", "-T", "host.fa")
    expected = pfp_cli("mem", "x.pfi", "in.sam").out
    with Loopback() as server:
        url = server.add("host.fa", Path("host.fa").read_bytes())
        header = records("in.cram")[0].replace(str(Path("host.fa").absolute()), url)
        assert url in header
        Path("header").write_text(header)
        pysam.reheader("-i", "header", "in.cram", catch_stdout=False)
        monkeypatch.setenv("REF_PATH", f"{server.base}/%s")
        assert "give it with --reference" in pfp_cli("mem", "x.pfi", "in.cram", status=1).err
        assert pfp_cli("mem", "x.pfi", "in.cram", "--reference", "host.fa").out == expected
        assert "a file on" in pfp_cli("mem", "x.pfi", "in.cram", "--reference", url, status=1).err
        for name in ("h0", "another"):
            Path(f"{name}.fa").write_bytes(b">%b\n%b\n" % (name.encode(), STRANGER))
            said = pfp_cli("mem", "x.pfi", "in.cram", "--reference", f"{name}.fa", status=1)
            assert f"not aligned to {name}.fa" in said.err
    assert not server.visits
    assert os.environ["REF_PATH"] == f"{server.base}/%s"
