import gzip
import json
import os
import re
import shlex
import signal
import subprocess
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

import naive_exports as naive
import oracles
import pytest

RECORDS = [*oracles.variations(5, 150, 5), b"ACGTnnRYacgU", b"ACGT", b"ACGT"]
TOOLS = {"ropebwt3": "x.fmd", "movi": "movi"}
BOTH_STRANDS = ["--reverse-complements", "--non-acgtn", "n"]
each_tool = pytest.mark.parametrize(("tool", "output"), TOOLS.items())


@pytest.fixture(autouse=True)
def fasta(in_empty_folder):
    return oracles.write_fasta(Path("in.fa"), RECORDS)


def files_of(output):
    stem = Path(output, "ref.fa") if Path(output).is_dir() else Path(output)
    found = stem.parent.glob(f"{stem.name}*")
    return {path.name.removeprefix(stem.name): path.read_bytes() for path in found}


@pytest.mark.parametrize(
    ("options", "expected"),
    [([], {}), (["--forward-only", "--ssa-shift", 2], {"forward_only": True, "shift": 2})],
)
def test_ropebwt3_files(pfp_cli, options, expected):
    outcome = pfp_cli("export", "ropebwt3", "in.fa", *options, "-o", "x.fmd", "--stats", "stats")
    files = files_of("x.fmd")
    assert gzip.decompress(files.pop(".len.gz")).endswith(b"r5\t12\nr6\t4\nr7\t4\n")
    assert files == naive.ropebwt3_files(RECORDS, **expected)
    assert outcome.out == b""
    assert json.loads(Path("stats").read_text())["records"] == len(RECORDS)


def test_no_ssa_leaves_it_out_and_warns_of_an_old_one(pfp_cli):
    command = ["export", "ropebwt3", "in.fa", "--no-ssa", "-o", "x.fmd"]
    assert "earlier" not in pfp_cli(*command).err
    assert files_of("x.fmd").keys() == {"", ".len.gz"}
    Path("x.fmd.ssa").write_text("old")
    assert "x.fmd.ssa is left from an earlier build" in pfp_cli(*command).err


def test_an_empty_record_is_named_since_ropebwt3_then_drops_all_names(pfp_cli):
    oracles.write_fasta(Path("in.fa"), [b"ACGT", b""])
    assert "'r1' has 0 bases" in pfp_cli("export", "ropebwt3", "in.fa", "-o", "x.fmd").err


def test_movi_files_command_and_warning(pfp_cli):
    outcome = pfp_cli("export", "movi", "in.fa", "-s", "-e", "-o", "my index")
    assert files_of("my index") == naive.movi_files(RECORDS)
    assert shlex.split(outcome.out.decode()) == [
        *["movi", "build", "--preprocessed", "--separators", "--skip-prepare", "--skip-pfp"],
        *["--index", "my index", "--fasta", "my index/ref.fa"],
    ]
    assert "other letters became A: 5 in all" in outcome.err


def test_lower_case_is_no_cause_for_a_warning(pfp_cli):
    oracles.write_fasta(Path("in.fa"), [b"ACgtta"])
    assert "became" not in pfp_cli("export", "movi", "in.fa", "-o", "movi").err
    assert Path("movi/ref.fa").read_text() == ">r0\nACGTTA%\n>r0_rev_comp\nTAACGT%\n"


def test_movi_gets_a_colour_for_each_genome(pfp_cli):
    """Movi's load_document_info reads a number from .doc_ids for each line of .doc_offsets."""
    oracles.write_fasta(Path("first.fa"), RECORDS[:3], "contig")
    Path("people.fa").write_text(">A#1#chr1\nACGT\n>B#1#chr1\nAGGT\n>A#1#chr2\nTT\n")
    pfp_cli("export", "movi", "first.fa", "people.fa", "-o", "movi")
    files = files_of("movi")
    assert files.get(".doc_ids") == b"1\n1\n1\n2\n3\n2\n"
    assert len(files[".doc_offsets"].split()) == 6
    assert files[".doc_names"] == b"1\tfirst\n2\tA#1\n3\tB#1\n"
    with patch("pfp._export.movi.MOST_COLOURS", 2):
        outcome = pfp_cli("export", "movi", "first.fa", "people.fa", "-o", "movi")
    assert "3 genomes, but Movi's --color can tell only 2 apart" in outcome.err
    for suffix in (".doc_ids", ".doc_names"):  # as version 0.1.0 left the folder
        Path(f"movi/ref.fa{suffix}").unlink()
    pfp_cli("export", "verify", "first.fa", "people.fa", "--against", "movi")


def as_movi_restores(stored, modulus):
    """The rule of Movi's read_thresholds."""
    restored, wraps = [], 0
    for before, threshold in pairwise([0, *stored]):
        wraps += 0 < threshold < before // 10 and before > modulus // 10
        restored.append(threshold + wraps * modulus)
    return restored


