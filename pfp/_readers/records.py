"""The table that a kernel fills as it parses lines of text, and the steps that such kernels share.

A line ends in LF, CR, CRLF or CRCRLF. The kernels see whole lines only.
"""

from typing import NamedTuple, Self

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, find_byte
from pfp._kernels.jit import inline
from pfp._readers.batches import LONGEST_HEADER

_TAB, _LF, _CR, _SPACE = b"\t\n\r "


class RecordTable(NamedTuple):
    """Record i is text[starts[i]:ends[i]]. The offsets cut its sequence and its name."""

    symbols: Bytes
    offsets: Ints
    names: Bytes
    name_offsets: Ints
    starts: Ints
    ends: Ints

    @classmethod
    def with_room(cls, text: Bytes, most: int) -> Self:
        """For up to `most` records of this text."""
        offsets, name_offsets, starts, ends = np.zeros((4, min(most, len(text)) + 1), np.int64)
        symbols, names = np.empty(len(text), np.uint8), np.empty(len(text), np.uint8)
        return cls(symbols, offsets, names, name_offsets, starts[:-1], ends[:-1])

    def first(self, count: int) -> "RecordTable":
        offsets, name_offsets = self.offsets[: count + 1], self.name_offsets[: count + 1]
        symbols, names = self.symbols[: offsets[-1]], self.names[: name_offsets[-1]].copy()
        return RecordTable(
            symbols, offsets, names, name_offsets, self.starts[:count], self.ends[:count]
        )


def whole_lines_size(text: bytes) -> int:
    """How much of a text that goes on is whole lines. A last CR may be the start of a CRLF."""
    after_lf = text.rfind(b"\n") + 1
    return max(after_lf, text.rfind(b"\r", after_lf, max(len(text) - 2, 0)) + 1)


@inline
def next_line(text: Bytes, at: int, lf: int, cr: int) -> tuple[int, int, int]:
    """The next LF and the next CR, searched for only if they lie behind; and the line after."""
    if lf < at:
        lf = find_byte(text, at, _LF)
    if cr < at:
        cr = find_byte(text, at, _CR)
    ends_in_lf = lf < len(text) and (lf <= cr + 1 or (lf == cr + 2 and text[cr + 1] == _CR))
    return lf, cr, (lf if ends_in_lf else cr) + 1


@inline
def is_blank(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _CR


@inline
def stripped(text: Bytes, begin: int, end: int) -> tuple[int, int]:
    while begin < end and is_blank(text[end - 1]):
        end -= 1
    while begin < end and is_blank(text[begin]):
        begin += 1
    return begin, end


@inline
def after_byte_order_mark(text: Bytes, at: int, end: int) -> int:
    """Files that `cat` has joined have such marks inside."""
    has_mark = at + 3 <= end and text[at] == 0xEF and text[at + 1] == 0xBB and text[at + 2] == 0xBF
    return at + 3 * has_mark


@inline
def add_name(text: Bytes, begin: int, end: int, whole: bool, names: Bytes, filled: int) -> int:
    """Append the first word of a header after its mark, or all of it. Returns the new length."""
    begin, end = stripped(text, begin, min(end, begin + LONGEST_HEADER - 1))
    stop = end if whole else begin
    while stop < end and not is_blank(text[stop]):
        stop += 1
    copy(names, filled, text, begin, stop - begin)
    return filled + stop - begin
