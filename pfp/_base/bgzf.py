"""Writing BGZF, the gzip that htslib can index."""

import struct

from isal import isal_zlib

BGZF_PAYLOAD_BYTES = 0xFF00
_HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_FRAME_BYTES = len(_HEADER) + 10
BGZF_END = _HEADER + b"\x1b\0\x03\0" + bytes(8)


def bgzf_blocks(text: memoryview) -> bytes:
    """Blocks that may be joined with others. A file ends with BGZF_END."""
    # pysam's writer needs a file name, so it cannot fill an output that is not yet named.
    blocks = []
    for start in range(0, len(text), BGZF_PAYLOAD_BYTES):
        payload = text[start : start + BGZF_PAYLOAD_BYTES]
        deflated = isal_zlib.compress(payload, level=2, wbits=-15)
        size = struct.pack("<H", len(deflated) + _FRAME_BYTES - 1)
        trailer = struct.pack("<II", isal_zlib.crc32(payload), len(payload))
        blocks += [_HEADER, size, deflated, trailer]
    return b"".join(blocks)
