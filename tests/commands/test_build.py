import gzip
import hashlib
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np
import oracles
import pytest

import pfp
from pfp._pipeline import build

PFP = [sys.executable, "-m", "pfp"]


@pytest.mark.parametrize("method", ["pfp", "simplebwt"])
@pytest.mark.parametrize("threads", [1, 2])
def test_bwt_and_back(pfp_cli, text, method, threads):
    options = ["in.fa", "--method", method, "-t", threads]
    pfp_cli("bwt", *options)
    pfp_cli("bwt", *options, "--rle")
    pfp_cli("rle", "in.fa.bwt", "-o", "encoded")
    assert Path("in.fa.bwt").read_bytes() == oracles.bwt(text)
    for stored in ("in.fa.bwt", "in.fa.rle", "encoded"):
        assert pfp_cli("unbwt", stored).out == text
        facts = json.loads(pfp_cli("info", stored, "--json", "--digest").out)
        assert facts["bwt_sha256"] == hashlib.sha256(oracles.bwt(text)).hexdigest()
        assert (facts["n"], facts["symbols"]["A"]) == (len(text), text.count(b"A"))
    assert pfp_cli("text", "in.fa").out == text


def test_the_python_api_does_the_same(text):
    stats = pfp.write_bwt("in.fa", "plain", p="auto")
    pfp.write_rle("plain", "encoded")
    pfp.unbwt("encoded", "restored")
    pfp.write_text([Path("in.fa")], "text")
    assert Path("plain").read_bytes() == oracles.bwt(text)
    assert Path("restored").read_bytes() == Path("text").read_bytes() == text
    assert stats["n"] == len(text)
    assert all(getattr(pfp, name) for name in pfp.__all__)


def test_standard_input_to_standard_output(text):
    packed = gzip.compress(Path("in.fa").read_bytes())
    built = subprocess.run([*PFP, "bwt", "-"], input=packed, capture_output=True, check=True)
    assert built.stdout == oracles.bwt(text)
    back = subprocess.run([*PFP, "unbwt", "-"], input=built.stdout, capture_output=True, check=True)
    assert back.stdout == text


@pytest.mark.parametrize("method", ["pfp", "simplebwt"])
def test_stats(pfp_cli, text, method):
    pfp_cli("bwt", "in.fa", "--method", method, "--stats", "stats.json")
    stats = json.loads(Path("stats.json").read_text())
    assert (stats["n"], stats["records"]) == (len(text), 8)
    assert stats["runs"] == len(oracles.run_samples(text)[0])
    assert stats["command"][:3] == ["pfp", "bwt", "in.fa"]
    assert stats["seconds"]["total"] > stats["seconds"]["sort"] > 0
    assert stats["peak_memory_bytes"] > 10**7


