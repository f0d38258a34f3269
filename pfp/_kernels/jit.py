"""The decorators that compile kernels.

Nothing is loaded before a kernel is first called, so any module may import any kernel. Numba itself
is imported only if the cache lacks that kernel.
"""

from collections.abc import Callable, Hashable
from functools import cache, cached_property, partial, update_wrapper
from importlib import import_module
from inspect import unwrap
from threading import RLock
from typing import Any, TypeVar, cast

from pfp._kernels.signatures import quick_key, signature_of

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

# Without Numba's runtime a kernel cannot allocate, and pays for no reference counts.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_wrapping = RLock()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It allocates nothing and checks no bounds."""
    return cast(Function, _Kernel(function))


def inline(function: Function) -> Function:
    """Compile a small function into the kernels that call it. Python cannot call it."""
    wrap = partial(_compiled, forceinline=True, no_cpython_wrapper=True)
    return cast(Function, _Deferred(function, wrap))


def subroutine(function: Function) -> Function:
    """Compile a larger function that only kernels call."""
    return cast(Function, _Deferred(function, partial(_compiled, no_cpython_wrapper=True)))


def unless_tuple(for_tuple: Any) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Like `inline`, but where the first argument is no array, another function is compiled.

    For example, a plain dictionary is an array, and a packed one a tuple.
    """

    def wrap(function: Callable[..., Any]) -> Any:
        from numba import extending, types

        options: Any = {**_OPTIONS, "forceinline": True}

        @extending.overload(function, jit_options=options, strict=False)
        def choose(*arguments: Any) -> Any:
            return function if isinstance(arguments[0], types.Array) else unwrap(for_tuple)

        return function

    return lambda function: _Deferred(function, wrap)


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Numba's decorator for a function that writes LLVM code. Callers omit its first parameter."""
    return _Deferred(function, lambda body: import_module("numba.extending").intrinsic(body))


class DeferredModule:
    """A module of the compiler's, imported when one of its names is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


class _Deferred:
    """A function that is handed to Numba when a kernel that is being compiled names it."""

    def __init__(self, function: Callable[..., Any], wrap: Callable[[Any], Any]) -> None:
        update_wrapper(self, function)
        self._wrap = cache(partial(wrap, function))

    @cached_property
    def _wrapped(self) -> Any:
        with _wrapping:
            return self._wrap()

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        wrapped, context = self._wrapped, cpu_target.typing_context
        context.refresh()  # so that it learns of an intrinsic that has only now been made
        return context.resolve_value_type(wrapped)

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"only kernels can call {self!r}")


class _Kernel(_Deferred):
    """One that Python calls too, with machine code for each signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, _compiled)
        self._function = function
        self._by_key: dict[Hashable, Callable[[tuple[Any, ...]], Any]] = {}
        self._by_signature: dict[str, Callable[[tuple[Any, ...]], Any]] = {}
        self._loading = RLock()

    def __call__(self, *arguments: Any) -> Any:
        key = quick_key(arguments)
        if not (loaded := self._by_key.get(key)):
            loaded = self._by_key[key] = self._load(arguments)
        return loaded(arguments)

    def _load(self, arguments: tuple[Any, ...]) -> Callable[[tuple[Any, ...]], Any]:
        signature = signature_of(arguments)
        with self._loading:
            from pfp._kernels.cache import cached_code
            from pfp._kernels.machine_code import compile_for, load

            if signature not in self._by_signature:
                self._by_signature[signature] = load(
                    cached_code(
                        self._function, signature, lambda: compile_for(self._wrapped, arguments)
                    )
                )
        return self._by_signature[signature]


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    return numba.njit(**_OPTIONS, **options)(function)
