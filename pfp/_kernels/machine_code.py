"""A kernel's machine code: taken from Numba once, and from then on loaded and called without it.

Importing Numba takes a quarter of a second and 50 MB, and linking needs only LLVM. The code holds
Numba's wrapper for calls from Python, so this file gives it what Numba would: the addresses of a
few helpers, and an *environment*, which no kernel reads since none returns an array.
"""

import builtins
import ctypes
import os
from collections.abc import Callable, Sequence
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, NamedTuple

from llvmlite import binding as llvm

_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_FEATURES", "NUMBA_CPU_NAME", "NUMBA_ENABLE_AVX")
# The function itself, the tuple of its arguments, and its keywords. The interpreter stays locked.
_WRAPPER = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
_engines: list[Any] = []  # each owns the memory of a kernel's code


class MachineCode(NamedTuple):
    object_file: bytes
    wrapper: str  # this and the following are names of symbols
    environment: str
    undefined: list[str]


def compile_for(dispatcher: Any, arguments: Sequence[Any]) -> MachineCode:
    """Compile Numba's form of a function for arguments like these."""
    signature = tuple(map(_numba_type, arguments))
    dispatcher.compile(signature)
    library, names, environment = (
        getattr(dispatcher.overloads[signature], part)
        for part in ("library", "fndesc", "environment")
    )
    if environment.consts:
        raise TypeError(f"{names.qualname}: a kernel can return only numbers")
    *_, (object_file, bitcode) = library.serialize_using_object_code()
    module = llvm.parse_bitcode(bitcode)
    symbols = (*module.functions, *module.global_variables)
    undefined = [symbol.name for symbol in symbols if symbol.is_declaration]
    for name in filter(_is_only_in_numba, undefined):
        raise TypeError(f"{names.qualname}: a kernel cannot use {name}")
    return MachineCode(object_file, names.llvm_cpython_wrapper_name, names.env_name, undefined)


def _is_only_in_numba(name: str) -> bool:
    return not (name.startswith("llvm.") or name in _helpers() or hasattr(ctypes.pythonapi, name))


def _numba_type(value: Any) -> Any:
    import numba

    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types(list(map(_numba_type, value)), type(value))
    return numba.typeof(0 if type(value) is int else value)  # whatever its size


def load(code: MachineCode) -> Callable[[tuple[Any, ...]], Any]:
    """The kernel, as a function of the tuple of its arguments."""
    helpers = _helpers()
    for name in helpers.keys() & code.undefined:
        llvm.add_symbol(name, helpers[name])
    # An engine each, since the kernels of different processes may use one name for two things.
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    _engines.append(engine := llvm.create_mcjit_compiler(empty := llvm.parse_assembly(""), machine))
    engine.remove_module(empty)  # compiling it would take longer than all the rest
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    ctypes.c_void_p.from_address(engine.get_global_value_address(code.environment)).value = id(None)
    wrapper = _WRAPPER(engine.get_function_address(code.wrapper))
    return lambda arguments: wrapper(None, arguments, None)


@cache
def target() -> str:
    """All but its source that a kernel's code depends on: the compiler, its settings, the CPU."""
    version = Path(_numba_folders()[0], "_version.py").read_text(encoding="utf-8")
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM does not know them on every system
        features = ""
    cpu = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    return repr((version, llvm.llvm_version_info, *map(os.environ.get, _SETTINGS), cpu))


def _numba_folders() -> list[str]:
    spec = find_spec("numba")
    if not (spec and spec.submodule_search_locations):
        raise ModuleNotFoundError("No module named 'numba'")
    return list(spec.submodule_search_locations)


@cache
def _helpers() -> dict[str, int]:
    """The addresses of the symbols that the process does not export, or not as Numba means them."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    spec = PathFinder.find_spec("_helperlib", _numba_folders())
    assert spec
    helpers = {f"numba_{name}": at for name, at in module_from_spec(spec).c_helpers.items()}
    errors = {f"PyExc_{name}": id(item) for name, item in vars(builtins).items()}
    return helpers | errors | {"_Py_NoneStruct": id(None)}
