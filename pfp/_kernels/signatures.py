"""What a kernel's arguments must have in common to share its machine code."""

from collections.abc import Hashable
from typing import Any

import numpy as np

_C_ORDER, _FORTRAN_ORDER, _WRITABLE = 0x1, 0x2, 0x400  # among an array's flags
_FLAGS = _C_ORDER | _FORTRAN_ORDER | _WRITABLE


def quick_key(values: tuple[Any, ...]) -> Hashable:
    """Taken at every call. Values with equal keys have equal signatures."""
    key: list[object] = [type(values)]
    for value in values:
        if isinstance(value, np.ndarray):
            key += value.dtype, value.ndim, value.flags.num & _FLAGS
        else:
            key.append(quick_key(value) if isinstance(value, tuple) else type(value))
    return tuple(key)


def signature_of(value: Any) -> str:
    """A description of a value's type that is the same in every process."""
    if isinstance(value, tuple):
        kind, members = type(value), ", ".join(map(signature_of, value))
        return f"{kind.__module__}.{kind.__name__}{getattr(kind, '_fields', '')}({members})"
    if isinstance(value, np.ndarray):
        order = "C" if value.flags.c_contiguous else "F" if value.flags.f_contiguous else "strided"
        return f"{value.dtype!r}[{value.ndim}, {order}, {'w' if value.flags.writeable else 'r'}]"
    if isinstance(value, np.generic | bool | int | float):
        return repr(value.dtype if isinstance(value, np.generic) else np.dtype(type(value)))
    raise TypeError(f"a kernel takes numbers, arrays and tuples, not {type(value).__name__}")
