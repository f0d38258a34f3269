"""The decorators that compile kernels.

Importing Numba takes half a second and 100 MB. It happens here, when a kernel is first called, so
any module may import any kernel, and a job that runs none never pays.
"""

from collections.abc import Callable
from functools import cache, cached_property, partial, update_wrapper
from importlib import import_module
from inspect import unwrap
from threading import RLock
from typing import Any, TypeVar, cast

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
    return cast(Function, _Deferred(function, _cached))


def inline(function: Function) -> Function:
    """Compile a small function into the kernels that call it. Python cannot call it."""
    wrap = partial(_compiled, forceinline=True, no_cpython_wrapper=True)
    return cast(Function, _Deferred(function, wrap))


def subroutine(function: Function) -> Function:
    """Compile a larger function that only kernels call."""
    return cast(Function, _Deferred(function, partial(_compiled, no_cpython_wrapper=True)))


def unless_tuple(for_tuple: Any) -> Callable[[Callable[..., Result]], Callable[..., Result]]:
    """Like `inline`, but where the first argument is no array, another function is compiled."""

    def wrap(function: Callable[..., Any]) -> Any:
        from numba import extending, types

        options: Any = {**_OPTIONS, "forceinline": True}

        @extending.overload(function, jit_options=options, strict=False)
        def choose(*arguments: Any) -> Any:
            return function if isinstance(arguments[0], types.Array) else unwrap(for_tuple)

        return function

    return lambda function: _Deferred(function, wrap)


unless_packed = unless_tuple  # a plain dictionary is an array, and a packed one a tuple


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
    """A function that is handed to Numba when Python first calls it, or a kernel first names it."""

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
        return self._wrapped(*arguments)


def _compiled(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    return numba.njit(**_OPTIONS, **options)(function)


def _cached(function: Callable[..., Any]) -> Any:
    from pfp._kernels.cache import keep_compiled

    dispatcher = _compiled(function)
    keep_compiled(dispatcher)
    return dispatcher