@pytest.mark.parametrize(("method", "loaded"), [("simplebwt", "[]"), ("pfp", "['llvmlite']")])
def test_cached_kernels_need_no_numba_and_simplebwt_needs_no_kernel(pfp_cli, text, method, loaded):
    pfp_cli(*(arguments := ["bwt", "in.fa", "--method", method]))
    script = (
        "import sys; from pfp._cli import main\n"
        f"assert main({arguments}) == 0\n"
        "print(sorted({'numba', 'llvmlite'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == f"{loaded}\n"


def test_check_accepts_the_right_bwt_and_refuses_a_wrong_one(pfp_cli, text, monkeypatch):
    assert "equals simplebwt's" in pfp_cli("bwt", "in.fa", "-c", "-s").err
    real = build.text_runs

    def reversed_runs(*arguments, **options):
        return (
            runs._replace(symbols=np.flip(runs.symbols).copy())
            for runs in real(*arguments, **options)
        )

    monkeypatch.setattr(build, "text_runs", reversed_runs)
    assert "differs from simplebwt's" in pfp_cli("bwt", "in.fa", "-c", "-o", "wrong", status=1).err
    assert not Path("wrong").exists()


@pytest.mark.parametrize("hash_", ["default", "bigbwt"])
def test_bigbwt_files(pfp_cli, text, hash_):
    pfp_cli("parse", "in.fa", "-w", 4, "-p", 10, "--hash", hash_, "-o", "x", "--stats", "stats")
    parse = pfp.parse("in.fa", w=4, p=10, hash=hash_)
    dictionary = [phrase.replace(b"\0", b"\2") for phrase in parse.dictionary]
    phrases = [dictionary[rank] for rank in parse.phrases]
    assert Path("x.dict").read_bytes() == b"\1".join(dictionary) + b"\1\0"
    assert np.fromfile("x.parse", "<u4").tolist() == (parse.phrases + 1).tolist()
    assert np.fromfile("x.occ", "<u4").tolist() == [phrases.count(item) for item in dictionary]
    assert Path("x.last").read_bytes() == bytes(phrase[-5] for phrase in phrases)
    padded, ends = b"\2" + text + b"\2" * 4, oracles.five_byte_numbers(Path("x.sai"))
    assert [
        padded[: end + 1][-len(item) :] for end, item in zip(ends, phrases, strict=True)
    ] == phrases
    stats = json.loads(Path("stats").read_text())
    assert stats["dictionary_bytes"] == Path("x.dict").stat().st_size
    assert stats["parse_bytes"] == Path("x.parse").stat().st_size

    assert pfp_cli("unparse", "x").out == text
    pfp_cli("bwt", "--from-parse", "x")
    assert Path("x.bwt").read_bytes() == oracles.bwt(text)


def test_a_kept_parse_restores_the_text(pfp_cli, text):
    pfp_cli("bwt", "in.fa", "--keep-parse", "x.pfp")
    assert pfp_cli("unparse", "x.pfp").out == text
    assert pfp_cli("bwt", "--from-parse", "x.pfp", "-c", "-o", "-").out == oracles.bwt(text)


def test_raw_text_may_hold_any_byte_but_the_terminator(pfp_cli):
    raw = b"words \x01\x02\x80\xff" * 20
    Path("raw").write_bytes(raw)
    assert pfp_cli("bwt", "raw", "-o", "-").out == oracles.bwt(raw)
    assert "0x01, which Big-BWT's files reserve" in pfp_cli("parse", "raw", "-o", "x", status=1).err
    Path("raw").write_bytes(raw + b"\0")
    assert f"offset {len(raw)}" in pfp_cli("bwt", "raw", status=1).err
    assert [path.name for path in Path().iterdir()] == ["raw"]


def test_an_index_from_a_stored_bwt(pfp_cli, text):
    pfp_cli("index", "in.fa", "--locate", "-o", "direct.pfi")
    pfp_cli("bwt", "in.fa", "--rle")
    pfp_cli("index", "--from-bwt", "in.fa.rle", "--locate")
    assert Path("in.fa.pfi").read_bytes() == Path("direct.pfi").read_bytes()
    pfp_cli("bwt", "in.fa", "-o", "plain.bwt")
    pfp_cli("index", "--from-bwt", "plain.bwt")
    index = pfp.Index.load("plain.pfi")
    assert index.count("ACG") == text.count(b"ACG")
    assert index.extract("plain", 1000, 1100) == text[1000:1100]


@pytest.mark.parametrize("command", [["bwt"], ["bwt", "--rle"], ["index"], ["index", "--locate"]])
def test_verify(pfp_cli, text, command):
    pfp_cli(*command, "in.fa", "-o", "built")
    assert "matches" in pfp_cli("verify", "in.fa", "--against", "built").err
    for other, message in (
        (text[:700] + b"N" + text[701:], "differs from the input at offset 700"),
        (text[:700], "its text goes on at offset 700"),
        (text + b"A", "the input goes on"),
    ):
        Path("other").write_bytes(other)
        assert message in pfp_cli("verify", "other", "--against", "built", status=1).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give an INPUT"),
        (["in.fa", "-p", "0"], "p is 0"),
        (["in.fa", "--vcf", "v.vcf"], "both --reference and --vcf"),
        (["in.fa", "--from-parse", "x"], "x fixes the text"),
        (["in.fa", "-o", "-", "-s"], "named after the output"),
        (["in.fa", "--max-memory", "plenty"], "not an amount of memory"),
        (["in.fa", "--method", "simplebwt", "-c"], "only to a build by prefix-free parsing"),
    ],
)
def test_usage_errors(pfp_cli, text, arguments, message):
    assert message in pfp_cli("bwt", *arguments, status=2).err


