"""Small kernels that find their way in tab-separated lines. The text ends with a newline."""

import numpy as np

from pfp._base.types import Bytes
from pfp._kernels.intrinsics import load_word
from pfp._kernels.jit import inline, subroutine

TAB, NEWLINE = b"\t\n"
CASE_BIT = 0x20
_ZERO, _EQUALS, _SMALL_A, _SMALL_Z = b"0=az"
_MAX_DIGITS = 18
_ONES, _HIGH_BITS = np.uint64(0x0101010101010101), np.uint64(0x8080808080808080)
_NEWLINES = _ONES * np.uint64(NEWLINE)


@inline
def read_number(text: Bytes, at: int) -> tuple[int, int]:
    """The digits at `at` as a number, or -1 if there are none; and where they end."""
    value, end = 0, at
    while _ZERO <= text[end] <= _ZERO + 9 and end - at < _MAX_DIGITS:
        value = value * 10 + (text[end] - _ZERO)
        end += 1
    return (value if end > at else -1), end


@inline
def field_end(text: Bytes, at: int, separator: int) -> int:
    while text[at] != separator and text[at] != TAB and text[at] != NEWLINE:
        at += 1
    return at


@inline
def next_column(text: Bytes, at: int) -> int:
    """Where the next column starts. It never passes the line's end."""
    at = field_end(text, at, TAB)
    return at + (text[at] == TAB)


@inline
def line_end(text: Bytes, at: int) -> int:
    while at + 8 < len(text):
        word = load_word(text, at) ^ _NEWLINES
        if (word - _ONES) & ~word & _HIGH_BITS:  # it has a zero byte
            break
        at += 8
    while text[at] != NEWLINE:
        at += 1
    return at


@subroutine
def find_key(text: Bytes, at: int, key: Bytes, separator: int) -> int:
    """Where the column at `at` has a field that is `key`, or begins with it if it is KEY=."""
    while True:
        end = field_end(text, at, separator)
        if starts_with(text, at, key) and (end - at == len(key) or key[-1] == _EQUALS):
            return at
        if text[end] != separator:
            return -1
        at = end + 1


@inline
def starts_with(text: Bytes, at: int, word: Bytes) -> bool:
    i = 0
    while i < len(word) and same_letter(text[at + i], word[i]):
        i += 1
    return i == len(word)


@inline
def same_letter(one: int, other: int) -> bool:
    return one == other or (one ^ other == CASE_BIT and is_letter(one))


@inline
def is_letter(symbol: int) -> bool:
    return _SMALL_A <= symbol | CASE_BIT <= _SMALL_Z
