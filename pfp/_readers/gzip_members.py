"""Reading gzip member by member, so as to know what follows each.

In RAZF, the form in which the 1000 Genomes references are published, an index follows.
"""

import ctypes
import io
import re
from typing import Any, BinaryIO

_MAGIC = b"\x1f\x8b"
_RAZF_HEADER = re.compile(rb"\x1f\x8b\x08\x04.{8}RAZF", re.S)
_RAZF_BLOCKS_A_BIN = 1 << 17
_HAS_EXTRA, _HAS_NAME, _HAS_COMMENT = 4, 8, 16
_READ_BYTES = 1 << 17


class OtherBytes(Exception):
    """Whole gzip data is followed by something else."""


class GzipMembers(io.RawIOBase):
    """Raises EOFError if the data is truncated."""

    def __init__(self, source: BinaryIO) -> None:
        self._source, self._unread = source, b""
        self._member: Any = None
        self._is_razf = False

    def readinto(self, buffer: Any) -> int:
        while self._member or self._begin_member():
            fresh = b""
            if self._member.needs_input:
                if not self._has(1):
                    raise EOFError
                fresh, self._unread = self._unread, b""
            data = self._member.decompress(fresh, len(buffer))
            if self._member.eof:
                self._unread, self._member = self._member.unused_data, None
                if self._is_razf:
                    self._skip_index()
            if data:
                # Unlike an assignment, this lets other threads run.
                ctypes.memmove(ctypes.byref(ctypes.c_char.from_buffer(buffer)), data, len(data))
                return len(data)
        return 0

    def _begin_member(self) -> bool:
        from isal.igzip_lib import DECOMP_GZIP, IgzipDecompressor

        while self._has(1) and self._unread[0] == 0:  # tapes and some archivers pad with zeros
            self._unread = self._unread.lstrip(b"\0")
        if not self._has(12) and not self._unread:
            return False
        if not _MAGIC.startswith(self._unread[:2]):
            raise OtherBytes
        self._read_whole_header()
        self._is_razf = _RAZF_HEADER.match(self._unread) is not None
        self._member = IgzipDecompressor(DECOMP_GZIP)
        return True

    def _read_whole_header(self) -> None:
        """ISA-L misreads a header that comes in pieces."""
        flags, size = int.from_bytes(self._unread[3:4]), 10
        if flags & _HAS_EXTRA:
            size += 2 + int.from_bytes(self._unread[10:12], "little")
        for _ in range((flags & (_HAS_NAME | _HAS_COMMENT)).bit_count()):
            while (end := self._unread.find(0, size)) < 0:
                if not self._has(2 * len(self._unread)) and self._unread.find(0, size) < 0:
                    raise EOFError
            size = end + 1
        self._has(size + 2)  # a checksum may follow

    def _skip_index(self) -> None:
        """A count of blocks, an offset for each bin and each block, and the file's two sizes."""
        self._has(4)
        blocks = int.from_bytes(self._unread[:4], "big")
        missing = 4 + 8 * (blocks // _RAZF_BLOCKS_A_BIN + 1) + 4 * blocks + 16
        while missing:
            if not self._has(1):
                raise EOFError
            missing, self._unread = max(missing - len(self._unread), 0), self._unread[missing:]

    def _has(self, size: int) -> bool:
        while len(self._unread) < size and (block := self._source.read(_READ_BYTES)):
            self._unread += block
        return len(self._unread) >= size