def test_the_window_has_limits(pfp_cli, text):
    for w, p in (1000, 10), (100, 1):
        assert pfp_cli("bwt", "in.fa", "-w", w, "-p", p, "-o", "-").out == oracles.bwt(text)
    for w, p, message in (
        (2_000_000_000, 100, "w is 2,000,000,000, but the limit is 1,000"),
        (100_000, 1, "the limit is 1,000"),
        (1001, 100, "the limit is 1,000"),
        (101, 1, "the limit of w is 100 times p"),
    ):
        assert message in pfp_cli("bwt", "unread.fa", "-w", w, "-p", p, status=2).err
        with pytest.raises(ValueError, match=message):
            pfp.parse(b"banana", w=w, p=p)


def test_a_parse_that_was_stored_with_a_longer_window_opens(pfp_cli, text, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("pfp._model.options._LONGEST_WINDOW", 2000)
        pfp_cli("bwt", "in.fa", "-w", 2000, "--keep-parse", "kept")
    pfp_cli("add", "kept", "in.fa", "-o", "grown")
    assert pfp_cli("bwt", "--from-parse", "grown", "-o", "-").out == oracles.bwt(text * 2)


def test_prefix_names_is_a_text_option(pfp_cli, text):
    pfp_cli("index", "in.fa", "--prefix-names")
    assert json.loads(pfp_cli("info", "in.fa.pfi", "--json").out)["text"]["prefix_names"] is True


def test_stats_tell_the_time_that_one_thread_worked_alone(pfp_cli):
    Path("text").write_bytes(oracles.random_bases(3_000_000))

    def shared_seconds(threads):
        pfp_cli("bwt", "text", "-t", threads, "--stats", "stats")
        stats = json.loads(Path("stats").read_text())
        assert stats["serial_seconds"] > 0
        return stats["seconds"]["total"] - stats["serial_seconds"]

    assert abs(shared_seconds(1)) < 1e-5 < shared_seconds(2)


def test_tmp_dir_takes_the_temporary_files(pfp_cli, text, monkeypatch):
    monkeypatch.setattr("pfp._system.spill._IN_MEMORY", 1)
    Path("scratch").mkdir()
    with patch("tempfile.tempdir", "missing"):
        assert "missing" in pfp_cli("index", "in.fa", status=1).err
        pfp_cli("index", "in.fa", "--locate", "--tmp-dir", "scratch")
        assert tempfile.gettempdir() == "missing"
    assert not list(Path("scratch").iterdir())
    refusal = pfp_cli("bwt", "in.fa", "--tmp-dir", "nowhere", status=1).err
    assert "nowhere: cannot write temporary files there" in refusal


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_files_that_are_read_at_once_keep_their_order(pfp_cli, monkeypatch, threads):
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 100)  # some outlast what is read ahead
    genomes = [oracles.random_bases(40 * 2 ** (seed % 8), seed) for seed in range(20)]
    names = [f"{number:02}.fa" + ".gz" * (number % 5 > 0) for number in range(20)]
    for name, genome in zip(names, genomes, strict=True):
        fasta = b">one\n%b\n" % genome
        Path(name).write_bytes(gzip.compress(fasta) if name.endswith(".gz") else fasta)
    expected = oracles.bwt(b"".join(genome + b"\n" for genome in genomes))
    assert pfp_cli("bwt", *names, "-t", threads, "-o", "-").out == expected

    for name in names[6:8]:
        fasta = b">one\n%b\n" % oracles.random_bases(400_000)
        Path(name).write_bytes(gzip.compress(fasta)[:-100])
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 100_000)
    assert "06.fa.gz: " in pfp_cli("bwt", *names, "-t", threads, "-o", "out", status=1).err
    assert not Path("out").exists()
