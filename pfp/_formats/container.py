"""The envelope of all our files: magic, kind, version, named arrays, metadata and a checksum."""

import hashlib
import json
import struct
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, Literal

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints, StrPath

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# No text, and no plain BWT but the empty text's, starts with 0x00.
MAGIC = b"\0PFPBWT\n"
Kind = Literal["rle", "index", "parse", "sorted", "runs"]
VERSIONS: dict[Kind, int] = {"rle": 1, "index": 1, "parse": 1, "sorted": 1, "runs": 1}
DESCRIPTIONS: dict[Kind, str] = {
    "rle": "a run-length BWT",
    "index": "an index",
    "parse": "a kept parse",
    "sorted": "a sorted parse",
    "runs": "a shard of runs",
}
BLOCK = 1 << 18  # items

_HEADER = struct.Struct("<8s8sI")
_FOOTER = struct.Struct("<Q32s")  # the metadata's size, and the SHA-256 of all before it
# Planes gain from entropy coding; short matches only cost time and space.
_ZSTD: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.min_match: 7,
    zstd.CompressionParameter.hash_log: 6,
}


class Writer:
    """Writes a file front to back, so that it can go to a pipe."""

    def __init__(self, stream: BinaryIO, kind: Kind) -> None:
        self._stream = stream
        self._digest = hashlib.sha256()
        self._blocks: list[tuple[str, int, list[int]]] = []
        self._write(_HEADER.pack(MAGIC, kind.encode(), VERSIONS[kind]))

    def add(self, name: str, values: Ints) -> None:
        """Append non-negative integers to an array, one compressed plane a significant byte."""
        for begin in range(0, len(values), BLOCK):
            block = np.ascontiguousarray(values[begin : begin + BLOCK])
            columns = block.view(np.uint8).reshape(len(block), -1)
            width = (int(block.max()).bit_length() + 7) // 8
            planes = [zstd.compress(columns[:, at].tobytes(), options=_ZSTD) for at in range(width)]
            self._blocks.append((name, len(block), [len(plane) for plane in planes]))
            self._write(b"".join(planes))

    def finish(self, metadata: dict[str, Any]) -> None:
        encoded = json.dumps({**metadata, "blocks": self._blocks}, separators=(",", ":")).encode()
        self._write(encoded + struct.pack("<Q", len(encoded)))
        self._stream.write(self._digest.digest())

    def _write(self, data: bytes) -> None:
        self._digest.update(data)
        self._stream.write(data)


class Stored:
    """A file of ours, checked and held in memory as it is stored: compressed."""

    def __init__(self, data: bytes, name: StrPath, *kinds: Kind) -> None:
        self.data, self.name = data, name
        wanted = " or ".join(DESCRIPTIONS[kind] for kind in kinds) or "a file written by pfp"
        if not data.startswith(MAGIC):
            raise PfpError(f"{name}: not {wanted}: it {'lacks the magic' if data else 'is empty'}")
        self.require(len(data) >= _HEADER.size + _FOOTER.size, "it is cut short")
        _, kind, self.version = _HEADER.unpack_from(data)
        size, checksum = _FOOTER.unpack_from(data, len(data) - _FOOTER.size)
        is_whole = hashlib.sha256(memoryview(data)[: -len(checksum)]).digest() == checksum
        self.require(is_whole, "its checksum is wrong, so it was cut short or altered")
        self.checksum: str = checksum.hex()
        self.kind: Kind = kind.rstrip(b"\0").decode(errors="replace")
        if self.version != VERSIONS.get(self.kind):
            raise PfpError(
                f"{name}: {self.kind} format {self.version} is unknown here: upgrade pfp-bwt"
            )
        if kinds and self.kind not in kinds:
            raise PfpError(f"{name}: it is {DESCRIPTIONS[self.kind]}, not {wanted}")
        with self.decoding():
            self.metadata = json.loads(data[-_FOOTER.size - size : -_FOOTER.size])

    @classmethod
    def read(cls, path: StrPath, *kinds: Kind) -> "Stored":
        with open_input(path) as stream:
            start = stream.read(len(MAGIC))
            return cls(start + stream.read() if start == MAGIC else start, path, *kinds)

    def require(self, holds: Any, problem: str) -> None:
        """Kernels check no bounds, so readers check here whatever those rely on."""
        if not holds:
            raise PfpError(f"{self.name}: the file is damaged: {problem}")

    @contextmanager
    def decoding(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError, OverflowError, zstd.ZstdError) as error:
            self.require(False, f"its content is malformed ({error})")

    def blocks(self, name: str, dtype: type[np.integer]) -> Iterator[Ints]:
        offset = _HEADER.size
        with self.decoding():
            for block_name, count, sizes in self.metadata["blocks"]:
                if block_name == name:
                    self.require(0 < count <= BLOCK, f"a block of {name} has {count} items")
                    yield self._decode(offset, count, sizes, dtype)
                offset += sum(sizes)

    def array(self, name: str, dtype: type[np.integer], spare: int = 0) -> Ints:
        """A whole array, followed by `spare` zeros."""
        with self.decoding():
            total = sum(count for block, count, _ in self.metadata["blocks"] if block == name)
            values, at = np.zeros(total + spare, dtype), 0
        for block in self.blocks(name, dtype):
            values[at : at + len(block)] = block
            at += len(block)
        return values

    def _decode(self, offset: int, count: int, sizes: list[int], dtype: type[np.integer]) -> Ints:
        block = np.zeros(count, dtype)
        columns = block.view(np.uint8).reshape(count, -1)
        for column, size in enumerate(sizes):
            plane = zstd.decompress(self.data[offset : offset + size])
            columns[:, column] = np.frombuffer(plane, np.uint8).reshape(count)
            offset += size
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
