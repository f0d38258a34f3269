"""Compiled kernels, kept between runs: a file for each kernel, signature, source and CPU.

Numba's own cache shares an index file that simultaneous jobs can tangle, misses changes to the
functions a kernel calls, and loads the whole compiler even on a hit.
"""

import hashlib
import json
import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

from pfp._base.errors import PfpError
from pfp._kernels.folder import cache_folder
from pfp._kernels.machine_code import MachineCode, target
from pfp._system.memory import compiling
from pfp._system.output import open_output

log = logging.getLogger(__name__)

_LAYOUT = 3  # of an entry
_PATIENCE = 120  # seconds, in case the process that holds a lock has been stopped
_IMPORT = re.compile(r"^from (pfp[\w.]*) import (\([^)]*\)|.*)", re.M)
_CONSTANT = re.compile(r"\b[A-Z][A-Z_\d]+\b")
_one_at_a_time = Lock()


@cache
def _source(module: str) -> str:
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


@cache
def _compiled_in(module: str) -> frozenset[str]:
    """The modules from which this one imports compiled functions or constants."""
    found = set()
    for origin, names in _IMPORT.findall(_source(module)):
        members = (f"{origin}.{name}" for name in re.findall(r"\w+", names))
        for imported in filter(sys.modules.__contains__, (origin, *members)):
            if _CONSTANT.search(names) or "pfp._kernels" in _source(imported):
                found.add(imported)
    return frozenset(found)


@cache
def _source_digest(module: str) -> bytes:
    """Of all the source that can end up in the machine code of a module's kernels."""
    reached = [module]
    for importer in reached:
        reached += _compiled_in(importer).difference(reached)
    return hashlib.sha256("".join(map(_source, sorted(reached))).encode()).digest()


def cached_code(
    function: Callable[..., Any], signature: str, compile_it: Callable[[], MachineCode]
) -> MachineCode:
    """A kernel's code. Where one process or thread compiles it, others wait for the result."""
    module = function.__module__
    key = repr((_LAYOUT, _source_digest(module), module, signature, target(), sys.version))
    name = f"{function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}"
    if code := _read(cache_folder() / name):
        return code
    _announce()
    with _one_at_a_time, compiling.uncounted(), _alone_with(name):
        if not (code := _read(cache_folder() / name)):
            _write(cache_folder() / name, code := compile_it())
    return code


def _read(path: Path) -> MachineCode | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, payload = stored[:32], stored[32:]
    if hashlib.sha256(payload).digest() != checksum:
        return None
    symbols, _, object_file = payload.partition(b"\n")
    return MachineCode(object_file, *json.loads(symbols))


def _write(path: Path, code: MachineCode) -> None:
    payload = json.dumps(code[1:]).encode() + b"\n" + code.object_file
    with suppress(OSError, PfpError):  # without a cache, the next run only starts slower
        path.parent.mkdir(parents=True, exist_ok=True)
        with open_output(path) as stream:
            stream.write(hashlib.sha256(payload).digest() + payload)


@cache
def _announce() -> None:
    log.info(
        "compiling kernels for this machine, which can take a minute. Each is compiled once, "
        "and kept in %s; `pfp compile` does them all on all cores", cache_folder(),
    )  # fmt: skip


@contextmanager
def _alone_with(name: str) -> Iterator[None]:
    """A lock saves work and no more, so go on without one that cannot be had."""
    from filelock import FileLock

    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            stack.enter_context(FileLock(cache_folder() / ".locks" / name, _PATIENCE))
        yield
