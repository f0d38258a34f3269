"""Reads from FASTQ, FASTA or one a line, each with its record as it was written."""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import inline, kernel
from pfp._patterns.patterns import LONGEST_PATTERN
from pfp._readers.batches import NEWLINE, UNNAMED
from pfp._readers.decoding import decoded_blocks
from pfp._readers.detect import Kind
from pfp._readers.fastq import FastqParser
from pfp._readers.records import (
    RecordTable,
    add_name,
    after_byte_order_mark,
    is_blank,
    next_line,
    whole_lines_size,
)
from pfp._readers.streams import Stream
from pfp._reads import batches
from pfp._reads.batches import Reads

_HEADER, _COMMENT, _HASH, _DOS_END, _CR, _SPACE, _A = b">;#\x1a\r a"


class TextRecords(NamedTuple):
    """Record i is lines[starts[i]:ends[i]]."""

    lines: Bytes
    starts: Ints
    ends: Ints

    def part(self, first: int, stop: int) -> "TextRecords":
        return TextRecords(self.lines, self.starts[first:stop], self.ends[first:stop])

    def text(self, wanted: Ints) -> memoryview:
        starts, ends = self.starts[wanted], self.ends[wanted]
        out = np.empty((ends - starts).sum() + len(starts), np.uint8)
        return out[: _gather(self.lines, starts, ends, out)].data


def text_reads(
    stream: Stream, kind: Kind, *, multiple: int = 1, blank_lines_count: bool = False
) -> Iterator[Reads]:
    """Each batch but the last has a `multiple` of reads. Raw text holds one read a line."""
    parse = (
        FastqParser(stream.label).whole_records
        if kind is Kind.FASTQ
        else partial(_whole_records, kind is Kind.FASTA, blank_lines_count)
    )
    pending: list[bytes | memoryview] = []
    size = unfinished = 0
    for block in chain(filter(None, decoded_blocks(stream)), [b""]):
        pending.append(block)
        size += len(block)
        if size > 3 * LONGEST_PATTERN:
            raise PfpError(f"{stream.label}: a read is longer than the limit, {LONGEST_PATTERN:,}")
        if 0 in block:
            raise PfpError(
                f"{stream.label}: it holds byte 0x00, so it is damaged or holds no reads"
            )
        # A long record is not parsed over and over.
        if block and not (b">" in block if kind is Kind.FASTA else size >= 2 * unfinished):
            continue
        text, pending = b"".join(pending), []
        if is_last := not block:
            text += _ending(text, kind)
        lines, at = np.frombuffer(text, np.uint8, -1 if is_last else whole_lines_size(text)), 0
        count = most = batches.BATCH_READS
        while count == most:
            table = parse(lines[at:], most, multiple, is_last)
            if count := len(table.ends):
                yield _as_reads(table, lines[at:], kind)
                at += int(table.ends[-1])
        pending, size, unfinished = [text[at:]], len(text) - at, len(text) - at
        del text, lines, table  # they may hold a chromosome


def _ending(text: bytes, kind: Kind) -> bytes:
    """A missing line end, and for FASTQ the blank qualities of a last read without bases."""
    line_end = b"\r" if b"\r" in text and b"\n" not in text else b"\n"
    return line_end * ((text[-1:] not in b"\r\n") + (kind is Kind.FASTQ))


def _as_reads(table: RecordTable, lines: Bytes, kind: Kind) -> Reads:
    reads = Reads(*table[:4], TextRecords(lines, table.starts, table.ends))
    if kind is not Kind.TEXT and reads.has_empty_name():
        return reads.renamed([name or UNNAMED for name in reads.listed_names()])
    return reads


def _whole_records(
    is_fasta: bool, blank_lines_count: bool, text: Bytes, most: int, multiple: int, is_last: bool
) -> RecordTable:
    table = RecordTable.with_room(text, most)
    count = _split(text, is_fasta, blank_lines_count, is_last, table)
    return table.first(count if is_last else count - count % multiple)


@inline
def _add_symbols(text: Bytes, at: int, end: int, symbols: Bytes, filled: int) -> tuple[int, int]:
    """Append a line without its blanks, up to a header or a comment. Returns both new places."""
    others = 0
    for place in range(np.uint64(at), np.uint64(end)):
        others += signed(np.uint8((text[place] | _SPACE) - _A) >= 26)
    if not others:
        copy(symbols, filled, text, at, end - at)
        return end, filled + end - at
    while at < end:
        at = after_byte_order_mark(text, at, end)
        if at == end or text[at] == _HEADER or text[at] == _COMMENT:
            break
        symbols[filled] = text[at]
        filled += not (is_blank(text[at]) or text[at] == _DOS_END)
        at += 1
    return at, filled


@kernel
def _split(
    text: Bytes, is_fasta: bool, blank_lines_count: bool, is_last: bool, table: RecordTable
) -> int:
    """Enter the FASTA records or the lines that the text holds whole, and return their number.

    The rules of FASTA are those of genomes: ">" and ";" count even within a line.
    """
    count = at = filled = named = start = signed(0)
    lf = cr = signed(-1)
    is_open = False  # whether a header has been seen
    while at < len(text) and count < len(table.starts):
        lf, cr, after = next_line(text, at, lf, cr)
        end, begin = min(lf, cr), after_byte_order_mark(text, at, min(lf, cr))
        stop, filled = _add_symbols(text, begin, end, table.symbols, filled)
        has_header = stop < end and text[stop] == _HEADER
        if not is_fasta:
            if has_header:  # it is no header here, and the caller refuses it
                table.symbols[filled], filled = _HEADER, filled + 1
            if text[begin] == _HASH:
                filled = table.offsets[count]
            start = begin if begin > at else start
            if blank_lines_count or filled > table.offsets[count]:
                count, start = _enter(table, count, start, after, filled, named), after
        elif has_header:
            if is_open:
                has_mark = stop - 3 >= at and after_byte_order_mark(text, stop - 3, end) == stop
                count = _enter(table, count, start, stop - 3 * has_mark, filled, named)
            start, is_open = stop if is_open or begin > at else start, True
            named = add_name(text, stop + 1, end, False, table.names, named)
        at = after
    if is_last and is_open and count < len(table.starts):
        count = _enter(table, count, start, at, filled, named)
    return count


@inline
def _enter(table: RecordTable, count: int, start: int, end: int, filled: int, named: int) -> int:
    table.starts[count], table.ends[count] = start, end
    table.offsets[count + 1], table.name_offsets[count + 1] = filled, named
    return count + 1


@kernel
def _gather(text: Bytes, starts: Ints, ends: Ints, out: Bytes) -> int:
    at = signed(0)
    for record in range(len(starts)):
        copy(out, at, text, starts[record], ends[record] - starts[record])
        at += ends[record] - starts[record]
        if out[at - 1] != NEWLINE and out[at - 1] != _CR:  # the next header was on this line
            out[at], at = NEWLINE, at + 1
    return at
