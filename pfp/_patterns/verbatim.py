"""Reads with their records as they were written, for copying some of them unchanged."""

from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, find_byte, signed
from pfp._kernels.jit import inline, kernel
from pfp._patterns.patterns import LONGEST_PATTERN
from pfp._readers.decoding import decoded_blocks, decoded_head
from pfp._readers.detect import Kind, refuse_impostor, sequence_kind
from pfp._readers.streams import Stream

_LINES, _FASTA, _FASTQ = 0, ord(">"), ord("@")
_PLUS, _COMMENT, _SPACE, _ONE, _TWO, _A = b"+; 12a"
_WHOLE, _UNFINISHED, _NO_HEADER, _UNEVEN, _NO_LETTER = range(5)
_FAULTS = {
    _UNFINISHED: "is cut short",
    _NO_HEADER: "does not begin with a header line",
    _UNEVEN: "has not as many qualities as bases",
    _NO_LETTER: "has something else than letters in its sequence",
}
_SEQUENCE_MARKS = tuple(b"*-.")
_MATE_MARKS = tuple(b"/._-:")


class Reads(NamedTuple):
    """Read i is written as text[bounds[i]:bounds[i + 1]]. Its bases are cut by `offsets`."""

    text: Bytes
    bounds: Ints
    symbols: Bytes
    offsets: Ints
    names: Ints  # a row a read: where the first word of its header begins and ends in the text

    def name(self, read: int) -> str:
        return self.text[slice(*self.names[read])].tobytes().decode(errors="replace")

    def chosen(self, wanted: Ints) -> Bytes:
        """The text of the reads for which `wanted` is true."""
        out = np.empty(np.diff(self.bounds)[wanted].sum(), np.uint8)
        _gather(self.text, self.bounds, wanted, out)
        return out


class ReadFile:
    """FASTQ or FASTA with any line width, or one read a line."""

    def __init__(self, stream: Stream) -> None:
        self.label, self.count = stream.label, 0
        head, kind = decoded_head(stream), sequence_kind(stream)
        if kind not in (None, Kind.FASTA, Kind.FASTQ):
            raise PfpError(f"{self.label}: it is {kind.value}; reads are FASTQ, FASTA or lines")
        if kind is None and head:
            refuse_impostor(stream)
        self._mark = _LINES if kind is None else _FASTA if kind is Kind.FASTA else _FASTQ
        self._blocks = decoded_blocks(stream)
        self._text = next(self._blocks, b"")
        self._line_end = b"\r" if b"\r" in self._text[:-1] and b"\n" not in self._text else b"\n"
        self._at, self._has_ended = 0, False

    def take(self, most: int, *, exactly: bool = False) -> Reads:
        """Up to `most` reads. Fewer only at the end, or unless `exactly`, what is at hand."""
        while True:
            text = np.frombuffer(self._text, np.uint8)[self._at :]
            bounds, offsets = np.zeros((2, most + 1), np.int64)
            names = np.zeros((most, 2), np.int64)
            reads = Reads(text, bounds, np.empty(len(text), np.uint8), offsets, names)
            count, state = _split(reads, self._mark, self._line_end[0], self._has_ended)
            if state > _UNFINISHED or (state and self._has_ended):
                raise PfpError(f"{self.label}: read {self.count + count + 1:,} {_FAULTS[state]}")
            if count == most or self._has_ended or (count and not exactly):
                break
            self._read_more(len(text) - int(bounds[count]), len(text))
        self._at, self.count = self._at + int(bounds[count]), self.count + count
        symbols = reads.symbols[: offsets[count]]
        return Reads(text, bounds[: count + 1], symbols, offsets[: count + 1], names[:count])

    def _read_more(self, unfinished: int, wanted: int) -> None:
        """At least as much again, so that a long record is not split over and over."""
        if unfinished > 3 * LONGEST_PATTERN:
            raise PfpError(f"{self.label}: a read is longer than the limit, {LONGEST_PATTERN:,}")
        parts = [self._text[self._at :]]
        while wanted >= 0 and not self._has_ended:
            parts.append(block := next(self._blocks, None) or b"")
            wanted, self._has_ended = wanted - len(block), not block
        self._text, self._at = b"".join(parts), 0
        if self._has_ended and not self._text.endswith(self._line_end):
            self._text += self._line_end


