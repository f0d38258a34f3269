"""Kernels that tell what each ALT allele of a VCF line does to the reference."""

from enum import IntEnum

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.jit import inline, subroutine
from pfp._variants.scanning import (
    field_end,
    find_key,
    is_letter,
    read_number,
    same_letter,
    starts_with,
)

# One ALT allele of one line. It replaces `span` reference bases from `position`, counted from 0.
ALLELE = np.dtype(
    [
        ("position", np.int64),
        ("ref_at", np.int64),  # where REF and ALT lie among the letters
        ("alt_at", np.int64),
        ("ref_length", np.int32),
        ("alt_length", np.int32),
        ("span", np.int32),
        ("kind", np.int32),
    ]
)


class Kind(IntEnum):
    REPLACEMENT = 0
    INDEL = 1  # an insertion or deletion whose REF and ALT begin with the same padding base
    SYMBOLIC_DELETION = 2
    REFERENCE_BLOCK = 3
    NO_SEQUENCE = 4  # other symbolic alleles, and breakends


_COMMA, _SEMICOLON, _STAR, _MINUS, _PLUS = b",;*-+"
_MAX_SPAN = 2**31 - 1
_END, _SVLEN, _DEL, _DEL_SUBTYPE, _CN0, _ANY, _NON_REF = (
    np.frombuffer(word, np.uint8)
    for word in (b"END=", b"SVLEN=", b"<DEL>", b"<DEL:", b"<CN0>", b"<*>", b"<NON_REF>")
)


@subroutine
def describe_alleles(
    text: Bytes, ref: int, alt: int, info: int, position: int, ref_at: int, rows: Ints
) -> int:
    """Fill a row for each ALT allele. Returns their number, or -1 if an allele is empty.

    `ref`, `alt` and `info` are where these columns start.
    """
    ref_length = alt - ref - 1
    count = 0
    while count == 0 or text[alt - 1] == _COMMA:
        alt_length = field_end(text, alt, _COMMA) - alt
        if alt_length == 0 or ref_length == 0:
            return -1
        kind = _classify(text, ref, ref_length, alt, alt_length)
        span = 0 if kind <= Kind.INDEL else _span_by_end(text, info, position)
        if kind == Kind.SYMBOLIC_DELETION:
            own = _svlen(text, info, count)
            if own > 0:
                # END belongs to the longest of a line's alleles.
                is_alone = count == 0 and text[alt + alt_length] != _COMMA
                span = max(span, own + 1) if is_alone else own + 1
        allele = rows[count]
        allele.position = position
        allele.ref_at = ref_at
        allele.alt_at = ref_at + alt - ref
        allele.ref_length = ref_length
        allele.alt_length = alt_length
        allele.span = min(max(span, ref_length), _MAX_SPAN)
        allele.kind = kind.value
        alt += alt_length + 1
        count += 1
    return count


@inline
def _span_by_end(text: Bytes, info: int, position: int) -> int:
    key = find_key(text, info, _END, _SEMICOLON)
    return read_number(text, key + len(_END))[0] - position if key >= 0 else 0


@subroutine
def _svlen(text: Bytes, info: int, allele: int) -> int:
    """The SVLEN of an ALT allele without its sign, or -1. Before VCF 4.4 it was negative."""
    at = find_key(text, info, _SVLEN, _SEMICOLON)
    if at < 0:
        return -1
    end = field_end(text, at, _SEMICOLON)
    at += len(_SVLEN)
    for _ in range(allele):
        at = field_end(text, at, _COMMA) + 1
        if at >= end:
            return -1
    at += text[at] == _MINUS or text[at] == _PLUS
    return read_number(text, at)[0]


@subroutine
def _classify(text: Bytes, ref: int, ref_length: int, alt: int, alt_length: int) -> Kind:
    if alt_length == 1 and text[alt] == _STAR:
        return Kind.REPLACEMENT
    if (
        starts_with(text, alt, _DEL)
        or starts_with(text, alt, _DEL_SUBTYPE)
        or starts_with(text, alt, _CN0)
    ):
        return Kind.SYMBOLIC_DELETION
    if starts_with(text, alt, _ANY) or starts_with(text, alt, _NON_REF):
        return Kind.REFERENCE_BLOCK
    for i in range(alt, alt + alt_length):
        if not is_letter(text[i]):
            return Kind.NO_SEQUENCE
    if ref_length == alt_length or text[ref] != text[alt]:
        return Kind.REPLACEMENT
    # In an indel the shorter allele is a prefix of the longer one, followed by a suffix of it.
    shorter = min(ref_length, alt_length)
    shared = 0
    while shared < shorter and same_letter(text[ref + shared], text[alt + shared]):
        shared += 1
    for back in range(1, shorter - shared + 1):
        if not same_letter(text[ref + ref_length - back], text[alt + alt_length - back]):
            return Kind.REPLACEMENT
    return Kind.INDEL
