"""Compiling the kernels once on each machine, before the jobs that need them."""

import os
import platform
import sys
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from pfp._kernels.folder import cache_folder
from pfp._workflow.flags import flags
from pfp._workflow.json_files import read_json, write_json
from pfp._workflow.launching import PACKAGE, run_pfp
from pfp._workflow.layout import short_hash

_PROJECT_CACHE = Path(".snakemake/pfp/kernels/cache")


def compile_kernels(threads: int | None = None) -> Path:
    """Have the kernels ready for this machine's CPU, and return their cache.

    Even a warm `pfp compile` takes seconds, so a note in the cache says that it has been done.
    """
    cache = _writable_cache()
    os.environ["PFP_KERNEL_CACHE"] = str(cache)
    code = sorted(path.stat().st_mtime for path in PACKAGE.rglob("*.py"))
    key = (platform.machine(), cpu_facts().get("flags"), sys.prefix, sys.version, code)
    note = cache / ".compiled" / f"{short_hash(key)}.json"
    note.parent.mkdir(exist_ok=True)
    with FileLock(note.with_suffix(".lock")):
        if not (note.exists() and kernels_in(cache).issuperset(read_json(note))):
            # A build that needs the other kernels takes far longer than compiling them.
            run_pfp("compile", "--no-packed", *flags(threads=threads))
            write_json(note, sorted(kernels_in(cache)))
    return cache


def kernels_in(cache: Path) -> set[str]:
    return {path.name for path in cache.iterdir() if not path.name.startswith(".")}


def _writable_cache() -> Path:
    """Without a cache to write to, every timed run would compile."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
        if os.access(cache_folder(), os.W_OK):
            return cache_folder().absolute()
    _PROJECT_CACHE.mkdir(parents=True, exist_ok=True)
    return _PROJECT_CACHE.absolute()


def cpu_facts() -> dict[str, str]:
    with suppress(OSError):
        first_core = Path("/proc/cpuinfo").read_text().partition("\n\n")[0]
        pairs = (line.partition(":") for line in first_core.splitlines())
        return {key.strip(): value.strip() for key, _, value in pairs}
    return {}
