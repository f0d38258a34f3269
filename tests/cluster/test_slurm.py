"""A sharded build and a search on the real Slurm that `make test-cluster` starts."""

import gzip
import os
import re
import subprocess
import sys
import time
from collections import Counter
from typing import NamedTuple

import psutil
import pytest
import yaml

pytestmark = pytest.mark.slurm

CONFIG = {
    "datasets": {
        "people": {
            "reference": "resources/region.fa.gz",
            "vcf": "resources/panel.vcf.gz",
            "haplotypes": 10,
        }
    },
    "build": {"datasets": ["people"], "outputs": ["index", "bwt"], "locate": True},
    "searches": {"probes": {"dataset": "people", "search": "probe.fa", "k": 2}},
}
ON_SLURM = [
    *("--profile", "profiles/slurm", "--config", "shards=2"),
    # This Slurm keeps no accounts, and its jobs are short.
    *("--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "3"),
    *("--seconds-between-status-checks", "3"),
]
PATIENCE_SECONDS = 900


class Job(NamedTuple):
    number: str
    state: str
    memory: str
    time_limit: str
    name: str


@pytest.fixture(autouse=True)
def private_slurm():
    if os.environ.get("PFP_PRIVATE_SLURM") != "up":
        pytest.fail("run `make test-cluster`: these tests cancel jobs, so they use no other Slurm")


@pytest.fixture
def start(tmp_path, pfp_cli):
    """Start Snakemake in a new project."""
    started = []

    def start(name, *arguments, config=CONFIG):
        folder = tmp_path / name
        pfp_cli("init", folder)
        (folder / "mine.yaml").write_text(yaml.safe_dump(config))
        (folder / "probe.fa").write_bytes(b">probe\n" + probe(folder) + b"\n")
        command = [sys.executable, "-m", "snakemake", "--configfile", "mine.yaml", *arguments]
        with (folder / "printed").open("w") as file:
            started.append(subprocess.Popen(command, cwd=folder, stdout=file, stderr=file))
        return folder, started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def probe(folder):
    lines = gzip.decompress((folder / "resources/region.fa.gz").read_bytes()).split()
    return lines[1000][:30]


def printed(folder):
    return (folder / "printed").read_text()


def results(folder, process):
    assert process.wait(PATIENCE_SECONDS) == 0, printed(folder)
    assert (folder / "results/collections.html").exists()
    paths = [*folder.glob("results/build/*"), *folder.glob("results/searches/*")]
    return {path.name: path.read_bytes() for path in paths}


def jobs(folder):
    """Every job that a project has submitted, oldest first."""
    command = ["squeue", "--noheader", "--states=all", "--sort=i", "--format=%Z|%i|%T|%m|%l|%k"]
    rows = (line.split("|") for line in subprocess.check_output(command, text=True).splitlines())
    return [Job(*row[1:]) for row in rows if row[0] == str(folder)]


def rules_completed(folder):
    names = (job.name for job in jobs(folder) if job.state == "COMPLETED")
    return Counter(name.removeprefix("rule_").partition("_wildcards")[0] for name in names)


def cancel_while_it_parses(snakemake):
    """Freeze a `pfp shard parse` so that it cannot finish first, and cancel its job."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while snakemake.poll() is None and time.monotonic() < deadline:
        for process in psutil.process_iter(["cmdline"]):
            words = process.info["cmdline"] or []
            if "shard" in words and "parse" in words:
                process.suspend()
                number = process.environ()["SLURM_JOB_ID"]
                subprocess.run(["scancel", number], check=True)
                return number
        time.sleep(0.05)
    pytest.fail("no job parsed a shard")


def minutes(job):
    return int(job.time_limit.split(":")[-2])


def test_the_daemons_listen_on_loopback_only():
    listening = [each for each in psutil.net_connections() if each.status == psutil.CONN_LISTEN]
    assert {each.laddr.ip for each in listening} == {"127.0.0.1"}
    assert [name for name, card in psutil.net_if_stats().items() if card.isup] == ["lo"]


def test_shards_on_slurm_equal_one_local_job_also_after_a_cancel(start):
    local = results(*start("local", "--cores", "2"))
    assert {"people.bwt", "people.pfi", "people.pfi.verified"} <= set(local)
    assert local["probes.tsv"].count(b"\nprobe\t") >= 10

    folder, snakemake = start("undisturbed", *ON_SLURM)
    assert results(folder, snakemake) == local
    assert {job.state for job in jobs(folder)} == {"COMPLETED"}
    expected = {"compile": 1, "checksums": 1, "shard_parse": 2, "shard_merge": 1, "shard_sort": 1}
    expected |= {"shard_emit": 2, "shard_gather": 2, "verify_build": 2, "search": 1}
    assert rules_completed(folder) == expected
    told = re.findall(r"is Slurm's job (\d+), with the log (\S+)", printed(folder))
    assert sorted(number for number, _ in told) == sorted(job.number for job in jobs(folder))
    assert all(log.endswith(f"/{number}.log") for number, log in told)

    folder, snakemake = start("cancelled", *ON_SLURM)
    number = cancel_while_it_parses(snakemake)
    assert results(folder, snakemake) == local
    assert rules_completed(folder) == expected
    assert re.search(f"^Failed: shard_parse .*'{number}'.*CANCELLED", printed(folder), re.M)
    name = next(job.name for job in jobs(folder) if job.number == number)
    first, retry = (job for job in jobs(folder) if job.name == name)
    assert (first.state, retry.state) == ("CANCELLED", "COMPLETED")
    assert int(retry.memory.rstrip("M")) == 2 * int(first.memory.rstrip("M"))
    assert minutes(retry) == 2 * minutes(first)


def test_a_job_that_sbatch_refuses_ends_with_its_message(start):
    elsewhere = ["--default-resources", "slurm_partition=nowhere", "--retries", "0"]
    folder, snakemake = start("refused", *ON_SLURM, *elsewhere)
    assert snakemake.wait(PATIENCE_SECONDS) == 1
    assert re.search(r"^Error: .*Invalid partition", printed(folder), re.M)
    assert "memory or time" not in printed(folder)


def test_a_job_that_fails_ends_with_its_cause_and_both_logs(start, tmp_path):
    (tmp_path / "cut.fa.gz").write_bytes(b"\x1f\x8b\x08 cut short")
    damaged = {"datasets": {"d": {"file": str(tmp_path / "cut.fa.gz")}}, "shards": 1}
    folder, snakemake = start("failed", *ON_SLURM, "--retries", "0", config=damaged)
    assert snakemake.wait(PATIENCE_SECONDS) == 1
    cause, slurm, place = printed(folder).partition("\nError: d: ")[2].splitlines()[:3]
    assert "gzip" in cause
    assert "FAILED" in slurm
    assert re.fullmatch(r"  \(rule shard_parse, logs/d/\S+, \S+slurm_logs/\S+\.log\)", place)
