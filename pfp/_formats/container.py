"""The envelope of all our files: magic, kind, version, named arrays, metadata and a checksum."""

import hashlib
import json
import mmap
import os
import struct
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import accumulate, pairwise, zip_longest
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np
from isal.isal_zlib import crc32

from pfp._base.arrays import even_blocks
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._formats.planes import ZstdError, from_planes, to_planes
from pfp._system.threads import ordered_map

# No text, and no plain BWT but the empty text's, starts with 0x00.
MAGIC = b"\0PFPBWT\n"
Kind = Literal["rle", "index", "parse", "sorted", "runs", "export"]
VERSIONS: dict[Kind, int] = {"rle": 2, "index": 2, "parse": 2, "sorted": 2, "runs": 2, "export": 1}
DESCRIPTIONS: dict[Kind, str] = {
    "rle": "a run-length BWT",
    "index": "an index",
    "parse": "a kept parse",
    "sorted": "a sorted parse",
    "runs": "a shard of runs",
    "export": "a part of an export",
}
BLOCK = 1 << 18  # items

_HEADER = struct.Struct("<8s8sI")
_FOOTER = struct.Struct("<Q32s")  # the metadata's size, and the checksum of all before it
_LINE = 64  # bytes; a table starts at a multiple
# Linux can map a file in huge pages if it was written in such, which speeds searches by a fifth.
_HUGE_PAGE = 1 << 21


class _Crc:
    """The checksum of an index, which is opened far more often than it is written."""

    def __init__(self) -> None:
        self._value = 0

    def update(self, data: Any) -> None:
        self._value = crc32(data, self._value)

    def digest(self) -> bytes:
        return self._value.to_bytes(32, "little")


def _new_checksum(kind: str, version: int) -> Any:
    return _Crc() if (kind, version) == ("index", 2) else hashlib.sha256()


class Writer:
    """Writes a file front to back, so that it can go to a pipe."""

    def __init__(self, stream: BinaryIO, kind: Kind) -> None:
        self._stream = stream
        self._digest = _new_checksum(kind, VERSIONS[kind])
        self._size, self._page, self._held = 0, np.empty(_HUGE_PAGE, np.uint8).data, 0
        self._blocks: list[tuple[str, int, list[int]]] = []
        self._write(_HEADER.pack(MAGIC, kind.encode(), VERSIONS[kind]))

    def add(self, name: str, values: Ints) -> None:
        """Append non-negative integers to an array, one compressed plane a significant byte."""
        for begin in range(0, len(values), BLOCK):
            block = values[begin : begin + BLOCK]
            self._add_planes(name, len(block), to_planes(block))

    def add_columns(
        self, names: Sequence[str], blocks: Iterable[Sequence[Ints]], threads: int = 1
    ) -> None:
        """Append to equally long arrays, a block of each in turn, however `blocks` are cut."""

        def compressed(columns: list[Ints]) -> tuple[int, list[list[bytes]]]:
            return len(columns[0]), [to_planes(column) for column in columns]

        for count, columns in ordered_map(compressed, even_blocks(blocks, BLOCK), threads):
            for name, planes in zip(names, columns, strict=True):
                self._add_planes(name, count, planes)

    def add_table(self, name: str, parts: Iterable[Ints]) -> None:
        """Append bytes as they are, for use where they lie. Its block counts bytes, not items."""
        before = self._size
        self._write(bytes(-before % _LINE))
        start = self._size
        for part in parts:
            self._write(part.view(np.uint8).data)
        self._blocks.append((name, self._size - start, [self._size - before]))

    def finish(self, metadata: dict[str, Any]) -> None:
        encoded = json.dumps({**metadata, "blocks": self._blocks}, separators=(",", ":")).encode()
        self._write(encoded + struct.pack("<Q", len(encoded)))
        self._stream.write(self._page[: self._held])
        self._stream.write(self._digest.digest())

    def _add_planes(self, name: str, count: int, planes: list[bytes]) -> None:
        self._blocks.append((name, count, [len(plane) for plane in planes]))
        self._write(b"".join(planes))

    def _write(self, data: bytes | memoryview) -> None:
        self._size += len(data)
        self._digest.update(data)
        rest = memoryview(data)
        if self._held and len(rest) >= (room := _HUGE_PAGE - self._held):
            self._page[self._held :] = rest[:room]
            self._stream.write(self._page)
            self._held, rest = 0, rest[room:]
        whole = len(rest) - len(rest) % _HUGE_PAGE
        self._stream.write(rest[:whole])
        self._page[self._held : self._held + len(rest) - whole] = rest[whole:]
        self._held += len(rest) - whole


