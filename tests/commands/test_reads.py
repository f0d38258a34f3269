"""`pfp mem` and `pfp filter`."""

import bz2
import gzip
import json
import lzma
import re
import shutil
import subprocess
from pathlib import Path

import oracles
import pytest
from commands.sampled_reads import HOST, READS, STRANGER, _index, _threads, fastq  # noqa: F401

from pfp._formats.planes import zstd


def table(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows).encode()


def is_covered(read, min_length, min_count=1):
    matches = oracles.smems(HOST, read, min_length, min_count)
    return [any(start <= at < end for start, end, _ in matches) for at in range(len(read))]


def test_matches_gaps_and_coverage(pfp_cli, threads):
    def printed(*options):
        return pfp_cli("mem", "x.pfi", "reads.fq", "-l", 12, "-c", 2, *options, *threads).out

    named = [(f"r{number}", read) for number, read in enumerate(READS)]
    assert printed() == table(
        (name, *match) for name, read in named for match in oracles.smems(HOST, read, 12, 2)
    )
    marks = [(name, bytes(is_covered(read, 12, 2))) for name, read in named]
    assert printed("--cov") == table(
        (name, len(mark), sum(mark)) for name, mark in marks if any(mark)
    )
    assert printed("--gap", 3) == table(
        (name, *gap.span(), len(mark))
        for name, mark in marks
        for gap in re.finditer(rb"\0{3,}", mark)
    )


def true_places(match):
    strands = {"+": match, "-": oracles.reverse_complement(match)}
    return {
        (f"h{record}", strand, start)
        for record, bases in enumerate(HOST)
        for strand, pattern in strands.items()
        for start in oracles.occurrences(bases, pattern)
    }


@pytest.mark.parametrize("most", [2, 100])
def test_positions_are_true_and_all_if_they_are_few(pfp_cli, threads, most):
    lines = pfp_cli("mem", "x.pfi", "reads.fq", "-p", most, *threads).out.decode().splitlines()
    assert table(line.split("\t")[:4] for line in lines) == pfp_cli("mem", "x.pfi", "reads.fq").out
    for name, start, end, count, listed, *places in map(str.split, lines):
        found = {
            (record, strand, int(at))
            for record, strand, at in (place.split(":") for place in places)
        }
        assert len(found) == len(places) == int(listed) == min(most, int(count))
        assert found <= true_places(READS[int(name[1:])][int(start) : int(end)])


def test_bed_has_every_hit(pfp_cli, threads):
    expected = table(
        (record, at, at + end - start, f"r{number}:{start}-{end}", 0, strand)
        for number, read in enumerate(READS)
        for start, end, _ in oracles.smems(HOST, read, 19, 1)
        for record, strand, at in true_places(read[start:end])
    )
    printed = pfp_cli("mem", "x.pfi", "reads.fq", "--bed", *threads).out
    assert sorted(printed.splitlines()) == sorted(expected.splitlines())


def test_matches_that_recur_in_a_repeat_have_positions_and_cover_it(pfp_cli):
    pfp_cli(
        "index",
        oracles.write_fasta(Path("ac.fa"), [b"GG" + b"AC" * 20 + b"TT"]),
        "--reverse-complements",
        "--locate",
    )
    Path("query").write_bytes(b"ac" * 400 + b"GGGG")
    assert pfp_cli("mem", "ac.fa.pfi", "query", "-p", 9).out == table(
        ("seq1", start, start + 40, 1, 1, "r0:+:2") for start in range(0, 761, 2)
    )
    assert pfp_cli("mem", "ac.fa.pfi", "query", "--cov").out == b"seq1\t804\t800\n"
    assert pfp_cli("mem", "ac.fa.pfi", "query", "--gap", 1).out == b"seq1\t800\t804\t804\n"


def test_queries_on_lines_are_numbered_through_all_files(pfp_cli):
    Path("lines.gz").write_bytes(gzip.compress(HOST[0][:30].lower() + b"\nACGT\n"))
    printed = pfp_cli("mem", "x.pfi", "lines.gz", "lines.gz").out
    assert [line.split()[:3] for line in printed.splitlines()] == [
        [b"seq1", b"0", b"30"],
        [b"seq3", b"0", b"30"],
    ]


