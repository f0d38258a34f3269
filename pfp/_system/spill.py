"""Arrays that wait in a nameless temporary file, so that memory does not follow their size."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._system.allocator import discard

_IN_MEMORY = 1 << 21  # bytes


@contextmanager
def naming_the_folder() -> Iterator[None]:
    """A nameless file's errors name nothing, so say where it lies and how to move it."""
    try:
        yield
    except OSError as error:
        if error.filename:
            raise
        raise PfpError(
            f"{tempfile.gettempdir()}: cannot write a temporary file: {error.strerror}; "
            "set TMPDIR or --tmp-dir to a folder with more room"
        ) from None


@contextmanager
def spilling_to(folder: str) -> Iterator[None]:
    """Keep all the process's temporary files in a folder."""
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise PfpError(f"{folder}: cannot write temporary files there: {error.strerror}") from None
    usual, tempfile.tempdir = tempfile.tempdir, folder
    try:
        yield
    finally:
        tempfile.tempdir = usual


class Spill:
    """For one thread at a time. The system removes the file on any exit."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._size = 0
        self._arrays: list[tuple[int, int, np.dtype[Any]]] = []

    def __del__(self) -> None:
        with suppress(OSError):  # a full disk has been reported already
            self._file.close()

    def add(self, values: Ints) -> None:
        with naming_the_folder():
            self._file.seek(self._size)
            self._file.write(np.ascontiguousarray(values).view(np.uint8).data)
            self._file.flush()
        self._arrays.append((self._size, len(values), values.dtype))
        self._size += values.nbytes

    def add_narrowed(self, values: Ints) -> None:
        """Add non-negative integers in as few bytes as the largest needs."""
        self.add(values.astype(np.min_scalar_type(values.max(initial=0)), copy=False))

    def read_into(self, out: Ints, number: int, begin: int = 0) -> Ints:
        """Fill `out` from item `begin` of the array that was added as that `number`."""
        self._file.seek(self._arrays[number][0] + begin * out.itemsize)
        self._file.readinto(out.view(np.uint8).data)
        return out

    def __iter__(self) -> Iterator[Ints]:
        for number, (_, count, dtype) in enumerate(self._arrays):
            yield self.read_into(np.empty(count, dtype), number)


@contextmanager
def parked(values: Ints) -> Iterator[None]:
    """Keep an array on disk for a while, in which it takes no memory and must not be used."""
    spill = Spill()
    spill.add(values)
    discard(values.ctypes.data, values.nbytes)
    yield
    spill.read_into(values, 0)
