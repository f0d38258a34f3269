"""Kernels that decode VCF lines into alleles and the haplotypes that carry them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy, load_word, signed
from pfp._kernels.jit import kernel, subroutine
from pfp._variants.alleles import describe_alleles
from pfp._variants.scanning import (
    NEWLINE,
    TAB,
    field_end,
    find_key,
    line_end,
    next_column,
    read_number,
)

NO_GENOTYPE = 255  # as the fewest alleles of a sample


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


class Samples(NamedTuple):
    """The samples of one file, and their columns among the `total` of all files."""

    roles: Bytes
    columns: Ints
    total: int


class Tallies(NamedTuple):
    """One entry for each sample."""

    ploidy: Ints  # the most alleles in a genotype that is not wholly missing
    missing: Ints  # genotypes with a missing allele
    unphased: Ints  # lines where it is unphased and mixed, and no tallied earlier column is


class Calls(NamedTuple):
    """Haplotype slots[i] carries alleles[carried[i]]. A slot is copy * total + column."""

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
            "sample",
            "first_pos",
            "last_pos",
            "sites",
            "without_gt",
            "alleles",
            "letters",
            "calls",
        )
    ]
)

_SPACE, _COLON, _DOT, _BAR, _SLASH, _ANGLE = b" :.|/<"
_TWO_PHASED_REFS = np.frombuffer(b"0|0\t0|0\t", np.uint64)[0]
_TWO_UNPHASED_REFS = np.frombuffer(b"0/0\t0/0\t", np.uint64)[0]
_GT = np.frombuffer(b"GT", np.uint8)


@kernel
def decode_contig(
    text: Bytes,
    name_length: int,
    bounds: Ints,
    samples: Samples,
    tallies: Tallies,
    fewest: Bytes,
    calls: Calls,
    cursors: Ints,
) -> Fault:
    """Decode the lines from the cursor on that share the first one's CHROM.

    Only sites that overlap one of the sorted `bounds` count, and only those that a kept sample
    carries are stored. `fewest` falls to the fewest alleles in each sample's genotypes.
    `text` ends with a newline. After a fault the cursor is at the start of the faulty line.
    """
    cursor = cursors[0]
    first_line = cursor.at
    region = 0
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
        while region < len(bounds) and bounds[region, 1] < pos:
            region += 1
        if region < len(bounds) and (
            bounds[region, 0] < pos
            or bounds[region, 0] < _site_end(text, at + 1, pos - 1, calls.alleles[cursor.alleles :])
        ):
            fault = _decode_site(text, at + 1, pos - 1, samples, tallies, fewest, calls, cursors)
            if fault != Fault.NONE:
                return fault
            cursor.sites += 1
        else:
            cursor.at = line_end(text, at)
    return Fault.NONE


@subroutine
def _site_end(text: Bytes, at: int, position: int, scratch: Ints) -> int:
    """Where the longest allele of a line ends. `at` is its ID column."""
    ref = next_column(text, at)
    alt = next_column(text, ref)
    span = alt - ref - 1
    if text[field_end(text, alt, _ANGLE)] == _ANGLE:
        info = next_column(text, next_column(text, next_column(text, alt)))
        for i in range(describe_alleles(text, ref, alt, info, position, signed(0), scratch)):
            span = max(span, scratch[i].span)
    return position + span


@subroutine
def _decode_site(
    text: Bytes,
    at: int,
    position: int,
    samples: Samples,
    tallies: Tallies,
    fewest: Bytes,
    calls: Calls,
    cursors: Ints,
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
        cursor.without_gt += 1
        cursor.at = line_end(text, genotypes)
        return Fault.NONE
    fields_before = 0
    for i in range(keys, gt_key):
        fields_before += text[i] == _COLON
    alt_count = 0
    if quality - alt != 2 or text[alt] != _DOT:
        drafts = calls.alleles[cursor.alleles :]
        alt_count = describe_alleles(text, ref, alt, info, position, cursor.letters, drafts)
        if alt_count < 0:
            return Fault.EMPTY_ALLELE
    calls_before = cursor.calls
    fault = _decode_genotypes(
        text, genotypes, fields_before, alt_count, samples, tallies, fewest, calls, cursors
    )
    if cursor.calls > calls_before:
        copy(calls.letters, cursor.letters, text, ref, quality - ref)
        cursor.letters += quality - ref
        cursor.alleles += alt_count
    return fault


@subroutine
def _decode_genotypes(
    text: Bytes,
    at: int,
    fields_before: int,
    alt_count: int,
    samples: Samples,
    tallies: Tallies,
    fewest: Bytes,
    calls: Calls,
    cursors: Ints,
) -> Fault:
    """Decode the sample columns from `at`, and move the cursor to the line's end."""
    cursor = cursors[0]
    roles, ploidy = samples.roles, tallies.ploidy
    stored = cursor.calls
    first_unphased = -1
    sample = 0
    while sample < len(roles):
        # Nearly all of a large panel is homozygous for the reference: pass two samples a step.
        while sample + 2 < len(roles) and at + 8 < len(text) and fields_before == 0:
            word = load_word(text, at)
            if word != _TWO_PHASED_REFS and word != _TWO_UNPHASED_REFS:
                break
            if fewest[sample] != 2 or fewest[sample + 1] != 2:
                break
            at += 8
            sample += 2
        if text[at] == NEWLINE:
            return Fault.TOO_FEW_COLUMNS
        cursor.sample = sample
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
            elif allele > 0 and alt_count > 0 and roles[sample] != Role.IGNORED:
                if allele > alt_count:
                    return Fault.UNKNOWN_ALLELE
                if roles[sample] == Role.KEPT:
                    calls.carried[stored] = cursor.alleles + allele - 1
                    calls.slots[stored] = copies * samples.total + samples.columns[sample]
                    stored += 1
            mixed |= copies > 0 and allele != previous
            previous = allele
            copies += 1
            if text[at] != _BAR and text[at] != _SLASH:
                break
            unphased |= text[at] == _SLASH
            at += 1
        if missing < copies:
            ploidy[sample] = max(ploidy[sample], copies)
            fewest[sample] = min(fewest[sample], copies)
        if missing:
            tallies.missing[sample] += 1
        if (
            unphased
            and mixed
            and roles[sample] != Role.IGNORED
            and (first_unphased < 0 or samples.columns[sample] < samples.columns[first_unphased])
        ):
            first_unphased = sample
        if text[at] > _SPACE and text[at] != _COLON:
            return Fault.BAD_GENOTYPE
        at = next_column(text, at)
        sample += 1
    while text[at] != NEWLINE:
        if text[at] > _SPACE:
            return Fault.TOO_MANY_COLUMNS
        at += 1
    if first_unphased >= 0:
        tallies.unphased[first_unphased] += 1
    cursor.at = at
    cursor.calls = stored
    return Fault.NONE
