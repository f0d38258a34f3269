import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from pfp import PfpError
from pfp._benchmark import measure, steps
from pfp._benchmark.estimates import baseline_need
from pfp._benchmark.measure import Limits, NoResult, Timing, time_command
from pfp._benchmark.verify import verify
from pfp._workflow import kernels
from pfp._workflow.estimates import Shape, need
from pfp._workflow.json_files import write_json

MB = 10**6


def python(code):
    return [sys.executable, "-S", "-c", code]


def test_a_brief_peak_is_seen():
    status, timing = time_command(python(f"len(b'x' * {200 * MB})"), 1)
    assert status == 0
    assert 200 * MB < timing.peak_bytes < 240 * MB


def test_a_large_parent_does_not_inflate_the_peak():
    ballast = b"x" * (200 * MB)
    assert psutil.Process().memory_info().rss > len(ballast)
    assert time_command(python("pass"), 1)[1].peak_bytes < 30 * MB


def test_the_command_gets_the_stated_threads_and_cannot_disturb_the_figures(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    code = "import os; print(1, 2, 3); os._exit(int(os.environ['OMP_NUM_THREADS']))"
    assert time_command(python(code), 3)[0] == 3


def test_a_limit_stops_the_children_too(tmp_path):
    child = "import os, time; open('pid', 'w').write(str(os.getpid())); "
    child += "ballast = b'x' * 10**8; time.sleep(60)"
    parent = python(f"import subprocess; subprocess.call({python(child)})")
    with pytest.raises(NoResult, match="memory budget"):
        time_command(parent, 1, Limits(60, 80 * MB), cwd=tmp_path)
    pid = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_run_that_compiled_does_not_count(tmp_path, monkeypatch):
    def compiles_the_first_time(_command, _threads):
        is_cold = not (tmp_path / "kernel").exists()
        (tmp_path / "kernel").touch()
        return 0, Timing(60 if is_cold else 1, 0, 0)

    monkeypatch.setattr(measure, "compile_kernels", lambda: tmp_path)
    monkeypatch.setattr(measure, "time_command", compiles_the_first_time)
    assert measure.time_pfp(["bwt"], 1).seconds == 1


def test_each_cpu_compiles_once_and_again_when_its_kernels_are_gone(tmp_path, monkeypatch):
    compiled = []

    def compile_for_this_cpu(*_):
        compiled.append(kernels.cpu_facts()["flags"])
        (tmp_path / "cache" / compiled[-1]).touch()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PFP_KERNEL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(kernels, "run_pfp", compile_for_this_cpu)
    for flags in ("avx2", "avx2", "avx512", "avx2"):
        monkeypatch.setattr(kernels, "cpu_facts", lambda flags=flags: {"flags": flags})
        kernels.compile_kernels()
    (tmp_path / "cache/avx2").unlink()
    kernels.compile_kernels()
    assert compiled == ["avx2", "avx512", "avx2"]


def test_repeats_must_give_the_same_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    digests = iter("aab")
    with pytest.raises(PfpError, match="two repeats gave different results"):
        steps.repeat(steps.Protocol(1, 3), lambda _: ({}, {"bwt_sha256": next(digests)}))


@pytest.mark.parametrize(
    ("records", "check"),
    [
        ([{"bwt_sha256": "a"}, {"bwt_sha256": "b"}], "BWT equals simplebwt's"),
        ([{"samples_sha256": ["a", "b"]}, {"samples_sha256": ["a", "c"]}], "samples"),
        ([{"not_found": 1}], "every pattern is found"),
    ],
)
def test_any_difference_of_ours_is_an_error(tmp_path, records, check):
    write_json(tmp_path / "simplebwt.json", {"status": "ok", "bwt_sha256": "a"})
    paths = [Path(tmp_path, f"{number}.json") for number in range(len(records))]
    for path, record in zip(paths, records, strict=True):
        write_json(path, {"status": "ok", **record})
    with pytest.raises(PfpError, match=f"this check failed: {check}"):
        verify(tmp_path / "simplebwt.json", paths)


def test_requests_follow_the_input_and_rise_on_retry():
    small, large = need("build", Shape(1e8, 1e7)), need("build", Shape(1e11, 1e9))
    assert small.mem_mb(1) < large.mem_mb(1) < large.mem_mb(2)
    assert small.minutes(1) < large.minutes(1) < large.minutes(2)
    assert large.minutes(1, repeats=3) > large.minutes(1)


def test_estimates_cover_what_unrelated_genomes_really_take(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.random.default_rng(1).choice(np.frombuffer(b"ACGT", np.uint8), 12 * MB).tofile("text")
    Path("tiny").write_text("ACGT")
    idle = measure.time_pfp(["index", "tiny", "-o", "tiny.pfi"], 1).peak_bytes
    parse = measure.time_pfp(["study", "survey", "text", "-o", "sizes.json"], 1)
    timings = {
        "parse": parse,
        "build": measure.time_pfp(["index", "text", "--locate", "-o", "text.pfi"], 1),
        "search": measure.time_pfp(["count", "text.pfi", "tiny"], 1),
    }
    for work, timing in timings.items():
        estimate = need(work, Shape.read("sizes.json")).memory_bytes
        assert timing.peak_bytes - idle < estimate, work


def test_a_request_for_human_genomes_is_within_three_times_their_measured_peak():
    haplotypes, peak = Shape(198e9, 12.3e9), 13.8e9  # one build of 32 human-sized haplotypes
    assert peak < need("build", haplotypes).memory_bytes < 3 * peak
    assert need("build", haplotypes, p=20).memory_bytes > 5 * peak


def test_a_skipped_baseline_does_not_ask_for_simplebwts_memory():
    shape = Shape(6e10, 1e8)
    assert baseline_need(shape, 10**12).memory_bytes >= 9 * shape.symbols
    assert baseline_need(shape, 10**10).memory_bytes < shape.symbols / 2
