"""Whatever stops a command, an older output is intact, nothing is left over and a rerun works."""

import json
import os
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles
import pytest

import pfp
from pfp._formats.five_bytes import require_five_bytes
from pfp._system import memory

PFP = [sys.executable, "-m", "pfp"]


def files():
    return sorted(path.name for path in Path().iterdir())


def assert_recovers(pfp_cli, text):
    assert files() == ["in.fa", "out"]
    assert Path("out").read_bytes() == b"older"
    pfp_cli("bwt", "in.fa", "-o", "out")
    assert Path("out").read_bytes() == oracles.bwt(text)


@pytest.mark.parametrize(
    ("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal(pfp_cli, text, number, status):
    Path("out").write_bytes(b"older")
    with subprocess.Popen(
        [*PFP, "bwt", "-", "-o", "out", "-s"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(oracles.random_bases(9_000_000))  # returns once the work is under way
        process.send_signal(number)
        assert process.wait(timeout=60) == status
        assert b"Traceback" not in process.stderr.read()
    if number == signal.SIGKILL and sys.platform != "linux":
        for partial in Path().glob(".*.partial"):
            partial.unlink()
    assert_recovers(pfp_cli, text)


def test_a_file_that_cannot_grow(pfp_cli, text):
    Path("out").write_bytes(b"older")
    failed = subprocess.run(
        [*PFP, "bwt", "in.fa", "-o", "out"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert failed.returncode == 1
    assert failed.stderr.endswith("pfp: error: out: File too large\n")
    assert_recovers(pfp_cli, text)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_for_one_output_keeps_the_others_back(pfp_cli, text):
    Path("out").write_bytes(b"older")
    failed = pfp_cli("bwt", "in.fa", "-o", "out", "--stats", "/dev/full", status=1)
    assert "/dev/full: No space left on device" in failed.err
    assert_recovers(pfp_cli, text)


def test_without_nameless_files(pfp_cli, text, monkeypatch):
    monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY, raising=False)  # as old kernels see it
    Path("out").write_bytes(b"older")
    pfp_cli("bwt", "in.fa", "-o", "out", "--max-memory", "1M", status=1)
    assert_recovers(pfp_cli, text)


@pytest.mark.parametrize("option", ["-o", "--stats", "--keep-parse"])
def test_outputs_are_checked_before_any_input_is_read(pfp_cli, option):
    os.mkfifo("never-written")  # opening this would wait for ever
    failed = pfp_cli("bwt", "never-written", option, "missing/out", status=1)
    assert "missing/out: cannot write it: there is no folder" in failed.err
    assert "Is a directory" in pfp_cli("bwt", "never-written", option, ".", status=1).err
    assert files() == ["never-written"]


@pytest.mark.skipif(not Path("/sys").is_dir(), reason="needs a folder that even root cannot write")
def test_a_read_only_folder(pfp_cli, text):
    assert "/sys/out: cannot write it" in pfp_cli("bwt", "in.fa", "-o", "/sys/out", status=1).err


def test_no_output_overwrites_an_input(pfp_cli, text):
    before = Path("in.fa").read_bytes()
    Path("link").symlink_to("in.fa")
    Path("list").write_text("in.fa\n")
    for arguments in (
        ["bwt", "in.fa", "-o", "./in.fa"],
        ["index", "in.fa", "-o", "link"],
        ["bwt", ".", "--stats", "in.fa", "-o", "out"],
        ["bwt", "--list", "list", "-o", "list"],
        ["text", "--list", "list", "-o", "list"],
        ["text", "in.fa", "-o", "in.fa"],
        ["unbwt", "in.fa", "-o", "in.fa"],
    ):
        assert "would overwrite the input" in pfp_cli(*arguments, status=2).err
    assert "two outputs" in pfp_cli("bwt", "in.fa", "-o", "x", "--stats", "x", status=2).err
    assert Path("in.fa").read_bytes() == before


@pytest.mark.parametrize("command", ["bwt", "text"])
def test_a_closed_pipe_ends_quietly(command):
    Path("big").write_bytes(oracles.random_bases(1_000_000))
    arguments = [*PFP, "-q", command, "big", "-o", "-"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert len(process.stdout.read(10)) == 10
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 128 + signal.SIGPIPE


@pytest.mark.parametrize("method", ["pfp", "simplebwt"])
def test_a_small_machine_is_told_the_need_early(pfp_cli, monkeypatch, method):
    Path("unrelated").write_bytes(oracles.random_bases(5_000_000))
    monkeypatch.setattr(memory, "_machine_memory", lambda: 10**7)
    failed = pfp_cli("bwt", "unrelated", "--method", method, status=1)
    assert re.search(r"needs about [\d,]+ MB of memory, but this machine has 10 MB; \w", failed.err)
    assert files() == ["unrelated"]


def test_max_memory_is_kept_or_refused():
    # Not DNA, whose workspace is small even without a limit.
    np.random.default_rng(0).integers(65, 70, 30_000_000, np.uint8).tofile("unrelated")

    def build(*options):
        command = [*PFP, "index", "unrelated", "--locate", "--stats", "stats", *options]
        return subprocess.run(command, capture_output=True, text=True)

    def peak():
        return json.loads(Path("stats").read_text())["peak_memory_bytes"]

    assert build("-o", "compiling").returncode == build("-o", "free").returncode == 0
    limit = peak() - 7 * 10**6
    assert build("-o", "bounded", "--max-memory", str(limit)).returncode == 0
    assert peak() <= limit
    assert Path("bounded").read_bytes() == Path("free").read_bytes()
    refused = build("--max-memory", "100M")
    assert refused.returncode == 1
    assert "allows 100 MB; even a small build takes about" in refused.stderr


def test_positions_too_large_for_bigbwts_files():
    require_five_bytes(2**40 - 1, "x.ssa")
    with pytest.raises(pfp.PfpError, match=r"x\.ssa: this format holds positions below 2\^40"):
        require_five_bytes(2**40, "x.ssa")


def test_without_proc_a_past_peak_is_not_current_use(monkeypatch):
    resident = memory._resident()
    monkeypatch.setattr(memory, "compiling", memory._Compiling())
    monkeypatch.setattr(memory, "_SIZES", Path("absent"))
    monkeypatch.setattr(memory, "peak_memory", lambda: resident + 900 * memory.MB)
    left = memory.Budget(resident + 500 * memory.MB).reserve(100 * memory.MB, "a test")
    assert left == pytest.approx(500 * memory.MB, rel=0.1)
