"""From the alleles of one haplotype to edits, with the rules of `bcftools consensus` 1.24."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import prefetch
from pfp._kernels.jit import inline, kernel
from pfp._model.text import EditedRecord, Edits
from pfp._variants.alleles import Kind
from pfp._variants.reference import Segment
from pfp._variants.scanning import CASE_BIT, is_letter, same_letter


class Outcome(IntEnum):
    """What became of a carried allele: an index into the counts."""

    APPLIED = 0
    OVERLAPPING = 1
    NO_SEQUENCE = 2
    NO_LENGTH = 3
    NO_CHANGE = 4
    PAST_THE_END = 5
    BARE_STAR = 6


class WrongReference(PfpError):
    """A REF allele that the reference does not have. The caller adds the files' names."""

    def __init__(self, message: str, ref_at: int) -> None:
        super().__init__(message)
        self.ref_at = ref_at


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
        if first:
            before = alleles[:first]
            reaching = before[before["position"] + before["span"] > start]
            alleles = np.concatenate((reaching, alleles[first:last]))
        else:
            alleles = alleles[:last]
        starts, ends, offsets = np.empty((3, len(alleles) + 1), np.int64)
        inserted = np.empty(alleles["alt_length"].sum(), np.uint8)
        edits = Edits(starts, ends, offsets, inserted)
        made, wrong, self._after_insertion = _resolve(
            alleles, self._letters, bases, start, self._after_insertion, edits, self.counts
        )
        if wrong >= 0:
            position, ref_at, _, ref_length, *_ = alleles[wrong].item()
            cut = max(start - position, 0)
            stated = _excerpt(self._letters[ref_at:][cut:ref_length])
            found = _excerpt(bases[position + cut - start :][: ref_length - cut])
            place = f"{contig}:{position + cut + 1}"
            raise WrongReference(f"{place}: REF is {stated}, but {found} is there", ref_at)
        offsets = offsets[: made + 1]
        edits = Edits(starts[:made], ends[:made], offsets, inserted[: offsets[-1]])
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
    padding, unless an insertion claimed it; the two then make one edit. Of an allele that starts
    before the bases, REF and ALT lose as many letters as lie outside.
    """
    made = size = 0
    claimed = -origin - 1
    after_snp = False
    edits.offsets[0] = 0
    for i in range(len(alleles)):
        coming = alleles[min(i + _PREFETCH_DISTANCE, len(alleles) - 1)]
        prefetch(bases, coming.position - origin)
        prefetch(letters, coming.ref_at)
        allele = alleles[i]
        start, kind = allele.position - origin, allele.kind
        symbolic = kind == Kind.SYMBOLIC_DELETION
        padded = kind == Kind.INDEL or symbolic
        is_star = letters[allele.alt_at] == _STAR
        if start >= len(bases):
            counts[Outcome.PAST_THE_END.value] += 1
            continue
        if kind == Kind.NO_SEQUENCE:
            counts[Outcome.NO_SEQUENCE.value] += 1
            continue
        if symbolic and allele.span == 1:
            counts[Outcome.NO_LENGTH.value] += 1
            continue
        overlaps = start < claimed and (start + 1 < claimed or not padded or after_insertion)
        if overlaps or (is_star and start < 0):
            counts[Outcome.OVERLAPPING.value] += 1
            continue
        claimed = min(start + allele.span, len(bases))
        if kind == Kind.REFERENCE_BLOCK:
            continue

        joins = made > 0 and edits.ends[made - 1] > start
        cut = max(-start, 0)
        if joins and size == 0:  # the base that would pad this allele lies before the bases
            joins, cut = False, 1
        length = max((1 if symbolic else allele.alt_length) - cut, 0)
        ref_at, alt_at = allele.ref_at + cut, allele.alt_at + cut
        start += cut
        span = claimed - start
        current = edits.alleles[size - 1] if joins else bases[min(start, len(bases) - 1)]
        if span and not symbolic and not _ref_fits(letters, ref_at, bases, start, span, current):
            return made, i, after_insertion
        if span < allele.span - cut:
            length = min(length, span)
        after_insertion = length > span

        if joins:
            made -= 1
            size -= 1
        else:
            edits.starts[made] = start
        lower = is_letter(current) and current & CASE_BIT != 0
        for k in range(length):
            edits.alleles[size + k] = _in_case(letters[alt_at + k], lower)
        if length:
            # bcftools looks for an insertion's padding after changing ALT's case, but not REF's.
            if edits.alleles[size] == letters[ref_at] if after_insertion else padded:
                edits.alleles[size] = current
            if joins and after_snp and not same_letter(edits.alleles[size], current):
                counts[Outcome.APPLIED.value] -= 1
                counts[Outcome.OVERLAPPING.value] += 1

        changes = length != span or (length > 0 and not same_letter(edits.alleles[size], current))
        for k in range(1, 0 if changes else length):
            changes |= not same_letter(edits.alleles[size + k], bases[start + k])
        outcome = Outcome.APPLIED if changes else Outcome.NO_CHANGE
        counts[Outcome.BARE_STAR.value if is_star else outcome.value] += 1
        after_snp = changes and length == span == 1 and not is_star
        size += length
        edits.ends[made] = claimed
        made += 1
        edits.offsets[made] = size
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
