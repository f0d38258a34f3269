"""Answers as lines of text, in kernels because there are millions."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import joined
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import inline, kernel
from pfp._search.hits import Places

_BUFFER = 1 << 20
NUMBER_BYTES = 20  # the most bytes that one takes, with its tab
_TAB, _NEWLINE, _ZERO, _PLUS, _MINUS, _COLON = b"\t\n0+-:"


class Names(NamedTuple):
    text: Bytes
    offsets: Ints


def join_names(names: Sequence[bytes]) -> Names:
    return Names(*joined(names))


def bed_lines(hits: Places, records: Names, patterns: Names, lengths: Ints) -> Iterator[Bytes]:
    return formatted_lines(_format_bed, len(hits.start), hits, records, patterns, lengths)


def number_lines(names: Names, named: Ints, numbers: Ints) -> Iterator[Bytes]:
    """Line i has the name named[i] and the row numbers[i]."""
    return formatted_lines(
        _format_numbers, len(named), names, *map(np.ascontiguousarray, (named, numbers))
    )


def position_lines(
    hits: Places, records: Names, names: Names, named: Ints, numbers: Ints, written: Ints
) -> Iterator[Bytes]:
    """Like `number_lines`, each followed by as many hits as its last number says.

    A line may go on in a later call; `written` counts its hits so far.
    """
    return formatted_lines(
        _format_positions, len(hits.start), hits, records, names, named, numbers, written
    )


def formatted_lines(
    format_: Callable[..., tuple[int, int]], count: int, *arguments: Any
) -> Iterator[Bytes]:
    done, room = 0, _BUFFER
    while done < count:
        out = np.empty(room, np.uint8)
        done, filled = format_(*arguments, done, out)
        room = room if filled else 2 * room
        yield out[:filled]


@inline
def name_width(names: Names, name: int) -> int:
    return names.offsets[name + 1] - names.offsets[name]


@inline
def put_name(out: Bytes, at: int, names: Names, name: int) -> int:
    copy(out, at, names.text, names.offsets[name], name_width(names, name))
    out[at + name_width(names, name)] = _TAB
    return at + name_width(names, name) + 1


@inline
def put_number(out: Bytes, at: int, number: int) -> int:
    end, limit, rest, ten = at + 1, np.uint64(10), np.uint64(number), np.uint64(10)
    while rest >= limit and end - at < NUMBER_BYTES - 1:
        end, limit = end + 1, limit * ten
    for digit in range(end - 1, at - 1, -1):
        out[np.uint64(digit)] = _ZERO + signed(rest % ten)
        rest //= ten
    out[end] = _TAB
    return end + 1


@kernel
def _format_bed(
    hits: Places, records: Names, patterns: Names, lengths: Ints, done: int, out: Bytes
) -> tuple[int, int]:
    at = signed(0)
    for hit in range(done, len(hits.start)):
        record, pattern = hits.record[hit], hits.pattern[hit]
        if at + name_width(records, record) + name_width(
            patterns, pattern
        ) + 3 * NUMBER_BYTES > len(out):
            return hit, at
        at = put_name(out, at, records, record)
        at = put_number(out, at, hits.start[hit])
        at = put_number(out, at, hits.start[hit] + lengths[pattern])
        at = put_name(out, at, patterns, pattern)
        out[at], out[at + 1], out[at + 3] = _ZERO, _TAB, _NEWLINE
        out[at + 2] = _MINUS if hits.reverse[hit] else _PLUS
        at += 4
    return len(hits.start), at


@inline
def _put_row(out: Bytes, at: int, names: Names, name: int, numbers: Ints) -> int:
    at = put_name(out, at, names, name)
    for number in numbers:
        at = put_number(out, at, number)
    return at


@kernel
def _format_numbers(
    names: Names, named: Ints, numbers: Ints, done: int, out: Bytes
) -> tuple[int, int]:
    at = signed(0)
    for line in range(done, len(named)):
        if at + name_width(names, named[line]) + 1 + NUMBER_BYTES * numbers.shape[1] > len(out):
            return line, at
        at = _put_row(out, at, names, named[line], numbers[line])
        out[at - 1] = _NEWLINE
    return len(named), at


@kernel
def _format_positions(
    hits: Places,
    records: Names,
    names: Names,
    named: Ints,
    numbers: Ints,
    written: Ints,
    done: int,
    out: Bytes,
) -> tuple[int, int]:
    at = signed(0)
    for hit in range(done, len(hits.start)):
        record, line = hits.record[hit], hits.pattern[hit]
        widths = name_width(records, record) + name_width(names, named[line])
        if at + widths + NUMBER_BYTES * (numbers.shape[1] + 2) > len(out):
            return hit, at
        if not written[line]:
            at = _put_row(out, at, names, named[line], numbers[line])
        at = put_name(out, at, records, record)
        out[at - 1], out[at], out[at + 1] = _COLON, _MINUS if hits.reverse[hit] else _PLUS, _COLON
        at = put_number(out, at + 2, hits.start[hit])
        written[line] += 1
        if written[line] == numbers[line, -1]:
            out[at - 1] = _NEWLINE
    return len(hits.start), at
