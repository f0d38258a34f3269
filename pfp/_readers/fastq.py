"""The one parser of FASTQ, wrapped or not, for genomes, patterns and reads.

Qualities are told from headers by their count, never by their look.
"""

from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import kernel
from pfp._readers.batches import LONGEST_HEADER, NEWLINE, UNNAMED, Batch
from pfp._readers.decoding import decode_name
from pfp._readers.records import (
    RecordTable,
    add_name,
    after_byte_order_mark,
    next_line,
    stripped,
    whole_lines_size,
)

_ENDING = b"\n\n"  # ends a last line, and stands for the qualities of a last record without bases
_AT, _PLUS, _COMMENT, _DOS_END = b"@+;\x1a"
_RECORDS_AT_ONCE = 1 << 13
_IN_HEADER, _IN_SEQUENCE, _IN_QUALITY, _IN_EMPTY_QUALITY = range(4)
_NO_HEADER, _NO_PLUS, _UNEVEN = range(1, 4)
_FAULTS = {
    _NO_HEADER: "is followed by a line that is no header",
    _NO_PLUS: "has no '+' line",
    _UNEVEN: "has not as many qualities as bases",
}


class _Cursor(NamedTuple):
    """Where the parser stands between two texts."""

    state: int = _IN_HEADER
    owed: int = 0  # bases of this record that have no quality yet
    line: int = 0  # how many have been read


def read_fastq(blocks: Iterable[bytes], label: str, whole_headers: bool = False) -> Iterator[Batch]:
    """Read blocks of lines in bounded memory, however long a record is."""
    parser, tail = FastqParser(label, whole_headers=whole_headers), b""
    for block in chain(blocks, [_ENDING]):
        text = tail + block
        size = whole_lines_size(text)
        yield from parser.batches(np.frombuffer(text, np.uint8, size))
        if len(tail := text[size:]) > LONGEST_HEADER:
            tail = yield from parser.shortened(tail)
    if parser.is_within_record:
        raise parser.truncated()


class FastqParser:
    """Takes the whole lines of one file in turn, through `batches` or through `whole_records`."""

    def __init__(self, label: str, *, whole_headers: bool = False) -> None:
        self._label, self._whole_headers = label, whole_headers
        self._cursor = _Cursor()
        self._name = UNNAMED  # in the last header

    @property
    def is_within_record(self) -> bool:
        return self._cursor.state != _IN_HEADER

    def batches(self, text: Bytes) -> Iterator[Batch]:
        while len(text):
            names = [self._name] * self.is_within_record
            table, lines = self._table(text, _RECORDS_AT_ONCE)
            count, at, filled, named = self._parse(text, table, lines, separators=True)
            names += table.names[:named].tobytes().split(b"\n")[:-1]
            names = names if all(names) else [name or UNNAMED for name in names]
            names += [self._name] * (not self.is_within_record)
            yield Batch(table.symbols[:filled], table.offsets[1 : count + 1] - 1, names)
            text = text[at:]

    def shortened(self, line: bytes) -> Generator[Batch, None, bytes]:
        """Take the start of a huge line as if it were wrapped, and return what is left of it."""
        state = self._cursor.state
        if state in (_IN_HEADER, _IN_EMPTY_QUALITY) or (state, line[0]) == (_IN_SEQUENCE, _PLUS):
            return line[:LONGEST_HEADER]
        yield from self.batches(np.frombuffer(line[:-1] + b"\n", np.uint8))
        self._cursor = self._cursor._replace(line=self._cursor.line - 1)
        return line[-1:]

    def whole_records(self, text: Bytes, most: int, multiple: int, is_last: bool) -> RecordTable:
        """Up to `most` records, and a `multiple` of them unless the file ends with this text.

        The next text must begin where the last of them ends.
        """
        table, lines = self._table(text, most)
        count, *_ = self._parse(text, table, lines, separators=False)
        if is_last and self.is_within_record:
            raise self.truncated()
        count -= 0 if is_last else count % multiple
        self._cursor = _Cursor(line=int(lines[count]))
        return table.first(count)

    def truncated(self) -> PfpError:
        return PfpError(
            f"{self._label}: it is truncated: the last FASTQ record, "
            f"{decode_name(self._name)!r}, has fewer qualities than bases"
        )

    def _table(self, text: Bytes, most: int) -> tuple[RecordTable, Ints]:
        """Also, how many lines come before each record."""
        table = RecordTable.with_room(text, most)
        return table, np.full(len(table.offsets), self._cursor.line)

    def _parse(
        self, text: Bytes, table: RecordTable, lines: Ints, *, separators: bool
    ) -> tuple[int, int, int, int]:
        fault, cursor, (count, at, filled, named), last_name = _parse(
            text, self._cursor, separators, self._whole_headers, table, lines
        )
        self._cursor = _Cursor(*cursor)
        if last_name >= 0:
            self._name = table.names[last_name : named - separators].tobytes() or UNNAMED
        if fault:
            raise PfpError(
                f"{self._label}: line {self._cursor.line}: "
                f"FASTQ record {decode_name(self._name)!r} {_FAULTS[fault]}"
            )
        return count, at, filled, named


@kernel
def _parse(
    text: Bytes,
    cursor: _Cursor,
    separators: bool,
    whole_headers: bool,
    table: RecordTable,
    lines: Ints,
) -> tuple[int, tuple[int, int, int], tuple[int, int, int, int], int]:
    """Go on until the text ends or the table is full. `separators` end each sequence and name.

    Returns a fault or 0; the new cursor; how many records were finished, bytes read, symbols
    written and bytes of names written; and where the last name begins, or -1.
    """
    state, owed, line = cursor
    count = at = filled = named = start = fault = signed(0)
    lf = cr = last_name = signed(-1)
    while at < len(text) and count < len(table.starts) and not fault:
        lf, cr, after = next_line(text, at, lf, cr)
        begin, end = stripped(text, at, min(lf, cr))
        is_finished = state == _IN_EMPTY_QUALITY
        if not is_finished or begin == end:  # the blank line of no qualities may be missing
            at, line = after, line + 1
        if is_finished or begin == end:
            pass
        elif state == _IN_HEADER:
            mark = after_byte_order_mark(text, begin, end)
            start = mark if mark > begin else start
            if mark < end and text[mark] == _AT:
                state, last_name = _IN_SEQUENCE, named
                named = add_name(text, mark + 1, end, whole_headers, table.names, named)
                table.names[named] = NEWLINE
                named += separators
            elif mark < end and text[mark] != _COMMENT and text[mark] != _DOS_END:
                fault = _NO_HEADER
        elif state == _IN_QUALITY:
            owed -= end - begin
            is_finished, fault = owed == 0, _UNEVEN * (owed < 0)
        elif text[begin] == _PLUS:
            state = _IN_QUALITY if owed else _IN_EMPTY_QUALITY
        elif text[begin] == _AT:
            fault = _NO_PLUS
        else:
            copy(table.symbols, filled, text, begin, end - begin)
            filled, owed = filled + end - begin, owed + end - begin
        if is_finished:
            table.symbols[filled] = NEWLINE
            table.starts[count], table.ends[count] = start, at
            state, start, filled, count = _IN_HEADER, at, filled + separators, count + 1
            table.offsets[count], table.name_offsets[count], lines[count] = filled, named, line
    return fault, (state, owed, line), (count, at, filled, named), last_name
