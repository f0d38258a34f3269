"""UCSC's .2bit, read from start to end so that it may be compressed or come through a pipe."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._readers import streams
from pfp._readers.batches import Batch, record_name
from pfp._readers.streams import Stream

_SIGNATURE = 0x1A412743
_OFFSET_TYPES = {0: "u4", 1: "u8"}  # by the format's version
_FOUR_BASES = np.array(list(product(b"TCAG", repeat=4)), np.uint8).view(np.uint32).ravel()
_LOWER_CASE_BIT = np.uint8(0x20)


def read_twobit(stream: Stream) -> Iterator[Batch]:
    """Yield the records in the order of their bases in the file, masked intervals in lower case."""
    file = _File(stream)
    _, version, count, _ = file.numbers(4).tolist()
    if version not in _OFFSET_TYPES:
        raise PfpError(f"{stream.label}: 2bit version {version} is unknown")
    if not count:
        raise PfpError(f"{stream.label}: it holds no records")
    index = []
    for _ in range(count):
        name = record_name(b">" + file.read(file.read(1)[0]))
        index.append((int(file.numbers(1, _OFFSET_TYPES[version])[0]), name))
    for offset, name in sorted(index):
        file.skip_to(offset)
        yield from _record(file, name)
    for _ in stream.blocks():  # a compression's checksum comes last
        pass


def _record(file: "_File", name: bytes) -> Iterator[Batch]:
    length = int(file.numbers(1)[0])
    unknown, masked = file.intervals(length), file.intervals(length)
    file.read(4)
    step = 4 * (streams.CHUNK_SIZE // 4 + 1)
    for start in range(0, length, step):
        size = min(step, length - start)
        packed = np.frombuffer(file.read((size + 3) // 4), np.uint8)
        bases = _FOUR_BASES.take(packed).view(np.uint8)[:size]
        bases[_is_within(unknown - start, size)] = ord("N")
        bases |= _is_within(masked - start, size) * _LOWER_CASE_BIT
        yield Batch(bases, np.empty(0, np.int64), [name])
    yield Batch.of(b"\n", [name, b""])


def _is_within(bounds: Ints, size: int) -> Ints:
    """For each of `size` places, whether it lies between a start and its end, which alternate."""
    lengths = np.diff(bounds.clip(0, size), prepend=0, append=size)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, lengths)


class _File:
    def __init__(self, stream: Stream) -> None:
        self._stream, self._position = stream, 0
        self._order = "<" if int.from_bytes(stream.head[:4], "little") == _SIGNATURE else ">"

    def read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:  # in pieces, since a damaged file may state any size
            if not (piece := self._stream.read(min(size - len(data), streams.CHUNK_SIZE))):
                raise self._fault("truncated")
            data += piece
        self._position += size
        return bytes(data)

    def numbers(self, count: int, kind: str = "u4") -> Ints:
        dtype = np.dtype(self._order + kind)
        return np.frombuffer(self.read(count * dtype.itemsize), dtype).astype(np.int64)

    def intervals(self, length: int) -> Ints:
        """A list of intervals of a record, as start, end, start, end and so on."""
        starts, sizes = self.numbers(2 * int(self.numbers(1)[0])).reshape(2, -1)
        bounds: Ints = np.column_stack([starts, starts + sizes]).ravel()
        if (np.diff(bounds, append=length) < 0).any():
            raise self._fault("damaged")
        return bounds

    def skip_to(self, offset: int) -> None:
        if offset < self._position:
            raise self._fault("damaged")
        self.read(offset - self._position)

    def _fault(self, cause: str) -> PfpError:
        return PfpError(f"{self._stream.label}: the 2bit data is {cause}; get the file again")
