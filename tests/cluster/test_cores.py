"""The commands take the cores that the process may use, up to eight."""

import os

import pytest

from pfp._system import cgroups
from pfp._system.cores import default_threads


@pytest.fixture(autouse=True)
def large_node(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _process: range(64), raising=False)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(cgroups, "_MOUNT", tmp_path)
    for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"):
        monkeypatch.delenv(name, raising=False)


def test_at_most_eight():
    assert default_threads() == 8


def test_affinity(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _process: {3, 9, 11})
    assert default_threads() == 3


def test_slurm(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "6")
    assert default_threads() == 6
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    assert default_threads() == 4


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/job/step", {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        (
            "3:cpu,cpuacct:/job",
            {
                "cpu,cpuacct/job/cpu.cfs_quota_us": "50000",
                "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
            },
            1,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_cgroup_quotas(tmp_path, membership, files, cores):
    for name, content in {"cgroup": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content + "\n")
    assert default_threads() == cores
