"""One way to read a file, a pipe or a URL: decompressed by content, failures named."""

import fcntl
import io
import logging
import os
import re
import select
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO, Self

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._net.locations import is_url, redacted
from pfp._readers.gzip_members import GzipMembers, OtherBytes

log = logging.getLogger(__name__)
CHUNK_SIZE = 2 << 20
HEAD_SIZE = 1 << 16
_PIPE_SIZE = 1 << 20  # the most that Linux grants by default

# By xopen's names. A zstd file may start with a skippable frame, as those of pzstd do.
_COMPRESSIONS = {
    "gz": ("gzip", re.compile(rb"\x1f\x8b(\x08|\Z)")),
    "bz2": ("bzip2", re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)")),
    "xz": ("xz", re.compile(rb"\xfd7zXZ\x00")),
    "zst": ("zstd", re.compile(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18..\x00\x00", re.S)),
}
_MOST_LAYERS = 4
_BGZF_HEADER = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.S)
_BGZF_LARGEST_BLOCK = 1 << 16
_NO_END_BLOCK = "is truncated (it lacks BGZF's end-of-file block)"
_FASTQ_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*@.*\n[A-Za-z.\r\n]*(?:\+|\Z)")


class OpenFile(str):
    """The name of a file that is open already, in text or binary mode. It is read once."""

    _read: Callable[[int], bytes | str]
    _surplus = b""

    @classmethod
    def of(cls, name: str, read: Callable[[int], bytes | str]) -> Self:
        file = cls(name)
        file._read = read
        return file

    def readinto(self, view: memoryview) -> int:
        data = self._surplus or self._read(len(view))
        data = data.encode(errors="surrogateescape") if isinstance(data, str) else data
        count = min(len(data), len(view))
        view[:count], self._surplus = data[:count], data[count:]
        return count


def is_local(path: StrPath) -> bool:
    """Whether it is a path on this machine."""
    return not (path == "-" or isinstance(path, OpenFile) or is_url(path))


def display_name(path: StrPath) -> str:
    """What messages call an input."""
    return "standard input" if path == "-" else redacted(os.fspath(path))


@contextmanager
def open_bytes(path: StrPath) -> Iterator[BinaryIO]:
    """Open a file, a URL or "-" for reading from start to end, with any compression undone."""
    with Stream(path) as stream:
        yield stream


class Stream(io.BufferedReader):
    """The decompressed bytes of an input.

    Attributes:
        label: the input's name in messages.
        head: the first HEAD_SIZE bytes, which reading yields too.
        compression: such as "gzip", or "" for none.
        plain_file: the path, if it is a regular file that is not compressed.
    """

    def __init__(self, path: StrPath) -> None:
        self.label = display_name(path)
        with ExitStack() as opened:
            layer = _Layer(_open_source(path, opened), self.label)
            self.compression = ""
            for _ in range(_MOST_LAYERS):  # a web server may compress a compressed file again
                if not (codec := _codec_of(layer.head)):
                    break
                layer = _Decompressed(layer, codec, opened)
                self.compression = layer.compression
            self.head = layer.head
            is_plain = not self.compression and is_local(path) and Path(path).is_file()
            self.plain_file = path if is_plain else None
            layer.opened = opened.pop_all()
        super().__init__(layer)

    def blocks(self) -> Iterator[bytes]:
        while block := self.read(CHUNK_SIZE):
            yield block


def raw_blocks(path: StrPath) -> Iterator[bytes]:
    """The bytes of an input as they arrive, still compressed."""
    with ExitStack() as opened:
        layer = _Layer(_open_source(path, opened), display_name(path))
        while block := layer.read(_PIPE_SIZE):
            yield block


def _open_source(path: StrPath, opened: ExitStack) -> BinaryIO | OpenFile:
    if isinstance(path, OpenFile):
        return path
    if path == "-":
        if sys.stdin is None:
            raise PfpError("standard input: cannot read it: it is closed")
        return _widened(sys.stdin.buffer)
    if is_url(path):
        from pfp._net.stream import open_url  # loads Requests

        return opened.enter_context(open_url(os.fspath(path)))
    try:
        return _widened(opened.enter_context(Path(path).open("rb", buffering=0)))
    except OSError as error:
        raise PfpError(f"{path}: cannot read it: {error.strerror}") from None


def _widened(source: BinaryIO) -> BinaryIO:
    """If it is a pipe, let its writer run further ahead than the usual 64 KiB."""
    if sys.platform == "linux":
        with suppress(OSError, ValueError):
            fcntl.fcntl(source, fcntl.F_SETPIPE_SZ, _PIPE_SIZE)
    return source


def _codec_of(head: bytes) -> str | None:
    return next((codec for codec, (_, magic) in _COMPRESSIONS.items() if magic.match(head)), None)


class _Layer(io.RawIOBase):
    """A source whose head can be looked at before it is read, even if it is a pipe."""

    def __init__(self, source: Any, label: str) -> None:
        self.label = label
        self.opened = ExitStack()  # what closes with this layer
        self.exhausted = False  # whether the reader has been told of the end
        self.bgzf_tail = b""  # the last bytes read, kept for BGZF only
        self._source = source
        self._source_ended = False
        head, size = memoryview(bytearray(HEAD_SIZE)), 0
        while size < HEAD_SIZE and (count := self._pull(head[size:])):
            size += count
        self.head = bytes(head[:size])
        self._unread = head[:size]
        self._is_bgzf = _BGZF_HEADER.match(self.head) is not None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer).cast("B")
        if count := min(len(view), len(self._unread)):
            view[:count], self._unread = self._unread[:count], self._unread[count:]
        elif view:
            count = self._pull(view)
            self.exhausted = count == 0
        if self._is_bgzf:
            self.bgzf_tail = (self.bgzf_tail + view[:count])[-_BGZF_LARGEST_BLOCK:]
        return count

    def close(self) -> None:
        self.opened.close()
        super().close()

    def _pull(self, view: memoryview) -> int:
        # A terminal would wait for a second end of input.
        count = 0 if self._source_ended else self._read_source(view)
        self._source_ended = count == 0
        return count

    def _read_source(self, view: memoryview) -> int:
        try:
            while (count := self._source.readinto(view)) is None:  # a non-blocking pipe
                select.select([self._source], [], [])
        except OSError as error:
            raise PfpError(f"{self.label}: cannot read it: {error.strerror or error}") from None
        return int(count)


