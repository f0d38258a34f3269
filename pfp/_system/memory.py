"""How much memory the process uses and may use."""

import os
import re
import resource
import sys
from contextlib import suppress
from pathlib import Path

from pfp._base.errors import PfpError, UsageError
from pfp._system.allocator import release_freed_memory
from pfp._system.cgroups import cgroup_folders

MB = 10**6
_UNITS = {"": 1, "K": 10**3, "M": MB, "G": 10**9, "T": 10**12}
_UNTIDY = 1.05  # growth, of which much may be freed memory that the allocator keeps
_SMALLEST_WORKSPACE = 4 * MB
_USUAL_WORKSPACE = 16 * MB
_WRITER_BUFFERS, _THREAD_BUFFERS = 28 * MB, 12 * MB
_ADVICE = "allow more, take fewer genomes at once, or try -p auto if p is fixed"


def parse_size(size: int | str) -> int:
    """Bytes, from a number or from text such as 500M, 4GB or 1.5GiB."""
    found = re.fullmatch(r"\s*(\d+\.?\d*)\s*([KMGT]?)(I?)B?\s*", str(size).upper())
    if not found:
        raise UsageError(f"{size!r} is not an amount of memory such as 500M or 4G")
    number, unit, binary = found.groups()
    return int(float(number) * (1024 ** list(_UNITS).index(unit) if binary else _UNITS[unit]))


def peak_memory() -> int:
    """The high-water mark in bytes. Unlike ru_maxrss, Linux's own omits the parent's."""
    usage = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return _status("VmHWM") or usage * (1 if sys.platform == "darwin" else 1024)


def _resident() -> int:
    if resident := _status("VmRSS"):
        return resident
    import psutil  # slow to load, and needed only where there is no /proc

    return psutil.Process().memory_info().rss


def _status(field: str) -> int | None:
    with suppress(OSError):
        if found := re.search(rf"{field}:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return 1024 * int(found[1])
    return None


def _machine_memory() -> int:
    """The machine's memory, or less if a container or a cluster job limits it."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder, version in cgroup_folders("memory"):
        with suppress(OSError, ValueError):  # no file, or the limit "max"
            name = "memory.max" if version == 2 else "memory.limit_in_bytes"
            limits.append(int((folder / name).read_text()))
    return min(limits)


class Budget:
    """A limit on the whole process: the user's, or else the machine's."""

    always_packed_from = 1 << 28  # symbols

    def __init__(self, limit: int | str | None = None) -> None:
        self._is_chosen = limit is not None
        self._limit = _machine_memory() if limit is None else parse_size(limit)
        self._tidy = _resident()

    @property
    def packed_from(self) -> int:
        """The size from which a dictionary of DNA is worth packing."""
        return min(self.always_packed_from, self._limit // 16)

    def reserve(self, size: int, purpose: str, advice: str = _ADVICE) -> int:
        """Refuse work that needs `size` more bytes than are left; else return what is left."""
        in_use = _resident()
        if in_use + size > self._limit or in_use > _UNTIDY * self._tidy:
            release_freed_memory()
            self._tidy = in_use = _resident()
        if in_use + size > self._limit:
            limit = "--max-memory allows" if self._is_chosen else "this machine has"
            raise PfpError(
                f"{purpose} needs about {-(-(in_use + size) // MB):,} MB of memory, "
                f"but {limit} {self._limit // MB:,} MB; {advice}"
            )
        return self._limit - in_use

    def workspace(self, least: int, wanted: int, threads: int) -> int:
        """The bytes for a pass of the dictionary's sort."""
        release_freed_memory()
        buffers = _WRITER_BUFFERS + _THREAD_BUFFERS * threads
        least = max(least, _SMALLEST_WORKSPACE)
        left = self.reserve(buffers + least, "sorting the dictionary") - buffers
        return min(max(wanted, _USUAL_WORKSPACE), left)
