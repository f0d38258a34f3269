"""Arrays that wait in a nameless temporary file, so that memory does not follow their size."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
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


class _Place(NamedTuple):
    offset: int
    size: int
    dtype: np.dtype[Any]
    held: Bytes | None  # the first few stay in memory, so that small jobs need no file


class Spill:
    """Numbered arrays, which threads may add and read side by side.

    The system removes the file on any exit.
    """

    def __init__(self) -> None:
        self._file: BinaryIO | None = None
        self._places: list[_Place] = []
        self._released: set[int] = set()
        self._lock, self._held, self._end = Lock(), 0, 0

    def __del__(self) -> None:
        if self._file:
            with suppress(OSError):  # a full disk has been reported already
                self._file.close()

    @property
    def size(self) -> int:
        """Its bytes, on disk and in memory."""
        return self._held + self._end

    def add(self, values: Ints) -> int:
        """Store an array, and return its number."""
        with self._lock, naming_the_folder():
            number, held = len(self._places), None
            if self.size + values.nbytes <= _IN_MEMORY:
                held = np.empty(values.nbytes, np.uint8)
            elif not self._file:
                self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            self._places.append(_Place(self._end, values.nbytes, values.dtype, held))
            self._held += values.nbytes * (held is not None)
            self._end += values.nbytes * (held is None)
        self.overwrite(values, number)
        return number

    def add_narrowed(self, values: Ints) -> int:
        """Add non-negative integers in as few bytes as the largest needs."""
        return self.add(values.astype(np.min_scalar_type(values.max(initial=0)), copy=False))

    def overwrite(self, values: Ints, number: int, begin: int = 0) -> None:
        """Replace the items of an array from `begin` on."""
        data, place = np.ascontiguousarray(values).view(np.uint8), self._places[number]
        at = begin * values.itemsize
        if place.held is not None:
            place.held[at : at + len(data)] = data
            return
        with naming_the_folder():
            while len(data):
                done = os.pwrite(self.descriptor, data.data, place.offset + at)
                data, at = data[done:], at + done

    def read_into(self, out: Ints, number: int, begin: int = 0) -> Ints:
        """Fill `out` from item `begin` of an array."""
        room, place, at = out.view(np.uint8), self._places[number], begin * out.itemsize
        if place.held is not None:
            room[:] = place.held[at : at + len(room)]
            return out
        while len(room):
            if not (done := os.preadv(self.descriptor, [room.data], place.offset + at)):
                raise PfpError(f"{tempfile.gettempdir()}: a temporary file was cut short")
            room, at = room[done:], at + done
        return out

    def read(self, number: int) -> Ints:
        place = self._places[number]
        return self.read_into(np.empty(place.size // place.dtype.itemsize, place.dtype), number)

    def __iter__(self) -> Iterator[Ints]:
        return map(self.read, range(len(self._places)))

    def release(self, number: int) -> None:
        """Give up an array. Its room on disk is free once all later arrays are given up too."""
        with self._lock:
            self._released.add(number)
            while (last := len(self._places) - 1) in self._released:
                self._released.remove(last)
                self._end = self._places.pop().offset
            if self._file:
                self._file.truncate(self._end)

    def place_in_file(self, number: int) -> int:
        """Where an array begins, or -1 if it is held in memory."""
        place = self._places[number]
        return place.offset if place.held is None else -1

    @property
    def descriptor(self) -> int:
        """The file's, or -1 while there is none."""
        return self._file.fileno() if self._file else -1


@contextmanager
def parked(values: Ints) -> Iterator[None]:
    """Keep an array on disk for a while, in which it takes no memory and must not be used."""
    spill = Spill()
    spill.add(values)
    discard(values.ctypes.data, values.nbytes)
    yield
    spill.read_into(values, 0)