class _Decompressed(_Layer):
    def __init__(self, compressed: _Layer, codec: Any, opened: ExitStack) -> None:
        self.compression = _COMPRESSIONS[codec][0]
        self._compressed = compressed
        self._lacks_end_block = False
        source: Any = compressed
        if codec == "gz":
            reader: Any = GzipMembers(source)
        else:
            from xopen import xopen

            reader = xopen(source, "rb", threads=0, format=codec)
        super().__init__(opened.enter_context(reader), compressed.label)
        self._refuse_missing_end_block()

    def readinto(self, buffer: Any) -> int:
        was_exhausted, count = self.exhausted, super().readinto(buffer)
        self._refuse_missing_end_block()
        if self.exhausted and not was_exhausted and self._lacks_end_block:
            log.warning(
                "%s: it lacks BGZF's end-of-file block. Illumina's converters write FASTQ that "
                "way; a file from elsewhere may be truncated",
                self.label,
            )
        return count

    def _read_source(self, view: memoryview) -> int:
        try:
            count: int = self._source.readinto(view)
        except (PfpError, MemoryError):
            raise
        except OtherBytes:
            raise PfpError(f"{self.label}: other bytes follow the end of its gzip data") from None
        except EOFError:
            raise self._fault("is truncated") from None
        except Exception as error:  # each decompressor has exceptions of its own
            raise self._fault(f"is damaged ({error})") from None
        if count == 0:
            # The bzip2 and xz readers stop without a word at a later member that is damaged.
            if not self._compressed.exhausted:
                raise self._fault("is damaged after its first part")
            self._lacks_end_block = _ends_in_bgzf_data(self._compressed.bgzf_tail)
        return count

    def _refuse_missing_end_block(self) -> None:
        if self._lacks_end_block and not _FASTQ_START.match(self.head):
            raise PfpError(
                f"{self._fault(_NO_END_BLOCK)}, or if you know that it is whole, "
                "write it anew with `gzip -dc OLD | bgzip > NEW`"
            )

    def _fault(self, cause: str) -> PfpError:
        return PfpError(f"{self.label}: the {self.compression} data {cause}; get the file again")


def _ends_in_bgzf_data(tail: bytes) -> bool:
    """A killed bgzip leaves valid gzip, which only the missing empty last block gives away."""
    last_member_is_bgzf = any(
        header.start() + int.from_bytes(header[1], "little") + 1 == len(tail)
        for header in _BGZF_HEADER.finditer(tail)
    )
    return last_member_is_bgzf and tail[-4:] != bytes(4)
