"""From the alleles of one haplotype to edits, with the rules of `bcftools consensus` 1.16."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import prefetch
from pfp._kernels.jit import inline, kernel
from pfp._model.text import EditedRecord, Edits
from pfp._variants.lines import Kind
from pfp._variants.reference import Segment
from pfp._variants.scanning import CASE_BIT, is_letter


class Outcome(IntEnum):
    """What became of a carried allele: an index into the counts."""

    APPLIED = 0
    OVERLAPPING = 1
    NO_SEQUENCE = 2
    PAST_THE_END = 3
    BARE_STAR = 4  # also counted as applied


class WrongReference(PfpError):
    """A REF allele that the reference does not have. The caller adds the files' names."""


def _stands_for() -> NDArray[np.bool_]:
    """Whether a letter of REF may stand for a letter of the reference."""
    table = np.eye(256, dtype=bool)
    # VCF allows no ambiguity code in REF, so callers write N or one of the code's bases.
    codes = "RAG YCT SCG WAT KGT MAC BCGT DAGT HACT VACG"
    for code, *bases in codes.encode().split():
        table[[*bases, ord("N")], code] = True
    upper = np.frombuffer(bytes(range(256)).upper(), np.uint8)
    return np.ascontiguousarray(table[upper][:, upper])


_STANDS_FOR = _stands_for()
_STAR = ord("*")
_PREFETCH_DISTANCE = 12


class Editor:
    """Makes the records of one haplotype, in order, and counts the outcomes of its alleles."""

    def __init__(self, letters: Bytes) -> None:
        self.counts = np.zeros(len(Outcome), np.int64)
        self._letters = letters
        self._after_insertion = False  # bcftools remembers this from one record to the next

    def edit(self, name: str, segment: Segment, alleles: Ints) -> EditedRecord:
        """Apply the alleles that the haplotype carries on the segment's contig."""
        _, (contig, start, stop), bases = segment
        first, last = np.searchsorted(alleles["position"], (start, stop))
        alleles = alleles[first:last]
        starts, ends, offsets = np.empty((3, len(alleles) + 1), np.int64)
        spelled = np.empty(alleles["alt_length"].sum(), np.uint8)
        edits = Edits(starts, ends, offsets, spelled)
        made, wrong, self._after_insertion = _resolve(
            alleles, self._letters, bases, start, self._after_insertion, edits, self.counts
        )
        if wrong >= 0:
            position, ref_at, _, ref_length, *_ = alleles[wrong].item()
            stated = _excerpt(self._letters[ref_at:][:ref_length])
            found = _excerpt(bases[position - start :][:ref_length])
            raise WrongReference(f"{contig}:{position + 1}: REF is {stated}, but {found} is there")
        offsets = offsets[: made + 1]
        edits = Edits(starts[:made], ends[:made], offsets, spelled[: offsets[-1]])
        return EditedRecord(name, bases, edits)


def _excerpt(bases: Bytes) -> str:
    return bases[:60].tobytes().decode(errors="replace") + ("..." if len(bases) > 60 else "")


@kernel
def _resolve(
    alleles: Ints,
    letters: Bytes,
    bases: Bytes,
    origin: int,
    after_insertion: bool,
    edits: Edits,
    counts: Ints,
) -> tuple[int, int, bool]:
    """Fill `edits`. Returns their number, the allele whose REF is wrong or -1, and the new state.

    The first allele to claim a base wins. But an indel may use the last claimed base as its
    padding, unless an insertion claimed it; the two then make one edit.
    """
    made = size = claimed = 0
    edits.offsets[0] = 0
    for i in range(len(alleles)):
        coming = alleles[min(i + _PREFETCH_DISTANCE, len(alleles) - 1)]
        prefetch(bases, coming.position - origin)
        prefetch(letters, coming.ref_at)
        allele = alleles[i]
        start, kind = allele.position - origin, allele.kind
        symbolic = kind == Kind.SYMBOLIC_DELETION
        padded = kind == Kind.INDEL or (symbolic and allele.span > 1)
        if start >= len(bases):
            counts[Outcome.PAST_THE_END.value] += 1
            continue
        if kind == Kind.NO_SEQUENCE:
            counts[Outcome.NO_SEQUENCE.value] += 1
            continue
        if start < claimed and (start + 1 < claimed or not padded or after_insertion):
            counts[Outcome.OVERLAPPING.value] += 1
            continue
        span = min(allele.span, len(bases) - start)
        claimed = start + span
        if kind == Kind.REFERENCE_BLOCK:
            continue

        joins = made > 0 and edits.ends[made - 1] > start
        current = edits.alleles[size - 1] if joins else bases[start]
        if not symbolic and not _ref_fits(letters, allele.ref_at, bases, start, span, current):
            return made, i, after_insertion
        length = 1 if symbolic else allele.alt_length
        if span < allele.span:
            length = min(length, span)
        after_insertion = length > span

        if joins:
            made -= 1
            size -= 1
        else:
            edits.starts[made] = start
        lower = is_letter(current) and current & CASE_BIT != 0
        for k in range(length):
            edits.alleles[size + k] = _in_case(letters[allele.alt_at + k], lower)
        # bcftools looks for an insertion's padding base after changing ALT's case, but not REF's.
        same_start = edits.alleles[size] == letters[allele.ref_at]
        keeps_first = same_start if after_insertion else padded or symbolic
        if keeps_first:
            edits.alleles[size] = current
        size += length
        edits.ends[made] = claimed
        made += 1
        edits.offsets[made] = size
        counts[Outcome.APPLIED.value] += 1
        counts[Outcome.BARE_STAR.value] += letters[allele.alt_at] == _STAR
    return made, -1, after_insertion


@inline
def _ref_fits(letters: Bytes, at: int, bases: Bytes, start: int, span: int, current: int) -> bool:
    """The first letter may also be `current`, which an earlier allele left in its place."""
    fits = _STANDS_FOR[letters[at], bases[start]] or _STANDS_FOR[letters[at], current]
    for k in range(1, span):
        fits &= _STANDS_FOR[letters[at + k], bases[start + k]]
    return fits


@inline
def _in_case(letter: int, lower: bool) -> int:
    if not is_letter(letter):
        return letter
    return letter | CASE_BIT if lower else letter & ~CASE_BIT
