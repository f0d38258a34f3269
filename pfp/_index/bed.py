"""Hits as BED6 lines, in a kernel because there are far more hits than patterns."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._index.searcher import Hits
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import inline, kernel

_BUFFER = 1 << 20
_FIXED_WIDTH = 64  # more than two positions, the score, the strand and their separators take
_TAB, _NEWLINE, _ZERO, _PLUS, _MINUS = b"\t\n0+-"


class Names(NamedTuple):
    text: Bytes
    offsets: Ints


def pack_names(names: Sequence[bytes]) -> Names:
    lengths = np.fromiter(map(len, names), np.int64, len(names))
    return Names(np.frombuffer(bytearray().join(names), np.uint8), offsets_of(lengths))


def bed_lines(hits: Hits, records: Names, patterns: Names, lengths: Ints) -> Iterator[Bytes]:
    done, room = 0, _BUFFER
    while done < len(hits.start):
        out = np.empty(room, np.uint8)
        done, filled = _format(hits, records, patterns, lengths, done, out)
        room = room if filled else 2 * room
        yield out[:filled]


@inline
def _width(names: Names, name: int) -> int:
    return names.offsets[name + 1] - names.offsets[name]


@inline
def _put_name(out: Bytes, at: int, names: Names, name: int) -> int:
    copy(out, at, names.text, names.offsets[name], _width(names, name))
    out[at + _width(names, name)] = _TAB
    return at + _width(names, name) + 1


@inline
def _put_number(out: Bytes, at: int, number: int) -> int:
    end, rest = at + 1, number
    while rest >= 10:
        end, rest = end + 1, rest // 10
    for digit in range(end - 1, at - 1, -1):
        out[digit] = _ZERO + number % 10
        number //= 10
    out[end] = _TAB
    return end + 1


@kernel
def _format(
    hits: Hits, records: Names, patterns: Names, lengths: Ints, done: int, out: Bytes
) -> tuple[int, int]:
    at = signed(0)
    for hit in range(done, len(hits.start)):
        record, pattern = hits.record[hit], hits.pattern[hit]
        if at + _width(records, record) + _width(patterns, pattern) + _FIXED_WIDTH > len(out):
            return hit, at
        at = _put_name(out, at, records, record)
        at = _put_number(out, at, hits.start[hit])
        at = _put_number(out, at, hits.start[hit] + lengths[pattern])
        at = _put_name(out, at, patterns, pattern)
        out[at], out[at + 1], out[at + 3] = _ZERO, _TAB, _NEWLINE
        out[at + 2] = _MINUS if hits.reverse[hit] else _PLUS
        at += 4
    return len(hits.start), at
