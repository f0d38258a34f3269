"""Text that threads render in pieces, written plain or as BGZF, the gzip that tabix indexes."""

import os
import struct
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO, TypeVar

from isal import isal_zlib

from pfp._base.types import Bytes, StrPath
from pfp._system.threads import ordered_map

Item = TypeVar("Item")

_PAYLOAD_BYTES = 0xFF00
_HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_FRAME_BYTES = len(_HEADER) + 10
BGZF_END = _HEADER + b"\x1b\0\x03\0" + bytes(8)


def write_rendered(
    stream: BinaryIO,
    name: StrPath,
    render: Callable[[Item], Bytes],
    items: Iterable[Item],
    threads: int,
) -> Iterator[Item]:
    """Write each item's text and then yield the item. A `name` ending in .gz asks for BGZF."""
    compressed = os.fspath(name).lower().endswith((".gz", ".bgz"))

    def prepare(item: Item) -> tuple[Item, bytes | memoryview]:
        text = render(item).data
        return item, _compress(text) if compressed else text

    for item, data in ordered_map(prepare, items, threads):
        stream.write(data)
        yield item
    if compressed:
        stream.write(BGZF_END)


def _compress(text: memoryview) -> bytes:
    # pysam's writer needs a file name, so it cannot fill an output that is not yet named.
    blocks = []
    for start in range(0, len(text), _PAYLOAD_BYTES):
        payload = text[start : start + _PAYLOAD_BYTES]
        deflated = isal_zlib.compress(payload, level=2, wbits=-15)
        size = struct.pack("<H", len(deflated) + _FRAME_BYTES - 1)
        trailer = struct.pack("<II", isal_zlib.crc32(payload), len(payload))
        blocks += [_HEADER, size, deflated, trailer]
    return b"".join(blocks)
