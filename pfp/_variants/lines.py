"""Kernels that decode VCF lines into alleles and the haplotypes that carry them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, load_word
from pfp._kernels.jit import kernel, subroutine
from pfp._variants.scanning import (
    NEWLINE,
    TAB,
    field_end,
    find_key,
    is_letter,
    line_end,
    next_column,
    read_number,
    same_letter,
    spells,
)

# One ALT allele of one line. It replaces `span` reference bases from `position`, counted from 0.
ALLELE = np.dtype(
    [
        ("position", np.int64),
        ("ref_at", np.int64),  # where REF and ALT are spelled among the letters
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


class Fault(IntEnum):
    NONE = 0
    TOO_FEW_COLUMNS = 1
    TOO_MANY_COLUMNS = 2
    BAD_POSITION = 3
    UNSORTED = 4
    EMPTY_ALLELE = 5
    BAD_GENOTYPE = 6
    UNKNOWN_ALLELE = 7


class Role(IntEnum):
    """What becomes of a sample's genotypes."""

    IGNORED = 0
    TALLIED = 1
    KEPT = 2


class Tallies(NamedTuple):
    """One entry for each sample column."""

    ploidy: Ints  # the most alleles in a genotype that is not wholly missing
    missing: Ints  # genotypes with a missing allele
    unphased: Ints  # lines where this is the first tallied column that is unphased and mixed


class Calls(NamedTuple):
    """Haplotype slots[i] carries alleles[carried[i]]. A slot is copy * columns + column."""

    alleles: Ints
    letters: Bytes
    carried: Ints
    slots: Ints


# A kernel's progress through the lines of one contig.
CURSOR = np.dtype(
    [
        (name, np.int64)
        for name in (
            "at",
            "column",
            "first_pos",
            "last_pos",
            "sites",
            "alleles",
            "letters",
            "calls",
        )
    ]
)

_SPACE, _COLON, _COMMA, _SEMICOLON, _DOT, _BAR, _SLASH, _STAR = b" :,;.|/*"
_MAX_SPAN = 2**31 - 1
_TWO_PHASED_REFS = np.frombuffer(b"0|0\t0|0\t", np.uint64)[0]
_TWO_UNPHASED_REFS = np.frombuffer(b"0/0\t0/0\t", np.uint64)[0]
_END, _GT, _DEL, _DEL_SUBTYPE, _CN0, _ANY, _NON_REF = (
    np.frombuffer(word, np.uint8)
    for word in (b"END=", b"GT", b"<DEL>", b"<DEL:", b"<CN0>", b"<*>", b"<NON_REF>")
)


@kernel
def decode_contig(
    text: Bytes,
    name_length: int,
    start: int,
    stop: int,
    roles: Bytes,
    tallies: Tallies,
    calls: Calls,
    cursors: Ints,
) -> Fault:
    """Decode the lines from the cursor on that share the first one's CHROM.

    Only sites in [start, stop) count, and only those that a kept column carries are stored.
    `text` ends with a newline. After a fault the cursor is at the start of the faulty line.
    """
    cursor = cursors[0]
    first_line = cursor.at
    while cursor.at < len(text):
        line = cursor.at
        if text[line] <= _SPACE:
            cursor.at += 1
            continue
        for i in range(name_length + 1):
            if text[line + i] != text[first_line + i]:
                return Fault.NONE
        pos, at = read_number(text, next_column(text, line))
        if text[at] != TAB or pos < 0:
            return Fault.TOO_FEW_COLUMNS if text[at] == NEWLINE else Fault.BAD_POSITION
        if line == first_line:
            cursor.first_pos = pos
        elif pos < cursor.last_pos:
            return Fault.UNSORTED
        cursor.last_pos = pos
        if start < pos <= stop:
            fault = _decode_site(text, at + 1, pos - 1, roles, tallies, calls, cursors)
            if fault != Fault.NONE:
                return fault
            cursor.sites += 1
        else:
            cursor.at = line_end(text, at)
    return Fault.NONE


@subroutine
def _decode_site(
    text: Bytes, at: int, position: int, roles: Bytes, tallies: Tallies, calls: Calls, cursors: Ints
) -> Fault:
    """Decode a line from its ID column on, and move the cursor to its end."""
    cursor = cursors[0]
    ref = next_column(text, at)
    alt = next_column(text, ref)
    quality = next_column(text, alt)
    info = next_column(text, next_column(text, quality))
    keys = next_column(text, info)
    genotypes = next_column(text, keys)
    if text[genotypes] == NEWLINE:
        return Fault.TOO_FEW_COLUMNS
    gt_key = find_key(text, keys, _GT, _COLON)
    if gt_key < 0:
        cursor.at = line_end(text, genotypes)
        return Fault.NONE
    fields_before = 0
    for i in range(keys, gt_key):
        fields_before += text[i] == _COLON
    alt_count = 0
    if quality - alt != 2 or text[alt] != _DOT:
        alt_count = _describe_alleles(text, ref, alt, info, position, calls, cursors)
        if alt_count < 0:
            return Fault.EMPTY_ALLELE
    calls_before = cursor.calls
    fault = _decode_genotypes(
        text, genotypes, fields_before, alt_count, roles, tallies, calls, cursors
    )
    if cursor.calls > calls_before:
        copy(calls.letters, cursor.letters, text, ref, quality - ref)
        cursor.letters += quality - ref
        cursor.alleles += alt_count
    return fault