@pytest.mark.parametrize("length", [2200, 6000])
def test_movi_thresholds_wrap_around(pfp_cli, length):
    """With 2^12 in the place of 2^40."""
    records = [oracles.random_bases(length)]
    oracles.write_fasta(Path("in.fa"), records)
    Path("true").write_bytes(naive.movi_files(records)[".thr_pos"])
    true = oracles.five_byte_numbers(Path("true"))
    with patch("pfp._export.movi.MOST_ROWS", 2**12 - 1):
        outcome = pfp_cli("export", "movi", "in.fa", "-o", "movi")
    stored = oracles.five_byte_numbers(Path("movi/ref.fa.thr_pos"))
    assert stored == [row % 2**12 for row in true] != true
    pairs = zip(true, as_movi_restores(stored, 2**12), strict=True)
    misread = sum(row not in (0, restored) for row, restored in pairs)
    assert re.findall(r"misread ([\d,]+)", outcome.err) == [f"{misread:,}"][:misread]


def test_samples_that_five_bytes_cannot_hold_are_refused_before_all_is_read(pfp_cli):
    pfp_cli("bwt", "in.fa", *BOTH_STRANDS, "--keep-parse", "kept")
    oracles.write_fasta(Path("long.fa"), [oracles.random_bases(1000) * 4000])
    Path("broken.fa").write_text(">r\nAC\1GT\n")
    command = ["export", "movi", "-s", "-o", "m"]
    with patch("pfp._export.movi.MOST_ROWS", 100):
        for source in (["long.fa", "broken.fa"], ["--from-parse", "kept"]):
            assert "5-byte fields" in pfp_cli(*command, *source, status=1).err
        assert "will be refused" in pfp_cli(*command, "in.fa", status=1).err
    assert not Path("m").exists()


def test_an_interrupted_export_leaves_no_folder():
    os.mkfifo("pipe.fa")
    command = [sys.executable, "-m", "pfp", "export", "movi", "pipe.fa", "-o", "movi"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs do not
    with (
        subprocess.Popen(command, preexec_fn=heed) as process,
        Path("pipe.fa").open("w"),
    ):  # once it reads
        assert Path("movi").is_dir()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (130, -signal.SIGINT)
    assert not Path("movi").exists()


def test_repeated_names_are_told_apart(pfp_cli):
    Path("in.fa").write_text(">a\nAC\n>b\nG\n>a\nTTT\n")
    with patch("pfp._export.names._BYTES_AT_ONCE", 16):
        pfp_cli("export", "ropebwt3", "in.fa", "-o", "x.fmd")
    assert gzip.decompress(files_of("x.fmd")[".len.gz"]) == b"a\t2\nb\t1\na~2\t3\n"


def test_statistics_on_standard_output_stay_apart_from_the_command(pfp_cli):
    outcome = pfp_cli("export", "movi", "in.fa", "-o", "movi", "--stats", "-")
    assert json.loads(outcome.out)["runs"] == Path("movi/ref.fa.bwt.heads").stat().st_size
    assert "movi build" in outcome.err


def test_raw_text_is_refused_without_advice_that_cannot_be_followed(pfp_cli):
    Path("lines").write_text("ACGT\nGGT\n")
    assert "takes no raw text" in pfp_cli("export", "ropebwt3", "lines", "-o", "x", status=1).err


def test_the_examples_of_the_manual(monkeypatch):
    root = Path(__file__).parents[2]
    Path("resources").mkdir()
    for number, genome in enumerate(oracles.variations(1, 3000, 3)):
        Path(f"resources/{number}.fasta.gz").write_bytes(gzip.compress(b">g\n%b\n" % genome))
    for name in ("region.fa.gz", "panel.vcf.gz"):
        Path("resources", name).symlink_to(root / "resources" / name)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    scripts = re.findall(r"```sh\n(.*?)```", (root / "docs/exports.md").read_text(), re.S)
    subprocess.run(["bash", "-ec", "\n".join(scripts)], check=True)
    assert files_of("gathered.fmd") == files_of("aureus.fmd") != {}


@each_tool
def test_a_vcf_equals_its_haplotypes(pfp_cli, tool, output):
    bases = oracles.random_bases(60_000)
    oracles.write_fasta(Path("ref.fa"), [bases[:40_000] + b"NNNRN" + bases[40_000:]])
    pfp_cli("simulate", "-f", "ref.fa", "-n", 4, "-o", "v.vcf")
    pfp_cli("consensus", "-f", "ref.fa", "v.vcf", "-o", "haplotypes.fa")
    source = ["--reference", "ref.fa", "--vcf", "v.vcf"]
    pfp_cli("export", tool, *source, "-t", 2, "-p", "auto", "--max-memory", "4G", "-o", output)
    pfp_cli("export", tool, "haplotypes.fa", "-o", "other")
    assert files_of(output) == files_of("other")
    pfp_cli("export", "verify", *source, "--against", output)


@each_tool
def test_shards_equal_one_job(pfp_cli, tool, output):
    for shard in (1, 2):
        pfp_cli("shard", "parse", "in.fa", *BOTH_STRANDS, "--shard", f"{shard}/2", "-o", shard)
    pfp_cli("shard", "merge", 1, 2, "-o", "kept")
    for shard in (1, 2):
        pfp_cli("export", tool, "--from-parse", "kept", "--shard", f"{shard}/2", "-o", shard)
    gathered = pfp_cli("export", "gather", 2, 1, "--from-parse", "kept", "-o", output)
    pfp_cli("export", tool, "in.fa", "-o", "other")
    assert files_of(output) == files_of("other")
    assert gathered.out.startswith(b"movi build") == (tool == "movi")


def test_parts_that_do_not_belong_together(pfp_cli):
    pfp_cli("export", "movi", "in.fa", "-o", "movi", "--keep-parse", "kept")
    pfp_cli("export", "movi", "in.fa", "-o", "movi", "--keep-parse", "other", "-p", 7)
    for name, options in {"1": [], "2": ["--ssa-shift", 3]}.items():
        part = ["--from-parse", "kept", "--shard", f"{name}/2", "-o", name]
        pfp_cli("export", "ropebwt3", *part, *options)
    for parts, kept, message in [
        ([1], "kept", "shard 2 of 2 is missing"),
        ([1, 2], "kept", "its ssa_shift is 3"),
        ([1, 2], "other", "another parse"),
        (["kept"], "kept", "it is a kept parse"),
    ]:
        command = ["export", "gather", *parts, "--from-parse", kept, "-o", "x.fmd"]
        assert message in pfp_cli(*command, status=1).err
    assert not files_of("x.fmd")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "it is of one strand"),
        (["--reverse-complements"], "it holds U"),
        (["--format", "text"], "not of separate sequences"),
    ],
)
def test_a_kept_parse_of_another_text_is_refused(pfp_cli, options, message):
    pfp_cli("bwt", "in.fa", *options, "--keep-parse", "kept")
    refusal = pfp_cli("export", "ropebwt3", "--from-parse", "kept", "-o", "x.fmd", status=1)
    assert message in refusal.err