@inline
def _is_letter(byte: int) -> bool:
    return bool(np.uint8((byte | _SPACE) - _A) < 26)


@inline
def _add_bases(text: Bytes, begin: int, end: int, symbols: Bytes, filled: int) -> int:
    """Append a line's letters and return the new length, or -1 if it holds something else."""
    others = 0
    for at in range(np.uint64(begin), np.uint64(end)):
        others += signed(not _is_letter(text[at]))
    if not others:
        copy(symbols, filled, text, begin, end - begin)
        return filled + end - begin
    for at in range(begin, end):
        if _is_letter(text[at]) or text[at] in _SEQUENCE_MARKS:
            symbols[filled] = text[at]
            filled += 1
        elif text[at] > _SPACE:
            return -1
    return filled


@inline
def _trimmed(text: Bytes, begin: int, end: int) -> int:
    while end > begin and text[end - 1] <= _SPACE:
        end -= 1
    return end


@kernel
def _split(reads: Reads, mark: int, line_end: int, has_ended: bool) -> tuple[int, int]:
    """Enter the reads that the text holds whole. Returns their number, and why it stopped."""
    text, size, at, count = reads.text, len(reads.text), signed(0), signed(0)
    while count < len(reads.names):
        end = find_byte(text, at, line_end)
        while end < size and (_trimmed(text, at, end) == at or text[at] == _COMMENT):
            at, end = end + 1, find_byte(text, end + 1, line_end)
        if end == size:
            return count, _WHOLE
        filled = begun = reads.offsets[count]
        if mark == _LINES:
            filled, at = _add_bases(text, at, end, reads.symbols, filled), end + 1
        elif text[at] != mark:
            return count, _NO_HEADER
        else:
            reads.names[count, 0] = at = at + 1
            while text[at] > _SPACE:
                at += 1
            reads.names[count, 1], at = at, end + 1
            while filled >= 0 and at < size and text[at] != (_PLUS if mark == _FASTQ else mark):
                end = find_byte(text, at, line_end)
                if text[at] != _COMMENT:
                    filled = _add_bases(text, at, end, reads.symbols, filled)
                at = end + 1
            if filled >= 0 and at >= size and not (has_ended and mark == _FASTA):
                return count, _UNFINISHED
        if filled < 0:
            return count, _NO_LETTER
        if mark == _FASTQ:
            at, qualities = find_byte(text, at, line_end) + 1, -1
            while qualities < filled - begun:
                end = find_byte(text, min(at, size), line_end)
                if end == size:
                    return count, _UNFINISHED
                at, qualities = end + 1, max(qualities, 0) + _trimmed(text, at, end) - at
            if qualities > filled - begun:
                return count, _UNEVEN
        count += 1
        reads.bounds[count], reads.offsets[count] = at, filled
    return count, _WHOLE


@kernel
def _gather(text: Bytes, bounds: Ints, wanted: Ints, out: Bytes) -> None:
    at = 0
    for read in range(len(wanted)):
        size = (bounds[read + 1] - bounds[read]) * wanted[read]
        copy(out, at, text, bounds[read], size)
        at += size


@kernel
def first_unpaired(reads: Reads, mates: Reads) -> int:
    """The first read whose mate has another name, but for an ending such as /1 and /2; or -1."""
    for read in range(len(reads.names)):
        one = reads.text[reads.names[read, 0] : reads.names[read, 1]]
        other = mates.text[mates.names[read, 0] : mates.names[read, 1]]
        if len(one) != len(other):
            return read
        is_numbered = len(one) > 2 and one[-2] in _MATE_MARKS
        is_numbered = (
            is_numbered and min(one[-1], other[-1]) == _ONE and max(one[-1], other[-1]) == _TWO
        )
        for at in range(len(one) - is_numbered):
            if one[at] != other[at]:
                return read
    return -1