@subroutine
def _describe_alleles(
    text: Bytes, ref: int, alt: int, info: int, position: int, calls: Calls, cursors: Ints
) -> int:
    """Draft a row for each ALT allele after the stored ones. Their number, or -1 for a gap."""
    cursor = cursors[0]
    ref_length = alt - ref - 1
    span = ref_length
    end_key = find_key(text, info, _END, _SEMICOLON)
    if end_key >= 0:
        end, _ = read_number(text, end_key + len(_END))
        if end > position:
            span = min(end - position, _MAX_SPAN)
    count = 0
    while count == 0 or text[alt - 1] == _COMMA:
        alt_length = field_end(text, alt, _COMMA) - alt
        if alt_length == 0 or ref_length == 0:
            return -1
        kind = _classify(text, ref, ref_length, alt, alt_length)
        allele = calls.alleles[cursor.alleles + count]
        allele.position = position
        allele.ref_at = cursor.letters
        allele.alt_at = cursor.letters + alt - ref
        allele.ref_length = ref_length
        allele.alt_length = alt_length
        allele.span = min(span, ref_length) if kind <= Kind.INDEL else span
        allele.kind = kind.value
        alt += alt_length + 1
        count += 1
    return count


@subroutine
def _classify(text: Bytes, ref: int, ref_length: int, alt: int, alt_length: int) -> Kind:
    if alt_length == 1 and text[alt] == _STAR:
        return Kind.REPLACEMENT
    if spells(text, alt, _DEL) or spells(text, alt, _DEL_SUBTYPE) or spells(text, alt, _CN0):
        return Kind.SYMBOLIC_DELETION
    if spells(text, alt, _ANY) or spells(text, alt, _NON_REF):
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


@subroutine
def _decode_genotypes(
    text: Bytes,
    at: int,
    fields_before: int,
    alt_count: int,
    roles: Bytes,
    tallies: Tallies,
    calls: Calls,
    cursors: Ints,
) -> Fault:
    """Decode the sample columns from `at`, and move the cursor to the line's end."""
    cursor = cursors[0]
    columns, ploidy = len(roles), tallies.ploidy
    stored = cursor.calls
    unphased_seen = False
    column = 0
    while column < columns:
        # Nearly all of a large panel is homozygous for the reference: pass two samples a step.
        while column + 2 < columns and at + 8 < len(text) and fields_before == 0:
            word = load_word(text, at)
            if word != _TWO_PHASED_REFS and word != _TWO_UNPHASED_REFS:
                break
            if ploidy[column] < 2 or ploidy[column + 1] < 2:
                break
            at += 8
            column += 2
        if text[at] == NEWLINE:
            return Fault.TOO_FEW_COLUMNS
        cursor.column = column
        for _ in range(fields_before):
            at = field_end(text, at, _COLON)
            at += text[at] == _COLON
        at += text[at] == _BAR or text[at] == _SLASH  # VCF 4.4 may phase the first allele
        copies = missing = 0
        unphased = mixed = False
        previous = 0
        while True:
            allele, at = read_number(text, at)
            if allele < 0:
                if text[at] != _DOT and fields_before == 0:
                    return Fault.BAD_GENOTYPE
                at += text[at] == _DOT
                missing += 1
            elif allele > 0 and alt_count > 0 and roles[column] != Role.IGNORED:
                if allele > alt_count:
                    return Fault.UNKNOWN_ALLELE
                if roles[column] == Role.KEPT:
                    calls.carried[stored] = cursor.alleles + allele - 1
                    calls.slots[stored] = copies * columns + column
                    stored += 1
            mixed |= copies > 0 and allele != previous
            previous = allele
            copies += 1
            if text[at] != _BAR and text[at] != _SLASH:
                break
            unphased |= text[at] == _SLASH
            at += 1
        if missing < copies:
            ploidy[column] = max(ploidy[column], copies)
        if missing:
            tallies.missing[column] += 1
        if unphased and mixed and not unphased_seen and roles[column] != Role.IGNORED:
            tallies.unphased[column] += 1
            unphased_seen = True
        if text[at] > _SPACE and text[at] != _COLON:
            return Fault.BAD_GENOTYPE
        at = next_column(text, at)
        column += 1
    while text[at] != NEWLINE:
        if text[at] > _SPACE:
            return Fault.TOO_MANY_COLUMNS
        at += 1
    cursor.at = at
    cursor.calls = stored
    return Fault.NONE
