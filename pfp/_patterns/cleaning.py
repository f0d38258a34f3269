"""Sequences as people type and paste them: in quotes, in triplets, or between 5' and 3'."""

import re

from pfp._readers.decoding import decode_name

_QUOTES = "\"'`\xb4\u02b9\u02bc\u2018\u2019\u201c\u201d\u201e\u2032"  # with primes and look-alikes
_PADDING = re.compile(r"[\s\xad\u200b\ufeff]+")
_DASHES = r"[-\u2010-\u2015\u2212]*"
_FIRST_END = re.compile(rf"([53])(?:[{_QUOTES}]+|(?=-)){_DASHES}")
_LAST_END = re.compile(rf"{_DASHES}(?:(?<=-)([53])|([53])[{_QUOTES}]+)[{_QUOTES},;]*\Z")
_LONGEST_END = 16


def clean_pattern(pattern: bytes) -> bytes:
    """The sequence alone, from 5' to 3'. What is no mere notation stays, and so does the case."""
    if pattern.isalpha():
        return pattern
    text = _PADDING.sub("", decode_name(pattern)).lstrip(_QUOTES + ",;")
    is_backwards = False
    if first := _FIRST_END.match(text):
        text, is_backwards = text[first.end() :], first[1] == "3"
    if last := _LAST_END.search(text, max(len(text) - _LONGEST_END, 0)):
        text, is_backwards = text[: last.start()], is_backwards or "5" in last.groups()
    text = text.strip(_QUOTES + ",;")
    return (text[::-1] if is_backwards else text).encode()
