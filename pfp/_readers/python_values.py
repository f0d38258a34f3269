"""Sequences as Python holds them. Biopython's and pandas' types are known by what they offer."""

import os
from typing import Any

import numpy as np

from pfp._base.errors import PfpError


def letters_of(value: Any) -> bytes | None:
    """The symbols of one sequence or record, or None if `value` is something else."""
    if isinstance(value, str):
        return value.encode(errors="surrogateescape")
    if isinstance(value, bytes) or is_byte_array(value):
        return bytes(value)
    if isinstance(value, os.PathLike) or _is_table(value):  # a table has its labels as attributes
        return None
    if hasattr(value, "__bytes__"):
        try:
            return bytes(value)
        except ValueError as error:  # a Seq may know only its length
            raise PfpError(f"a {type_name(value)} has no letters: {error}") from None
    held = getattr(value, "seq", getattr(value, "sequence", None))
    return None if held is None else letters_of(held)


def is_byte_array(value: Any) -> bool:
    if isinstance(value, np.ndarray | memoryview):
        return value.ndim == 1 and np.asarray(value).dtype == np.uint8
    return isinstance(value, bytearray)


def is_data_frame(value: Any) -> bool:
    return _is_table(value) and hasattr(type(value), "columns")


def is_open_file(value: Any) -> bool:
    return not _is_table(value) and hasattr(value, "read")


def type_name(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return f"{value.ndim}-dimensional array of {value.dtype}"
    return type(value).__name__


def _is_table(value: Any) -> bool:
    return hasattr(type(value), "shape")