class Stored:
    """A file of ours, checked and held as it is stored: mapped if it can be, else in memory."""

    def __init__(self, data: bytes | mmap.mmap, name: StrPath, *kinds: Kind) -> None:
        self.data, self.name = data, name
        self._as_opened: os.stat_result | None = None
        wanted = " or ".join(DESCRIPTIONS[kind] for kind in kinds) or "a file written by pfp"
        if data[: len(MAGIC)] != MAGIC:
            raise PfpError(f"{name}: not {wanted}: it {'lacks the magic' if data else 'is empty'}")
        self.require(len(data) >= _HEADER.size + _FOOTER.size, "it is cut short")
        _, kind, self.version = _HEADER.unpack_from(data)
        size, checksum = _FOOTER.unpack_from(data, len(data) - _FOOTER.size)
        self.kind: Kind = kind.rstrip(b"\0").decode(errors="replace")
        if not 1 <= self.version <= VERSIONS.get(self.kind, 0):
            raise PfpError(
                f"{name}: {self.kind} format {self.version} is unknown here: upgrade pfp-bwt"
                ", unless the file is damaged"
            )
        actual = _new_checksum(self.kind, self.version)
        actual.update(memoryview(data)[: -len(checksum)])
        is_whole = actual.digest() == checksum
        self.require(is_whole, "its checksum is wrong, so it was cut short or altered")
        self.checksum: str = checksum.hex()
        if kinds and self.kind not in kinds:
            raise PfpError(f"{name}: it is {DESCRIPTIONS[self.kind]}, not {wanted}")
        with self.decoding():
            self.metadata = json.loads(data[-_FOOTER.size - size : -_FOOTER.size])

    @classmethod
    def read(cls, path: StrPath, *kinds: Kind) -> "Stored":
        with open_input(path) as stream:
            return cls.of_stream(stream.read(len(MAGIC)), stream, path, *kinds)

    @classmethod
    def of_stream(cls, start: bytes, stream: BinaryIO, name: StrPath, *kinds: Kind) -> "Stored":
        """The file of which `start`, as long as the magic, has been read."""
        if start != MAGIC:
            return cls(start, name, *kinds)
        try:
            as_opened = os.fstat(stream.fileno())
            data = None if name == "-" else mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
        except (OSError, ValueError):  # a pipe, or a file system that cannot map
            data = None
        if data is None:
            return cls(start + stream.read(), name, *kinds)
        with suppress(AttributeError, OSError):
            data.madvise(mmap.MADV_HUGEPAGE)
        stored = cls(data, name, *kinds)
        stored._as_opened = as_opened
        return stored

    def require_unchanged(self) -> None:
        """A mapping outlives a rename or a removal, but shows what is written into its file."""
        if not (before := self._as_opened) or not isinstance(self.data, mmap.mmap):
            return
        is_same = self.data.size() == before.st_size
        with suppress(OSError):
            now = Path(self.name).stat()
            is_same &= not os.path.samestat(now, before) or now.st_mtime_ns == before.st_mtime_ns
        if not is_same:
            raise PfpError(
                f"{self.name}: it was overwritten while in use; "
                "write a new file and rename it, as pfp and mv do"
            )

    def require(self, holds: Any, problem: str) -> None:
        """Kernels check no bounds, so readers check here whatever those rely on."""
        if not holds:
            raise PfpError(f"{self.name}: the file is damaged: {problem}")

    @contextmanager
    def decoding(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, OverflowError, ZstdError) as error:
            self.require(False, f"its content is malformed ({error})")

    def blocks(self, name: str, dtype: type[np.integer]) -> Iterator[Ints]:
        with self.decoding():
            for block_name, count, sizes, offset in self._places():
                if block_name == name:
                    self.require(0 < count <= BLOCK, f"a block of {name} has {count} items")
                    yield self._decode(offset, count, sizes, dtype)

    def columns(self, dtypes: dict[str, Any]) -> Iterator[tuple[Ints, ...]]:
        """The blocks of equally long arrays, side by side."""
        arrays = (self.blocks(name, dtype) for name, dtype in dtypes.items())
        for columns in zip_longest(*arrays, fillvalue=np.empty(0, np.int64)):
            self.require(len(set(map(len, columns))) == 1, "its columns are uneven")
            yield columns

    def has(self, name: str) -> bool:
        return any(block_name == name for block_name, *_ in self._places())

    def table(self, name: str, dtype: type[np.integer] = np.uint8) -> Bytes:
        """What `Writer.add_table` wrote, as a read-only view."""
        with self.decoding():
            [(count, end)] = [
                (count, at + sum(sizes))
                for block, count, sizes, at in self._places()
                if block == name
            ]
            self.require(count >= 0 and (end - count) % _LINE == 0, f"its {name} are misplaced")
            return np.frombuffer(self.data, np.uint8, count, end - count).view(dtype)

    def _places(self) -> Iterator[tuple[str, int, list[int], int]]:
        offset = _HEADER.size
        with self.decoding():
            for name, count, sizes in self.metadata["blocks"]:
                yield name, count, sizes, offset
                offset += sum(sizes)

    def count(self, name: str) -> int:
        """The length of an array."""
        with self.decoding():
            return sum(count for block, count, _ in self.metadata["blocks"] if block == name)

    def array(self, name: str, dtype: type[np.integer], spare: int = 0) -> Ints:
        """A whole array, followed by `spare` zeros."""
        with self.decoding():
            values, at = np.zeros(self.count(name) + spare, dtype), 0
        for block in self.blocks(name, dtype):
            values[at : at + len(block)] = block
            at += len(block)
        return values

    def _decode(self, offset: int, count: int, sizes: list[int], dtype: type[np.integer]) -> Ints:
        bounds = pairwise(accumulate(sizes, initial=offset))
        block = from_planes((self.data[begin:end] for begin, end in bounds), count, dtype)
        self.require(block.min() >= 0, "it holds a negative number")
        return block


@contextmanager
def open_input(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file as it is, or standard input for "-"."""
    if path == "-":
        yield sys.stdin.buffer
    else:
        with open(path, "rb") as stream:  # noqa: PTH123 (errors keep the name as it was typed)
            yield stream


def has_magic(path: StrPath) -> bool:
    """Whether a regular file is one of ours."""
    if not Path(path).is_file():
        return False
    with open_input(path) as stream:
        return stream.read(len(MAGIC)) == MAGIC