@pytest.mark.parametrize(
    "arguments",
    [
        "movi in.fa -o -",
        "movi in.fa --no-separators -o movi",
        "movi in.fa --shard 1/2 -o part",
        "movi in.fa --from-parse kept -o movi",
        "ropebwt3 in.fa -o -",
        "ropebwt3 in.fa -o in.fa",
        "ropebwt3 in.fa --format text -o x.fmd",
        "ropebwt3 in.fa --forward-only --reverse-complements -o x.fmd",
        "ropebwt3 in.fa --no-ssa --ssa-shift 8 -o x.fmd",
    ],
)
def test_wrong_usage_writes_nothing(pfp_cli, arguments):
    pfp_cli("export", *arguments.split(), status=2)
    assert [path.name for path in Path().iterdir()] == ["in.fa"]


@each_tool
def test_a_failure_keeps_the_earlier_files(pfp_cli, tool, output):
    pfp_cli("export", tool, "in.fa", "-o", output)
    before, names = files_of(output), set(Path().rglob("*"))
    oracles.write_fasta(Path("in.fa"), RECORDS[:2])
    with patch("pfp._bwt.row_ranges.emit", side_effect=OSError(28, os.strerror(28))):
        pfp_cli("export", tool, "in.fa", "-o", output, status=1)
    refusal = pfp_cli("export", tool, "in.fa", "--max-memory", "10M", "-o", output, status=1)
    assert "--max-memory allows" in refusal.err
    assert (files_of(output), set(Path().rglob("*"))) == (before, names)


@each_tool
def test_verify_notices_another_input(pfp_cli, tool, output):
    pfp_cli("export", tool, "in.fa", "-o", output)
    for records, prefix in [
        ([*RECORDS[:-1], b"ACCT"], "r"),
        ([RECORDS[1], RECORDS[0], *RECORDS[2:]], "r"),
        (RECORDS[:-1], "r"),
        (RECORDS, "s"),
    ]:
        oracles.write_fasta(Path("in.fa"), records, prefix)
        assert output in pfp_cli("export", "verify", "in.fa", "--against", output, status=1).err


def test_a_stored_part_still_opens(pfp_cli):
    stored = Path(__file__).parents[1] / "stored"
    kept = ["--from-parse", stored / "export.parse.v2"]
    pfp_cli("export", "gather", stored / "export.v1", *kept, "-o", "movi")
    records = [b"GATTACANGATTACA", b"GATTAGA"]
    assert files_of("movi") == naive.movi_files(records, b"stored")
    pfp_cli("export", "gather", stored / "export.ropebwt3.v1", *kept, "-o", "x.fmd")
    assert files_of("x.fmd").items() > naive.ropebwt3_files(records, shift=2).items()
