"""The one rule for text outputs: each is compressed as the end of its name says.

Text is compressed in independent parts, on any thread, since all these formats allow parts to be
joined. A gzip name gives BGZF, which every gzip reader takes and which htslib can index.
"""

import io
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple, cast

from pfp._base.bgzf import BGZF_END, BGZF_PAYLOAD_BYTES, bgzf_blocks
from pfp._system.pool import TaskQueue, result_of

_PART_BYTES = 16 * BGZF_PAYLOAD_BYTES


class Compression(NamedTuple):
    """A file is the results of `compress`, joined, and then the result of `ending`."""

    compress: Callable[[memoryview], bytes | memoryview]
    ending: Callable[[], bytes]  # it makes a file valid even if it holds no text


def _zstd(text: memoryview | bytes = b"") -> bytes:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return zstd.compress(text, options={zstd.CompressionParameter.checksum_flag: 1})


def _bzip2(text: memoryview | bytes = b"") -> bytes:
    import bz2

    return bz2.compress(text)


def _xz(text: memoryview | bytes = b"") -> bytes:
    import lzma

    return lzma.compress(text, preset=1)


PLAIN = Compression(lambda text: text, bytes)
_BY_SUFFIX = {
    **dict.fromkeys(("gz", "gzip", "bgz", "bgzf"), Compression(bgzf_blocks, lambda: BGZF_END)),
    **dict.fromkeys(("zst", "zstd"), Compression(_zstd, _zstd)),
    **dict.fromkeys(("bz2", "bzip2"), Compression(_bzip2, _bzip2)),
    "xz": Compression(_xz, _xz),
}


def compression_of(path: str | os.PathLike[str]) -> Compression:
    """For callers whose threads compress the text that they make. Others use `open_output`."""
    _, dot, suffix = os.fspath(path).rpartition(".")
    return _BY_SUFFIX.get(suffix.lower(), PLAIN) if dot else PLAIN


@contextmanager
def compressing(stream: BinaryIO, threads: int = 1) -> Iterator[BinaryIO]:
    """Write to `stream` as its name says. After an error, the file gets no ending."""
    name = getattr(stream, "name", None)
    compression = compression_of(name) if isinstance(name, str) else PLAIN
    if compression is PLAIN or isinstance(stream, _CompressingWriter):
        yield stream
        return
    writer = _CompressingWriter(stream, compression, threads)
    yield cast(BinaryIO, writer)
    writer.finish()


class _CompressingWriter(io.BufferedIOBase):
    """Cuts the text at fixed distances, so that the file does not depend on the threads."""

    def __init__(self, stream: BinaryIO, compression: Compression, threads: int) -> None:
        self.name = stream.name
        self._stream, self._compression, self._queue = stream, compression, TaskQueue(threads)
        self._most_waiting = threads if threads > 1 else 0
        self._part = bytearray()
        self._waiting: deque[Future[bytes | memoryview]] = deque()

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        text = rest = memoryview(data).cast("B")
        while len(rest) >= (room := _PART_BYTES - len(self._part)):
            self._part += rest[:room]
            rest = rest[room:]
            self._submit_part(self._most_waiting)
        self._part += rest
        return len(text)

    def finish(self) -> None:
        self._submit_part(0)
        self._stream.write(self._compression.ending())

    def _submit_part(self, most_waiting: int) -> None:
        part, self._part = memoryview(self._part), bytearray()
        if part:
            self._waiting.append(self._queue.submit(self._compression.compress, part))
        while len(self._waiting) > most_waiting:
            self._stream.write(result_of(self._waiting.popleft()))
