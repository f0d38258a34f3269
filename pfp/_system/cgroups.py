"""The control groups through which containers and cluster jobs limit a process."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIP, _MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def cgroup_folders(controller: str) -> Iterator[tuple[Path, int]]:
    """The folders of the process's group and of its parents, each with its cgroup version."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for folder in (own, *own.parents):
                    yield _MOUNT / controllers / folder, 1 if controllers else 2
