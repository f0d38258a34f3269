"""Undo what editors do to a file of lines: byte-order marks, UTF-16, other line ends."""

import codecs
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from pfp._base.errors import PfpError
from pfp._readers.streams import Stream

_CRLF = int.from_bytes(b"\r\n", "little")


def line_blocks(stream: Stream) -> Iterator[bytes]:
    """Yield the content in blocks, cut anywhere, in which every line end is one LF."""
    after_cr = False
    for block in decoded_blocks(stream):
        fresh = block.removeprefix(b"\n") if after_cr else block
        after_cr = block.endswith(b"\r")
        yield _with_lf(fresh)


def decoded_blocks(stream: Stream) -> Iterator[bytes]:
    """Yield the content without a byte-order mark; UTF-16 and UTF-32 become UTF-8."""
    if not (encoding := _wide_encoding(stream.head)):
        if stream.head.startswith(codecs.BOM_UTF8):
            stream.read(len(codecs.BOM_UTF8))
        yield from stream.blocks()
        return
    try:
        for text in codecs.iterdecode(stream.blocks(), encoding):
            yield text.encode()
    except UnicodeError:
        raise PfpError(
            f"{stream.label}: it starts as {encoding.upper()}, but is truncated or damaged"
        ) from None


def decoded_head(stream: Stream) -> bytes:
    """The start of what `line_blocks` will yield."""
    if encoding := _wide_encoding(stream.head):
        return _with_lf(stream.head.decode(encoding, errors="ignore").encode())
    return _with_lf(stream.head.removeprefix(codecs.BOM_UTF8))


def decode_name(name: bytes) -> str:
    """Read a name as UTF-8 or else in a Western code page, so that no two names become one."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return name.decode(encoding)
    return name.decode("latin-1")


def _with_lf(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    # Deleting every CR is right if each is half of a CRLF, and many times faster than replacing.
    without_cr = block.replace(b"\r", b"")
    pairs = (np.frombuffer(block, "<u2", (len(block) - odd) // 2, odd) for odd in (0, 1))
    crlf_count = sum(np.count_nonzero(pair == _CRLF) for pair in pairs)
    ends_in_cr = block.endswith(b"\r")
    if crlf_count + ends_in_cr == len(block) - len(without_cr):
        return without_cr + b"\n" * ends_in_cr
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in the zero half of each Latin letter.
    even, odd = head[:16:2], head[1:16:2]
    if len(odd) > 1 and all(even) and not any(odd):
        return "utf-16-le"
    if len(odd) > 1 and all(odd) and not any(even):
        return "utf-16-be"
    return None
