"""Compiled kernels, kept between runs."""

import hashlib
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import parse_assembly, parse_bitcode
from numba.core import event
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from pfp._base.errors import PfpError
from pfp._kernels.folder import cache_folder
from pfp._system.memory import compiling
from pfp._system.output import open_output

log = logging.getLogger(__name__)

_LAYOUT = 2  # of an entry
_PATIENCE = 120  # seconds, in case the process that holds a lock has been stopped
_IMPORT = re.compile(r"^from (pfp[\w.]*) import (\([^)]*\)|.*)", re.M)
_CONSTANT = re.compile(r"\b[A-Z][A-Z_\d]+\b")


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


@cache
def _identity(function: Callable[..., Any], signature: Any) -> str:
    key = (
        _LAYOUT,
        _source_digest(function.__module__),
        function.__module__,
        str(signature),
        cpu_target.target_context.codegen().magic_tuple(),
        numba.__version__,
        os.environ.get("NUMBA_BOUNDSCHECK"),
        sys.version,
    )
    return f"{function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"


def keep_compiled(dispatcher: Any) -> None:
    """Give a kernel our cache. Where one process compiles it, others wait for the result."""
    dispatcher._cache, compile_or_load = KernelCache(dispatcher.py_func), dispatcher.compile

    def compile_once(signature: Any) -> Any:
        name = _identity(dispatcher.py_func, signature)
        if (cache_folder() / name).exists():
            return compile_or_load(signature)
        _announce()
        with global_compiler_lock, _alone_with(name):  # in this order, or two threads could block
            return compile_or_load(signature)

    dispatcher.compile = compile_once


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


class _MemoryListener(event.Listener):
    """Numba sends its events only after a miss in the cache."""

    def on_start(self, _event: Any) -> None:
        compiling.begin()

    def on_end(self, _event: Any) -> None:
        compiling.end()


event.register("numba:compile", _MemoryListener())


class KernelCache(NullCache):
    """One file for each kernel, signature, source and CPU, renamed into place when whole.

    Numba's own cache shares an index file that simultaneous jobs can tangle, misses changes to
    the functions a kernel calls, and loads the whole compiler even on a hit.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any) -> Path:
        return cache_folder() / _identity(self._function, signature)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            stored = self._path(sig).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:32], stored[32:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        reduced, bitcode = pickle.loads(payload)
        compiled = CompileResult._rebuild(target_context, *reduced)
        compiled.library._get_module_for_linking = cache(partial(parse_bitcode, bitcode))
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        (name, kind, (machine_code, bitcode)), *rest = data._reduce()
        library = name, kind, (machine_code, _names_only(bitcode))
        payload = numba.core.serialize.dumps(((library, *rest), bitcode))
        path = self._path(sig)
        with suppress(OSError, PfpError):  # without a cache, the next run only starts slower
            path.parent.mkdir(parents=True, exist_ok=True)
            with open_output(path) as stream:
                stream.write(hashlib.sha256(payload).digest() + payload)


def _names_only(bitcode: bytes) -> bytes:
    """Loading needs only the names that a kernel defines, and parsing its code is slow.

    That is put off until a caller is compiled.
    """
    module = parse_bitcode(bitcode)
    values = (*module.functions, *module.global_variables)
    names = (value.name for value in values if value.name and not value.is_declaration)
    return parse_assembly("".join(f'@"{name}" = global i8 0\n' for name in names)).as_bitcode()
