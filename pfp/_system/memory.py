"""How much memory the process uses and may use."""

import mmap
import os
import re
import resource
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import PfpError, UsageError
from pfp._system.allocator import release_freed_memory
from pfp._system.cgroups import cgroup_folders

MB = 10**6
_UNITS = {"": 1, "K": 10**3, "M": MB, "G": 10**9, "T": 10**12}
_UNTIDY = 1.1  # growth, of which much may be freed memory that the allocator keeps
_REUSED_A_THREAD = 16 * MB  # freed memory that many threads would soon ask for again
_SMALLEST_BUILD = 150 * MB
_KERNEL_BYTES, _KERNEL_ADDRESSES = 55 * MB, 220 * MB  # mostly LLVM's
# Addresses that a thread takes and hardly touches: its stack, and unused room in its buffers.
_THREAD_ADDRESSES = 48 * MB
_ADVICE = "allow more, take fewer genomes at once, or try -p auto if p is fixed"
_SIZES = Path("/proc/self/statm")
_OVERCOMMIT, _MEMINFO = Path("/proc/sys/vm/overcommit_memory"), Path("/proc/meminfo")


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
    return _field("VmHWM") or usage * (1 if sys.platform == "darwin" else 1024)


@cache
def _kept_open(path: Path, _process: int) -> int:
    """A parse asks for its memory at every chunk. A forked child must open its own."""
    return os.open(path, os.O_RDONLY)


def _resident() -> int:
    with suppress(OSError):
        return int(os.pread(_kept_open(_SIZES, os.getpid()), 100, 0).split()[1]) * mmap.PAGESIZE
    import psutil  # slow to load, and needed only where there is no /proc

    return psutil.Process().memory_info().rss


def _field(name: str, path: Path = Path("/proc/self/status")) -> int:
    with suppress(OSError):
        if found := re.search(rf"{name}:\s*(\d+) kB", path.read_text()):
            return 1024 * int(found[1])
    return 0


