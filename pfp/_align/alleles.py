"""Which alignments are hits, where they end, and the alleles that they name."""

import hashlib
from typing import NamedTuple

import numpy as np

from pfp._align.differences import Gaps, cigar, differences
from pfp._align.extension import Extensions
from pfp._align.following import Aligned
from pfp._align.options import LEAST_CUT_HIT, HitOptions
from pfp._align.queries import Queries
from pfp._align.rows import MATCH, MISMATCH
from pfp._base.types import Ints
from pfp._search.backward import Matches

NAME_DIGITS = 16
ROUNDING = 1e-9  # so that 4 of 5 are at least 80 percent
# An allele as it is aligned with one part of one query.
ALIGNMENT = np.dtype(
    [
        *((name, np.int64) for name in ("query", "query_start", "query_end", "query_length")),
        *((name, np.int64) for name in ("length", "matches", "columns", "score")),
        *((name, object) for name in ("allele", "cigar", "differences", "sequence")),
    ]
)


class Alleles(NamedTuple):
    alignments: Ints  # of ALIGNMENT
    matches: Matches  # the rows of a string that holds the allele, or its reverse complement
    shifts: Ints  # where in that string it begins
    are_reversed: bool


def accepted(queries: Queries, aligned: Aligned, options: HitOptions, min_scores: Ints) -> Alleles:
    entries = aligned.branches.entries
    left, right = aligned.left.entries.copy(), aligned.right.entries.copy()
    holds = left["score"] + right["score"] >= min_scores[entries["query"]]
    holds &= _settle_tails(left, right, options.min_identity)
    found = np.zeros(len(entries), ALIGNMENT)
    found["query"], found["query_length"] = entries["query"], queries.lengths[entries["query"]]
    middle = entries["query_start"] - queries.offsets[entries["query"]]
    found["query_start"] = middle - left["query_span"]
    found["query_end"] = middle + right["query_span"]
    found["length"] = left["text_span"] + right["text_span"]
    for name in ("matches", "columns", "score"):
        found[name] = left[name] + right[name]
    is_cut = (left["ends_record"] | right["ends_record"] > 0) & (found["length"] >= LEAST_CUT_HIT)
    kept = np.flatnonzero(holds & (is_cut | (coverage(found) + ROUNDING >= options.min_coverage)))
    found, entries, left, right = (array.take(kept) for array in (found, entries, left, right))

    begins = entries["begin"] + entries["start"] - left["text_span"]
    spans = zip(begins.tolist(), (begins + found["length"]).tolist(), strict=True)
    sequences = [aligned.branches.text[begin:end] for begin, end in spans]
    found["allele"] = [hashlib.sha256(each.data).hexdigest()[:NAME_DIGITS] for each in sequences]
    if options.sequences:
        found["sequence"] = [each.tobytes().decode("latin-1") for each in sequences]
    if options.cigars or options.differences:
        gaps = _gaps(Extensions(left, aligned.left.gaps), Extensions(right, aligned.right.gaps))
    if options.cigars:
        found["cigar"] = list(map(cigar, gaps, found["columns"].tolist()))
    if options.differences:
        places = (entries["query_start"] - left["query_span"]).tolist()
        each = zip(places, found["query_start"].tolist(), sequences, gaps, strict=True)
        found["differences"] = [differences(queries, *arguments) for arguments in each]
    if aligned.has_own_rows:
        shifts = entries["start"] - left["text_span"]
    else:
        shifts = entries["length"] - entries["start"] - right["text_span"]
    matches = aligned.branches._replace(entries=entries).matches()
    return Alleles(found, matches, shifts, not aligned.has_own_rows)


def coverage(alignments: Ints) -> Ints:
    return 100 * (alignments["query_end"] - alignments["query_start"]) / alignments["query_length"]


def identity(alignments: Ints) -> Ints:
    return 100 * alignments["matches"] / alignments["columns"]


def _settle_tails(left: Ints, right: Ints, min_identity: float) -> Ints:
    """Make the tails part of the extensions: both, or else the better, or else none, whichever
    first keeps the identity. Returns where any choice does.
    """

    def identity_with(on_left: int, on_right: int) -> Ints:
        matches, columns = (
            left[own] + right[own] + on_left * left[tail] + on_right * right[tail]
            for own, tail in (("matches", "tail_matches"), ("columns", "tail"))
        )
        return 100 * matches / np.maximum(columns, 1) + ROUNDING

    both = identity_with(1, 1) >= min_identity
    only_left = identity_with(1, 0) * (left["tail"] > 0)
    only_right = identity_with(0, 1) * (right["tail"] > 0)
    takes_left = both | (only_left >= np.maximum(only_right, min_identity))
    takes_right = both | (~takes_left & (only_right >= min_identity))
    holds = takes_left | takes_right | (identity_with(0, 0) >= min_identity)
    for side, takes in ((left, takes_left), (right, takes_right)):
        tail, matches = side["tail"] * takes, side["tail_matches"] * takes
        side["ends_record"] *= tail == side["tail"]
        side["matches"] += matches
        side["score"] += (MATCH + MISMATCH) * matches - MISMATCH * tail
        for name in ("columns", "query_span", "text_span"):
            side[name] += tail
    return holds


def _gaps(left: Extensions, right: Extensions) -> list[Gaps]:
    """The left extension was made on the other strand, so its gaps are mirrored."""
    every: list[Gaps] = []
    bounds = (side.entries[["first_gap", "last_gap"]].tolist() for side in (left, right))
    for middle, on_left, on_right in zip(left.entries["columns"].tolist(), *bounds, strict=True):
        before, after = left.gaps[slice(*on_left)].tolist(), right.gaps[slice(*on_right)].tolist()
        gaps = [(middle - column - abs(length), length) for column, length in before]
        every.append(sorted(gaps + [(middle + column, length) for column, length in after]))
    return every