@pytest.mark.skipif(not shutil.which("ropebwt3"), reason="ropebwt3 is not on PATH")
@pytest.mark.parametrize("options", ["", "-l 5 -c 3", "--gap=4", "--cov -l 31"])
def test_the_output_is_ropebwt3s(pfp_cli, options):
    subprocess.run(["ropebwt3", "build", "-do", "x.fmd", "host.fa"], check=True)
    theirs = subprocess.check_output(["ropebwt3", "mem", *options.split(), "x.fmd", "reads.fq"])
    assert pfp_cli("mem", *options.split(), "x.pfi", "reads.fq").out == theirs


@pytest.mark.parametrize("command", [["mem"], ["filter", "--matched", "out"]])
@pytest.mark.parametrize("built", [[], ["--reverse-complements", "--no-separators"]])
def test_an_index_of_one_strand_is_refused_before_anything_is_read(pfp_cli, command, built):
    pfp_cli("index", "host.fa", *built, "-o", "one.pfi")
    refusal = pfp_cli(*command, "one.pfi", "absent.fq", status=1).err
    assert "one.pfi: this needs an index of both strands" in refusal
    assert "pfp index --reverse-complements" in refusal


def test_outputs_of_mem_that_cannot_be_had(pfp_cli):
    assert "only one" in pfp_cli("mem", "x.pfi", "reads.fq", "--cov", "-p", 1, status=2).err
    pfp_cli("index", "host.fa", "--reverse-complements", "-o", "count.pfi")
    assert "--locate" in pfp_cli("mem", "count.pfi", "reads.fq", "--bed", status=1).err


def wrapped(number, read):
    lines = [read[at : at + 25] + b"\n" for at in range(0, len(read), 25)]
    return b"@r%d\n%b+r%d\n%b" % (
        number,
        b"".join(lines),
        number,
        re.sub(rb"\w", b"+", b"".join(lines)) or b"\n",
    )


LAYOUTS = {
    "fastq": fastq(READS),
    "crlf": [record.replace(b"\n", b"\r\n") for record in fastq(READS)],
    "cr": [record.replace(b"\n", b"\r") for record in fastq(READS)],
    "wrapped fastq": [wrapped(*pair) for pair in enumerate(READS)],
    "fasta": [
        b">%d \xe9\n%b\n%b \n\n" % (at, read[:9], read[9:].lower()) for at, read in enumerate(READS)
    ],
    "lines": [(read or b"N") + b"\n" for read in READS],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("min_length", "share"), [(20, 0), (9, 0.9)])
def test_records_come_out_unchanged_and_in_order(pfp_cli, threads, layout, min_length, share):
    Path("reads").write_bytes(b"".join(LAYOUTS[layout]))
    covered = [sum(is_covered(read, min_length)) / (len(read) or 1) for read in READS]
    matches = [part > 0 and part >= share for part in covered]
    options = ["-l", min_length, "--min-covered", share, "--stats", "stats", *threads]
    said = pfp_cli("filter", "x.pfi", "reads", "--matched", "yes", "--unmatched", "no", *options)
    for name, wanted in (("yes", True), ("no", False)):
        records = [
            record for record, does in zip(LAYOUTS[layout], matches, strict=True) if does == wanted
        ]
        assert Path(name).read_bytes() == b"".join(records) != b""
    assert f"{len(READS)} reads: {sum(matches)} matched" in said.err
    assert json.loads(Path("stats").read_text())["unmatched"] == matches.count(False)


@pytest.mark.parametrize("repeated", [False, True])
def test_pairs_stay_together(pfp_cli, threads, repeated):
    reads = [HOST[0][:80], STRANGER[:80], STRANGER[100:300]] * 5
    mates = [STRANGER[:30], HOST[1][:90], STRANGER[400:410]] * 5
    one, other = fastq(reads, b"/1"), fastq(mates, b"/2")
    Path("1.fq.gz").write_bytes(gzip.compress(b"".join(one)))
    Path("2.fq").write_bytes(b"\xef\xbb\xbf" + b"".join(other).rstrip())
    outputs = [
        "--matched",
        "m1",
        *["--matched"] * repeated,
        "m2",
        "--unmatched",
        "u1",
        *["--unmatched"] * repeated,
        "u2",
    ]
    assert (
        "15 pairs: 10 matched"
        in pfp_cli("filter", "x.pfi", "1.fq.gz", "2.fq", *outputs, *threads).err
    )
    for mate, records in enumerate((one, other), 1):
        assert Path(f"u{mate}").read_bytes() == b"".join(records[2::3])
        del records[2::3]
        assert Path(f"m{mate}").read_bytes() == b"".join(records)


