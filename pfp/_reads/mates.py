"""Pairs of reads: in two files, or as neighbours in one."""

import logging
from collections.abc import Iterator

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.jit import inline, kernel
from pfp._reads.batches import Reads
from pfp._reads.files import ReadFile
from pfp._reads.sam import SamRecords

log = logging.getLogger(__name__)
_SLASH, _COLON, _ONE, _TWO, _FOUR, _ZERO, _A, _SPACE = b"/:1240a "
_MARKS = tuple(b"/._-")
_ADVICE = "if they are in step all the same, add --no-name-check"
_COLLATE = "`samtools collate` brings mates together"


def side_by_side(one: ReadFile, other: ReadFile, *, checks_names: bool) -> Iterator[list[Reads]]:
    """Equally many reads of both files."""
    done = 0
    reads = mates = None
    while True:
        reads, mates = reads or next(one.batches, None), mates or next(other.batches, None)
        if not (reads and mates):
            break
        count = min(reads.size, mates.size)
        left, right = reads.part(0, count), mates.part(0, count)
        every = np.arange(count)
        if checks_names and not (fit := _are_mates(left, every, right, every)).all():
            at = int(fit.argmin())
            raise PfpError(
                f"{one.label} and {other.label} do not pair up: read {done + at + 1:,} is "
                f"{left.name(at)} in one and {right.name(at)} in the other; {_ADVICE}"
            )
        yield [left, right]
        done += count
        reads, mates = (
            batch.part(count, batch.size) if count < batch.size else None
            for batch in (reads, mates)
        )
    if reads or mates:
        short, long = (other, one) if reads else (one, other)
        raise PfpError(f"{short.label} ends after {done:,} reads, but {long.label} goes on")


def interleaved(file: ReadFile, *, checks_names: bool) -> Iterator[list[Reads]]:
    """Batches in which every other read is followed by its mate."""
    done = 0
    for reads in file.batches:
        firsts = np.arange(0, reads.size - 1, 2)
        if checks_names and not (fit := _are_mates(reads, firsts, reads, firsts + 1)).all():
            at = 2 * int(fit.argmin())
            raise PfpError(
                f"{file.label}: reads {done + at + 1:,} and {done + at + 2:,} do not pair up: "
                f"they are {reads.name(at)} and {reads.name(at + 1)}; "
                + (_ADVICE if file.sam_header is None else _COLLATE)
            )
        if reads.size % 2:
            raise PfpError(
                f"{file.label}: read {done + reads.size:,}, {reads.name(reads.size - 1)!r}, "
                "is not followed by its mate"
            )
        done += reads.size
        yield [reads]


def single(file: ReadFile) -> Iterator[list[Reads]]:
    """Reads that were not said to be pairs, with a warning if that will part mates."""
    lone_mates = 0
    for number, reads in enumerate(file.batches):
        if isinstance(reads.originals, SamRecords):
            lone_mates += reads.originals.count_lone_mates()
        elif number == 0 and _look_interleaved(reads):
            log.warning(
                "%s: neighbouring reads are named like mates, but each is filtered by itself; "
                "add --interleaved to keep pairs together",
                file.label,
            )
        yield [reads]
    if lone_mates:
        log.warning(
            "%s: %s paired reads are not next to their mates, so each was filtered by itself; %s",
            file.label, f"{lone_mates:,}", _COLLATE,
        )  # fmt: skip


def _look_interleaved(reads: Reads) -> bool:
    """One pair of names is no sign among many, since single reads are numbered .1, .2, .3."""
    firsts = np.arange(reads.size - 1)
    pairs = _are_mates(reads, firsts, reads, firsts + 1).sum()
    return bool(4 * pairs > reads.size) and not reads.has_empty_name()


def _are_mates(reads: Reads, chosen: Ints, mates: Reads, partners: Ints) -> Ints:
    fit = np.empty(len(chosen), np.bool_)
    _compare_names(
        reads.names, reads.name_offsets, chosen, mates.names, mates.name_offsets, partners, fit
    )
    return fit


@inline
def _numbers_mates(name: Bytes, at: int, other_digit: int) -> bool:
    """Whether name[at] is a mate's number, as in x/1, x.1, x/1;1 or x/1_UMI.

    After a slash the other may be 3 or 4, where index reads lie between. After a colon the number
    must come last, since Illumina's names have the lane between colons.
    """
    low, high, mark = min(name[at], other_digit), max(name[at], other_digit), name[max(at - 1, 0)]
    if at < 2 or low != _ONE or high > (_FOUR if mark == _SLASH else _TWO):
        return False
    if at + 1 == len(name):
        return mark in _MARKS or mark == _COLON
    goes_on = np.uint8(name[at + 1] - _ZERO) < 10 or np.uint8((name[at + 1] | _SPACE) - _A) < 26
    return mark in _MARKS and not goes_on


@kernel
def _compare_names(
    names: Bytes,
    offsets: Ints,
    chosen: Ints,
    other_names: Bytes,
    other_offsets: Ints,
    partners: Ints,
    fit: Ints,
) -> None:
    """Mates have the same name, but for one number."""
    for pair in range(len(fit)):
        one = names[offsets[chosen[pair]] : offsets[chosen[pair] + 1]]
        other = other_names[other_offsets[partners[pair]] : other_offsets[partners[pair] + 1]]
        differences, last = 0, 0
        for at in range(min(len(one), len(other))):
            if one[at] != other[at]:
                differences, last = differences + 1, at
        fit[pair] = len(one) == len(other) and (
            differences == 0 or (differences == 1 and _numbers_mates(one, last, other[last]))
        )
