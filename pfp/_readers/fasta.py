"""FASTA, at close to the speed of copying: Python never loops over sequence lines.

A ">" starts a header even within a line, which is where `cat` puts it after a file without a final
newline. It is thus the one symbol that no sequence holds, and stands for a record's end until all
blanks are gone.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._readers.batches import LONGEST_HEADER, NEWLINE, UNNAMED, Batch, record_name, whole_header
from pfp._readers.decoding import decode_name

_MARK = ord(">")
_BLANKS = b" \t\n\v\f\x1a"  # DOS ends a file with 0x1A
_MARK_TO_NEWLINE = bytes.maketrans(b">", b"\n")
_LONG_RECORD = 1 << 12  # bytes from which a record pays for the NumPy calls that it takes
_SAMPLE = 16 * _LONG_RECORD


class _Names(NamedTuple):
    """Two ways to take the same name from a header: from many at once, and from one."""

    pattern: re.Pattern[bytes]
    of_header: Callable[[bytes], bytes]


_FIRST_WORDS = _Names(re.compile(rb">[^\S\n]*(\S{0,%d}).*" % (LONGEST_HEADER - 1)), record_name)
_WHOLE_HEADERS = _Names(re.compile(rb">(.{0,%d}).*" % (LONGEST_HEADER - 1)), whole_header)


def read_fasta(blocks: Iterable[bytes], label: str, whole_headers: bool = False) -> Iterator[Batch]:
    """Read blocks of lines whose first, but for comments and blank ones, is a header."""
    blocks = chain(blocks, [b"\n>\n"])  # a last header ends the last record
    batches = _read(blocks, label, _WHOLE_HEADERS if whole_headers else _FIRST_WORDS)
    for batch in batches:
        if len(batch.ends):  # what precedes the first header is no record
            yield batch.part(1, len(batch.names))
            break
    yield from batches


def read_gff(blocks: Iterable[bytes], label: str, whole_headers: bool = False) -> Iterator[Batch]:
    """Read the FASTA that follows the annotation. GFF3 lets it start without ##FASTA."""
    blocks, last = iter(blocks), b""
    for fresh in blocks:
        block = last + fresh
        if (start := block.find(b"\n>")) >= 0:
            return read_fasta(chain([block[start:]], blocks), label, whole_headers)
        last = block[-1:]
    raise PfpError(
        f"{label}: it is annotation (GFF) without sequences in a ##FASTA section; "
        "give the genome's FASTA file"
    )


def _read(blocks: Iterable[bytes], label: str, naming: _Names) -> Iterator[Batch]:
    name, carried = b"", b""
    for fresh in blocks:
        block = carried + fresh
        if block.count(b">", 0, _SAMPLE) * _LONG_RECORD > _SAMPLE:
            whole_lines = block.rfind(b"\n") + 1
            if batch := _short_records(block[:whole_lines], name, naming):
                name, block = batch.names[-1], block[whole_lines:]
                yield batch
        batch, carried = _any_records(block, name, label, naming)
        name = batch.names[-1]
        yield batch


def _short_records(lines: bytes, first_name: bytes, naming: _Names) -> Batch | None:
    """Read all records in a few calls, unless there are comments or damage."""
    parts = naming.pattern.split(lines)
    marked = b">".join(parts[::2])
    if b";" in marked or 0 in lines:
        return None
    return _without_blanks(marked, [first_name, *(name or UNNAMED for name in parts[1::2])])


def _any_records(
    block: bytes, first_name: bytes, label: str, naming: _Names
) -> tuple[Batch, bytes]:
    """Read record by record. Also returns what cannot be read without the next block."""
    letters, names, position = _Letters(block), [first_name], 0
    for start, end in _headers_and_comments(block):
        letters.add_lines(position, start)
        if end == len(block):
            return letters.batch(names), block[start : start + LONGEST_HEADER]
        position = end + 1
        if block[start] == _MARK:
            letters.end_record()
            header = block[start:end]
            names.append(naming.of_header(header))
            if 0 in header:
                raise PfpError(
                    f"{label}: the header of {decode_name(record_name(header)[:60])!r} holds "
                    "byte 0x00, so the file is damaged"
                )
    # Joined files have byte-order marks inside.
    half_mark = next(filter(block.endswith, (b"\xef", b"\xef\xbb")), b"")
    letters.add_lines(position, len(block) - len(half_mark))
    return letters.batch(names), half_mark


def _headers_and_comments(block: bytes) -> Iterator[tuple[int, int]]:
    """Where each starts, and where its line or else the block ends."""
    size, header, end = len(block), -1, -1
    while end < size:
        if header <= end and (header := block.find(b">", end + 1)) < 0:
            header = size
        if (start := block.find(b";", end + 1, header)) < 0:
            start = header
        if start == size:
            return
        if (end := block.find(b"\n", start)) < 0:
            end = size
        yield start, end


def _without_blanks(marked: bytes, names: list[bytes]) -> Batch:
    if not marked.isascii():
        marked = marked.replace(codecs.BOM_UTF8, b"")
    return Batch.of(marked.translate(_MARK_TO_NEWLINE, _BLANKS), names)


class _Letters:
    """Gathers a block's sequence lines without their line ends."""

    def __init__(self, block: bytes) -> None:
        self._block = block
        self._symbols = np.empty(len(block), np.uint8)
        self._view = self._symbols.data
        self._size = 0
        self._ends: list[int] = []

    def add_lines(self, start: int, stop: int) -> None:
        if stop - start >= _LONG_RECORD:
            start = self._add_grid(start, stop)
        self._add(self._block[start:stop].replace(b"\n", b""))

    def end_record(self) -> None:
        self._view[self._size] = _MARK
        self._ends.append(self._size)
        self._size += 1

    def batch(self, names: list[bytes]) -> Batch:
        symbols = self._symbols[: self._size]
        if symbols.view(np.int8).min(initial=_MARK) <= ord(" "):  # a blank, or a byte over 127
            return _without_blanks(symbols.tobytes(), names)
        ends = np.array(self._ends, np.int64)
        symbols[ends] = NEWLINE
        return Batch(symbols, ends, names)

    def _add(self, letters: bytes | memoryview) -> None:
        start = self._size
        self._size += len(letters)
        self._view[start : self._size] = letters

    def _add_grid(self, start: int, stop: int) -> int:
        """Copy the leading lines of equal width in one strided pass. Returns where they end."""
        block = self._block
        first_end = block.find(b"\n", start, stop)  # the block may begin within this line
        self._add(memoryview(block)[start : stop if first_end < 0 else first_end])
        if first_end < 0:
            return stop
        start = first_end + 1
        width = block.find(b"\n", start, stop) - start
        if width <= 0:
            return start
        is_odd = np.frombuffer(block, np.uint8)[start + width : stop : width + 1] != NEWLINE
        rows = int(is_odd.argmax()) or len(is_odd)  # the first line is never odd
        line = np.dtype((np.void, width))  # NumPy copies one such item faster than a row of bytes
        target = np.ndarray(rows, line, self._symbols, self._size)
        target[:] = np.ndarray(rows, line, block, start, (width + 1,))
        self._size += rows * width
        return start + rows * (width + 1)