@pytest.mark.parametrize(
    ("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma), ("zst", zstd)]
)
def test_the_name_chooses_the_compression(pfp_cli, threads, suffix, module):
    pfp_cli(
        "filter",
        "x.pfi",
        "reads.fq",
        "-l",
        9999,
        "--matched",
        f"none.{suffix}",
        "--unmatched",
        f"all.{suffix}",
        *threads,
    )
    assert module.decompress(Path(f"all.{suffix}").read_bytes()) == Path("reads.fq").read_bytes()
    nothing = Path(f"none.{suffix}").read_bytes()
    assert nothing and module.decompress(nothing) == b""


@pytest.mark.parametrize(
    ("mates", "cause"),
    [
        (fastq(READS)[:-1], "mates ends after 42 reads, but reads.fq goes on"),
        (fastq([*READS, b"A"]), "reads.fq ends after 43 reads, but mates goes on"),
        ([], "mates ends after 0 reads"),
        (fastq(READS)[:7] + fastq([*READS, b"A"])[8:], "read 8 is r7 in one and r8 in the other"),
        (
            [*fastq(READS)[:5], b"@r5\nACGT\n+\nII"],
            "mates: it is truncated: the last FASTQ record, 'r5'",
        ),
        (
            [*fastq(READS)[:5], b"@r5\nACGT\n+\nIIIII\n"],
            "mates: line 24: FASTQ record 'r5' has not as",
        ),
        (
            [*fastq(READS)[:5], b"@r5\nAC1T\n+\nIIII\n"],
            "mates: read 6 has something else than letters",
        ),
        (
            [*fastq(READS)[:5], b"r5\nACGT\n+\nIIII\n"],
            "mates: line 21: FASTQ record 'r4' is followed",
        ),
    ],
)
def test_bad_mates_leave_no_output(pfp_cli, threads, mates, cause):
    Path("mates").write_bytes(b"".join(mates))
    assert (
        cause
        in pfp_cli(
            "filter", "x.pfi", "reads.fq", "mates", "--matched", "m1", "m2", *threads, status=1
        ).err
    )
    assert not list(Path().glob("m[12]"))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name an output"),
        ("host.fa --matched a", "two files for pairs"),
        ("--matched a --matched b", "one file without MATES"),
        ("./reads.fq --matched a b", "its own mates"),
        ("--matched reads.fq", "overwrite the input"),
        ("--matched a --unmatched a", "two outputs"),
        ("--matched a --min-covered 50", "from 0 to 1"),
    ],
)
def test_wrong_uses_of_filter(pfp_cli, arguments, cause):
    assert cause in pfp_cli("filter", "x.pfi", "reads.fq", *arguments.split(), status=2).err


@pytest.mark.parametrize("built", [[], ["--non-acgtn", "n"]])
def test_only_called_bases_count_in_filter(pfp_cli, built):
    scaffold = HOST[0][:200] + b"N" * 100 + HOST[0][200:300] + b"RY" * 20
    oracles.write_fasta(Path("gaps.fa"), [scaffold])
    pfp_cli("index", "gaps.fa", "--reverse-complements", *built, "-o", "gaps.pfi")
    reads = [STRANGER[:40] + b"n" * 40, b"RY" * 20, scaffold[180:320], scaffold[160:260]]
    Path("n.fq").write_bytes(b"".join(records := fastq(reads)))
    assert pfp_cli("filter", "gaps.pfi", "n.fq", "--matched", "-").out == records[3]
    for share, matched in ((0.4, records[3]), (0.41, b"")):
        options = "--min-covered", share, "--matched", "-"
        assert pfp_cli("filter", "gaps.pfi", "n.fq", *options).out == matched
    assert b"r2\t0\t140\t1\n" in pfp_cli("mem", "gaps.pfi", "n.fq").out


