"""FASTQ, wrapped or not. Qualities are told from headers by their count, never by their look."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from pfp._base.errors import PfpError
from pfp._readers.batches import LONGEST_HEADER, Batch, record_name
from pfp._readers.decoding import decode_name

_AT, _PLUS = b"@+"
_NAME = re.compile(rb"\n@(\S{1,%d})" % (LONGEST_HEADER - 1))
_IN_HEADER, _IN_SEQUENCE, _IN_QUALITY = range(3)


def read_fastq(blocks: Iterable[bytes], label: str) -> Iterator[Batch]:
    reader = _Reader(label)
    for block in chain(blocks, [b"\n"]):
        yield reader.read(block)
    reader.finish()


def _four_line_records(lines: list[bytes]) -> tuple[bytes, list[bytes]] | None:
    """The sequence lines and the names, in a few calls, if all is as sequencers write it."""
    headers, sequences, plus_lines, qualities = (lines[row::4] for row in range(4))
    names = _NAME.findall(b"\n".join([b"", *headers]))
    letters = b"\n".join([*sequences, b""])
    is_plain = (
        len(names) == len(headers) == b"\n".join([b"", *plus_lines]).count(b"\n+") > 0
        and list(map(len, sequences)) == list(map(len, map(bytes.strip, qualities)))
        and not any(symbol in letters for symbol in b" \t\v\f@+")
    )
    return (letters, names) if is_plain else None


class _Reader:
    """Follows the records line by line, wherever they are not of the plainest kind."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._state = _IN_HEADER
        self._name = b""
        self._owed = 0  # bases of this record that have no quality yet
        self._lines_read = 0
        self._carried = b""

    def read(self, block: bytes) -> Batch:
        *lines, tail = (self._carried + block).split(b"\n")
        letters = bytearray()
        names: list[bytes] = []
        start = 0
        while self._state != _IN_HEADER and start < min(len(lines), 3):
            self._take(lines[start : start + 1], letters, names)
            start += 1
        stop = len(lines) - (len(lines) - start) % 4
        if self._state == _IN_HEADER and (plain := _four_line_records(lines[start:stop])):
            letters += plain[0]
            names += plain[1]
            self._name = names[-1]
            self._lines_read += stop - start
            start = stop
        self._take(lines[start:], letters, names)
        self._carried = tail[:LONGEST_HEADER]
        is_plus_line = self._state == _IN_SEQUENCE and tail.startswith(b"+")
        if len(tail) > LONGEST_HEADER and self._state != _IN_HEADER and not is_plus_line:
            # A huge line is taken as if it were wrapped, so that it is never whole in memory.
            self._take([tail[:-1]], letters, names)
            self._lines_read -= 1
            self._carried = tail[-1:]
        return Batch.of(letters, [*names, self._name])

    def finish(self) -> None:
        if self._state != _IN_HEADER:
            raise PfpError(
                f"{self._label}: it is truncated: the last FASTQ record, "
                f"{decode_name(self._name)!r}, has fewer qualities than bases"
            )

    def _take(self, lines: list[bytes], letters: bytearray, names: list[bytes]) -> None:
        state, name, owed = self._state, self._name, self._owed
        for number, line in enumerate(map(bytes.strip, lines), self._lines_read + 1):
            if not line:
                continue
            if state == _IN_HEADER:
                if line[0] != _AT:
                    line = line.removeprefix(codecs.BOM_UTF8)
                    if line[:1] in b";\x1a":
                        continue
                    if line[0] != _AT:
                        raise self._fault(number, name, "is followed by a line that is no header")
                state, name = _IN_SEQUENCE, record_name(line)
            elif state == _IN_QUALITY:
                owed -= len(line)
                if owed < 0:
                    raise self._fault(number, name, "has not as many qualities as bases")
                if owed == 0:
                    state = _IN_HEADER
            elif line[0] == _PLUS:
                letters += b"\n"
                names.append(name)
                state = _IN_QUALITY if owed else _IN_HEADER
            elif line[0] == _AT:
                raise self._fault(number, name, "has no '+' line")
            else:
                letters += line
                owed += len(line)
        self._state, self._name, self._owed = state, name, owed
        self._lines_read += len(lines)

    def _fault(self, line: int, name: bytes, cause: str) -> PfpError:
        return PfpError(f"{self._label}: line {line}: FASTQ record {decode_name(name)!r} {cause}")
