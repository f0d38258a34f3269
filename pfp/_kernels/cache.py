"""Compiled kernels, kept between runs."""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import parse_bitcode
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from pfp._base.errors import PfpError
from pfp._kernels.folder import cache_folder
from pfp._system.output import open_output

_IMPORT = re.compile(r"^from (pfp[\w.]*) import (\([^)]*\)|.*)", re.M)
_CONSTANT = re.compile(r"\b[A-Z][A-Z_\d]+\b")


@cache
def _source(module: str) -> str:
    return Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")


def _compiled_in(module: str) -> Iterator[str]:
    """The modules from which this one imports compiled functions or constants."""
    for origin, names in _IMPORT.findall(_source(module)):
        members = (f"{origin}.{name}" for name in re.findall(r"\w+", names))
        for imported in filter(sys.modules.__contains__, (origin, *members)):
            if _CONSTANT.search(names) or "pfp._kernels" in _source(imported):
                yield imported


@cache
def _source_digest(module: str) -> bytes:
    """Of all the source that can end up in the machine code of a module's kernels."""
    reached = [module]
    for importer in reached:
        reached += set(_compiled_in(importer)).difference(reached)
    return hashlib.sha256("".join(map(_source, sorted(reached))).encode()).digest()


class KernelCache(NullCache):
    """One file for each kernel, signature, source and CPU, renamed into place when whole.

    Numba's own cache shares an index file that simultaneous jobs can tangle, misses changes to
    the functions a kernel calls, and loads the whole compiler even on a hit.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        key = (
            _source_digest(function.__module__),
            function.__module__,
            str(signature),
            codegen.magic_tuple(),
            numba.__version__,
            os.environ.get("NUMBA_BOUNDSCHECK"),
            sys.version,
        )
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:24]
        return cache_folder() / f"{function.__name__}-{digest}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            stored = self._path(sig, target_context.codegen()).read_bytes()
        except OSError:
            return None
        checksum, payload = stored[:32], stored[32:]
        if hashlib.sha256(payload).digest() != checksum:
            return None
        reduced = pickle.loads(payload)
        compiled = CompileResult._rebuild(target_context, *reduced)
        # Only compiling a caller needs the LLVM code, which would cost each build 6 MB.
        _, _, (_, bitcode) = reduced[0]
        compiled.library._shared_module.close()
        compiled.library._get_module_for_linking = cache(partial(parse_bitcode, bitcode))
        return compiled

    def save_overload(self, sig: Any, data: Any) -> None:
        payload = numba.core.serialize.dumps(data._reduce())
        path = self._path(sig, data.codegen)
        with suppress(OSError, PfpError):  # without a cache, the next run only starts slower
            path.parent.mkdir(parents=True, exist_ok=True)
            with open_output(path) as stream:
                stream.write(hashlib.sha256(payload).digest() + payload)