@pytest.mark.parametrize("layout", LAYOUTS)
def test_joined_files_with_byte_order_marks(pfp_cli, threads, layout):
    clean = b"".join(LAYOUTS[layout][:3])
    Path("clean").write_bytes(clean * 2)
    Path("joined").write_bytes((b"\xef\xbb\xbf" + clean) * 2)
    assert pfp_cli("mem", "x.pfi", "joined").out == pfp_cli("mem", "x.pfi", "clean").out != b""
    options = "-l", 999, "--unmatched", "-", *threads
    assert pfp_cli("filter", "x.pfi", "joined", *options).out == clean * 2


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (b"@a\nGATTACA?GATTTC\n+\nIIIIIIIIIIIIII\n", 0),
        (b"@a\nGATTACA~GATTTC\n+\nIIIIIIIIIIIIII\n\x1a", 0),
        (b"@a\n\n+\n@b\nGATTACA\n+\nIIIIIII\n", 0),
        (b">a\nGATTACA?GATTTC\n", 0),
        (b">a\n5'-GAT TAC-3'\n", 0),
        (b"@a\nT0123012\n+\nIIIIIIII\n", 1),
        (b"@a\nGATTACA\n+\nIII\0\0\0\0\n", 1),
        (b">a\nGATTACA\n<html>\n", 1),
    ],
)
def test_mem_and_filter_take_the_same_files(pfp_cli, content, status):
    Path("odd").write_bytes(content)
    searched = pfp_cli("mem", "x.pfi", "odd", status=status)
    split = pfp_cli("filter", "x.pfi", "odd", "--unmatched", "-", status=status)
    assert split.err == searched.err if status else split.out == content.rstrip(b"\x1a")


def test_flags_of_ropebwt3(pfp_cli):
    def printed(*options):
        return pfp_cli("mem", *options, "x.pfi", "lines").out

    Path("lines").write_bytes(STRANGER[:1000] + b"\n\n" + STRANGER[:999] + b"\n" + HOST[0])
    assert printed("--gap=1k") == printed("--gap=0.001M") == b"seq1\t0\t1000\t1000\n"
    assert printed("-K", "100m", "-M") == printed("-K1000") == printed()
    assert printed("-Ll31").startswith(b"seq4\t0\t%d\t" % len(HOST[0]))  # the blank line counts
    for wrong in ("--gap=1x", "--gap=-1", "--gap=9e99", "-Kk"):
        assert "such as" in pfp_cli("mem", wrong, "x.pfi", "lines", status=2).err
    assert "'@'" in pfp_cli("mem", "-L", "x.pfi", "reads.fq", status=1).err


@pytest.mark.parametrize("command", [["mem"], ["filter", "--matched", "-"]])
def test_a_compressed_index_is_unpacked_in_the_chosen_folder(pfp_cli, monkeypatch, command):
    pfp_cli("index", "host.fa", "--reverse-complements", "--compressed", "-o", "small.pfi")
    expected = pfp_cli(*command, "x.pfi", "reads.fq").out
    with monkeypatch.context() as patch:
        patch.setattr("tempfile.tempdir", "absent")
        assert pfp_cli(*command, "small.pfi", "reads.fq", "--tmp-dir", ".").out == expected


def test_a_long_query_has_the_same_lines_on_any_threads(pfp_cli, monkeypatch):
    oracles.write_fasta(Path("long.fa"), [READS[0], b"".join(READS), READS[1]])
    outputs = [], ["-p", 3], ["--gap", 2], ["--cov"]
    whole = [pfp_cli("mem", "x.pfi", "long.fa", *output).out for output in outputs]
    for name, value in (("_PIECE", 100), ("_WINDOWS", (16, 64)), ("_TASK", 700)):
        monkeypatch.setattr(f"pfp._search.long_queries.{name}", value)
    for threads in (1, 16):
        options = "-t", threads, "--stats", "stats"
        assert whole == [pfp_cli("mem", "x.pfi", "long.fa", *options, *out).out for out in outputs]
        assert json.loads(Path("stats").read_text())["matches"] == whole[0].count(b"\n") > 20
