"""How many cores the process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pfp._system.cgroups import cgroup_folders

_MOST_BY_DEFAULT = 8  # so that a command leaves room on a shared node


def default_threads() -> int:
    return min(usable_cores(), _MOST_BY_DEFAULT)


def usable_cores() -> int:
    """The least that the machine, the affinity mask, a cgroup's quota and Slurm allow."""
    limits = [os.cpu_count() or 1, *_quotas()]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    granted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE", "")
    if granted.isdecimal():
        limits.append(int(granted))
    return max(min(limits), 1)


def _quotas() -> Iterator[int]:
    for folder, version in cgroup_folders("cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):  # no file, or the quota "max"
            quota, period = map(int, " ".join(Path(folder, n).read_text() for n in names).split())
            if quota > 0:
                yield math.ceil(quota / period)