def _machine_memory() -> int:
    """The machine's memory, or less if a container or a cluster job limits it."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for folder, version in cgroup_folders("memory"):
        with suppress(OSError, ValueError):  # no file, or the limit "max"
            name = "memory.max" if version == 2 else "memory.limit_in_bytes"
            limits.append(int((folder / name).read_text()))
    return min(limits)


class _Limit(NamedTuple):
    size: int
    used: int
    source: str  # as in "... but `ulimit -v` allows 500 MB"
    counts_addresses: bool = True  # whether room that is never touched counts too

    @property
    def left(self) -> int:
        return self.size - self.used


@cache
def _is_overcommit_strict() -> bool:
    with suppress(OSError):
        return _OVERCOMMIT.read_text().strip() == "2"
    return False


def _address_limits() -> Iterator[_Limit]:
    for kind, flag, field in (
        (resource.RLIMIT_AS, "v", "VmSize"),
        (resource.RLIMIT_DATA, "d", "VmData"),
    ):
        if (size := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield _Limit(size, _field(field), f"`ulimit -{flag}` allows")
    if _is_overcommit_strict():
        free, own = (
            _field("CommitLimit", _MEMINFO) - _field("Committed_AS", _MEMINFO),
            _field("VmData"),
        )
        yield _Limit(own + free, own, "this machine, which does not overcommit memory, has")


def grown_length(length: int, needed: int, itemsize: int) -> int:
    """The next length of a growing array. Unused room is free, unless addresses are limited."""
    affordable = [limit.left // 4 // itemsize for limit in _address_limits()]
    return max(needed, length + length // 8, min([4 * length, *affordable]))


def _are_kernels_loaded() -> bool:
    return "llvmlite" in sys.modules


class _Compiling:
    """What compiling kernels has added to the process. It happens once, so no limit counts it."""

    def __init__(self) -> None:
        self._added = 0
        self._before: int | None = None

    @contextmanager
    def uncounted(self) -> Iterator[None]:
        """For one thread at a time."""
        release_freed_memory()
        self._before = before = _resident()
        try:
            yield
        finally:
            release_freed_memory()
            self._added += max(_resident() - before, 0)
            self._before = None

    def resident_without(self) -> int:
        return max((self._before or _resident()) - self._added, 0)


compiling = _Compiling()


class Budget:
    """The limits on the whole process: the user's or else the machine's, and those of `ulimit`."""

    always_packed_from = 1 << 28  # symbols

    def __init__(self, limit: int | str | None = None, threads: int = 1) -> None:
        self._source = "this machine has" if limit is None else "--max-memory allows"
        self._limit = _machine_memory() if limit is None else parse_size(limit)
        self._tidy, self._set_aside = compiling.resident_without(), 0
        self._expects_kernels = False
        self._reused = min(_REUSED_A_THREAD * max(threads - 2, 0), self._limit // 16)

    @property
    def counts_addresses(self) -> bool:
        """Whether room that is allocated and never touched counts against a limit."""
        return any(_address_limits())

    @property
    def packed_from(self) -> int:
        """The size from which a dictionary of DNA is worth packing."""
        return min(self.always_packed_from, *(limit.size // 16 for limit in self._limits()))

    def reserve(self, size: int, purpose: str, advice: str = _ADVICE, *, untouched: int = 0) -> int:
        """Refuse work that needs `size` more bytes than are left; else return what is left.

        `untouched` bytes are allocated besides, which only a limit on addresses counts.
        """
        size += self._set_aside
        if self._expects_kernels and not _are_kernels_loaded():
            size, untouched = size + _KERNEL_BYTES, untouched + _KERNEL_ADDRESSES - _KERNEL_BYTES

        def need(limit: _Limit) -> int:
            return size + untouched * limit.counts_addresses

        limits = self._limits()
        is_untidy = limits[0].used > _UNTIDY * self._tidy + self._reused
        if is_untidy or any(need(one) > one.left for one in limits):
            limits = self._tidied()
        for limit in (limit for limit in limits if need(limit) > limit.left):
            if advice is _ADVICE and limit.size < _SMALLEST_BUILD:
                advice = f"even a small build takes about {_SMALLEST_BUILD // MB} MB, so allow more"
            raise PfpError(
                f"{purpose} needs about {-(-(limit.used + need(limit)) // MB):,} MB of memory, "
                f"but {limit.source} {limit.size // MB:,} MB; {advice}"
            )
        return min(limit.left - need(limit) + size for limit in limits) - self._set_aside

    def tidy(self) -> None:
        """Give back what a stage has freed, unless the threads of the next will use it."""
        if compiling.resident_without() > self._tidy + self._reused or not self._reused:
            self._tidied()

    def reserve_for_kernels(self) -> None:
        """Count what loading the first kernel will take, from now on."""
        self._expects_kernels = True
        if not _are_kernels_loaded():
            self.reserve(0, "starting")

    def left(self, threads: int = 1) -> int:
        """The bytes that are left if so many threads run."""
        stacks = _THREAD_ADDRESSES * (threads - 1)
        left = min(limit.left - stacks * limit.counts_addresses for limit in self._limits())
        return left - self._set_aside - _KERNEL_BYTES * (not _are_kernels_loaded())

    def threads(self, wanted: int, each: int, *, besides: int = 0) -> int:
        """How many threads fit, from 1 to `wanted`, if each takes `each` bytes more.

        `besides` bytes are needed however many there are. This refuses nothing; `reserve` does.
        """

        if self.left(wanted) < besides + each * wanted:
            self._tidied()
            while wanted > 1 and self.left(wanted) < besides + each * wanted:
                wanted -= 1 + wanted // 16
        return wanted

    @contextmanager
    def setting_aside(self, size: int) -> Iterator[None]:
        """Keep bytes from all who ask meanwhile, for a stage that will run beside theirs."""
        self._set_aside += size
        try:
            yield
        finally:
            self._set_aside -= size

    def _limits(self) -> list[_Limit]:
        own = _Limit(self._limit, compiling.resident_without(), self._source, False)
        return [own, *_address_limits()]

    def _tidied(self) -> list[_Limit]:
        release_freed_memory()
        limits = self._limits()
        self._tidy = limits[0].used
        return limits
