"""Extending an alignment along a branch, as far as its score is best.

Alleles differ little, so most of the way is exact matches, compared eight letters at a time.
Substitutions between two of them are counted along the diagonal. Only the rest needs a band.
"""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from pfp._align.banded import (
    ANCHOR,
    ANCHORED,
    ENDED,
    OUT_OF_TEXT,
    Band,
    best_cell,
    new_band,
    trace_back,
)
from pfp._align.branches import RECORD_END, Branches
from pfp._align.options import SHORT_TAIL
from pfp._align.queries import Queries
from pfp._align.rows import MATCH, MISMATCH
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import load_word, signed, trailing_zeros
from pfp._kernels.jit import inline, kernel

_UNGAPPED_DROP = 14  # the cost of two gaps, which could do better
_LEAST_DROP = 30
_LEAST_STEP, _FIRST_STEP, _FAST_GROWTH = 32, 96, 4096  # letters to read

EXTENSION = np.dtype(
    [
        (name, np.int64)
        for name in (
            *("score", "matches", "columns", "query_span", "text_span"),
            *("first_gap", "last_gap"),
            # Beyond that, an ungapped tail to the query's end or the record's, if one could hold.
            *("tail", "tail_matches"),
            "ends_record",  # with the tail, and before the query ends
            "wanted",  # if not 0, the branch must be so long before this can be finished
            "meets_seed",  # one that finds this alignment too
            "rows",  # of bands
        )
    ]
)


class Mode(IntEnum):
    UNGAPPED = 0  # within the text that there is
    FROM_START = 1
    FROM_LAST_ANCHOR = 2  # and the branch's start moves there


class Tails(NamedTuple):
    longest: int  # a long one must also be no longer than the alignment has matches
    min_identity: float  # from 0 to 1


class Extensions(NamedTuple):
    entries: Ints  # of EXTENSION
    gaps: Ints  # as from `trace_back`, in no order within an extension

    def subset(self, chosen: Ints) -> "Extensions":
        return Extensions(self.entries.take(chosen), self.gaps)


class _Job(NamedTuple):
    query: Bytes
    seed_runs: Bytes
    text: Bytes
    mode: int
    tails: Tails
    band: Band
    gaps: Ints


def extend(queries: Queries, branches: Branches, mode: Mode, tails: Tails) -> Extensions:
    # The score stays above 0, so there are more than three matches for each gap.
    most_gaps = 0 if mode is Mode.UNGAPPED else int(branches.entries["length"].sum()) // 3
    out = Extensions(np.zeros(len(branches.entries), EXTENSION), np.empty((most_gaps, 2), np.int32))
    job = _Job(
        queries.bases, queries.seed_runs, branches.text, int(mode), tails, new_band(), out.gaps
    )
    _extend_all(job, branches.entries, out.entries)
    return out._replace(gaps=out.gaps[: out.entries["last_gap"].max(initial=0)].copy())


def first_step(entries: Ints) -> Ints:
    return np.minimum(entries["query_end"] - entries["query_start"], _FIRST_STEP)


@inline
def _common_prefix(query: Bytes, text: Bytes) -> int:
    size, most = signed(0), min(len(query), len(text))
    while size + 8 <= most:
        differing = signed(load_word(query, size) ^ load_word(text, size))
        if differing:
            return size + (trailing_zeros(differing) >> 3)
        size += 8
    while size < most and query[size] == text[size]:
        size += 1
    return size


@inline
def _along_diagonal(query: Bytes, text: Bytes) -> tuple[int, int, int]:
    """The outcome, and the columns and matches up to the next anchor, or else the best score."""
    matches = run = best = best_size = best_matches = signed(0)
    for at in range(min(len(query), len(text))):
        is_same = signed(query[at] == text[at])
        matches, run = matches + is_same, (run + 1) * is_same
        score = (MATCH + MISMATCH) * matches - MISMATCH * (at + 1)
        if score > best:
            best, best_size, best_matches = score, at + 1, matches
            if run >= ANCHOR or best_size == len(query):
                return ANCHORED, best_size - run, matches - run
        elif score < best - _UNGAPPED_DROP:
            return ENDED, best_size, best_matches
    return OUT_OF_TEXT if len(text) < len(query) else ENDED, best_size, best_matches


@inline
def _add_diagonal(total: Any, size: int, matches: int) -> None:
    total.score += (MATCH + MISMATCH) * matches - MISMATCH * size
    total.matches, total.columns = total.matches + matches, total.columns + size
    total.query_span, total.text_span = total.query_span + size, total.text_span + size


@inline
def _to_next_anchor(
    job: _Job, branch: Any, query: Bytes, text: Bytes, is_open: bool, total: Any
) -> int:
    outcome, size, matches = _along_diagonal(query, text)
    if outcome == ANCHORED or job.mode == Mode.UNGAPPED.value:
        _add_diagonal(total, size, matches)
    elif outcome == ENDED or not is_open:
        # As in any local alignment, the score does not fall below 0.
        floor = -max(branch.other_score + total.score, _LEAST_DROP)
        outcome, score, row, column, rows = best_cell(query, text, floor, job.band)
        trace_back(query, text, job.band, row, column, total, job.gaps)
        total.score, total.rows = total.score + score, total.rows + rows
        total.query_span, total.text_span = total.query_span + column, total.text_span + row
    return outcome


@inline
def _add_tail(job: _Job, branch: Any, query: Bytes, text: Bytes, is_open: bool, total: Any) -> bool:
    """Says whether more text is needed to tell."""
    is_cut = not is_open and len(text) < len(query)
    size = len(text) if is_cut else len(query)
    longest = min(job.tails.longest, branch.other_matches + total.matches)
    if size > (SHORT_TAIL if is_cut else max(longest, SHORT_TAIL)):
        return False
    at_best, mismatches = branch.other_matches + total.matches + size, 0
    least = job.tails.min_identity * (branch.other_matches + total.columns + size)
    for at in range(min(size, len(text))):
        mismatches += query[at] != text[at]
    if size and at_best - mismatches < least:
        return False
    if len(text) < size:
        return True
    total.tail, total.tail_matches, total.ends_record = size, size - mismatches, is_cut
    return False


@inline
def _start_here(branch: Any, total: Any) -> None:
    branch.query_start += total.query_span
    branch.start += total.text_span
    branch.other_matches += total.query_span
    branch.other_score += total.score
    total.score = total.matches = total.columns = total.query_span = total.text_span = 0
    total.last_gap = total.first_gap


@inline
def _extend(job: _Job, branch: Any, total: Any) -> None:
    end = branch.begin + branch.length
    is_open = branch.length == branch.start or job.text[end - 1] != RECORD_END
    end, outcome = end - (not is_open), signed(ANCHORED)
    while True:
        at = branch.query_start + total.query_span
        query = job.query[at : branch.query_end]
        text = job.text[branch.begin + branch.start + total.text_span : end]
        if outcome != ANCHORED:
            break
        run = _common_prefix(query, text)
        _add_diagonal(total, run, run)
        if 0 < job.seed_runs[at + run] <= run and job.mode != Mode.FROM_START.value:
            total.meets_seed = 1
            return
        if run == len(text) < len(query) and is_open:
            outcome = OUT_OF_TEXT
            continue
        if run >= ANCHOR and job.mode == Mode.FROM_LAST_ANCHOR.value:
            _start_here(branch, total)
        if run == min(len(query), len(text)):
            outcome = ENDED
        else:
            outcome = _to_next_anchor(job, branch, query[run:], text[run:], is_open, total)
    if job.mode == Mode.UNGAPPED.value:
        return
    if (outcome == OUT_OF_TEXT and is_open) or _add_tail(job, branch, query, text, is_open, total):
        read = branch.length - branch.start
        step = max(read if read > _FAST_GROWTH else 3 * read, _FIRST_STEP)
        total.wanted = branch.length + min(step, max(len(query) - len(text), _LEAST_STEP))


@kernel
def _extend_all(job: _Job, branches: Ints, extensions: Ints) -> None:
    gaps = signed(0)
    for index, total in enumerate(extensions):
        total.first_gap = total.last_gap = gaps
        _extend(job, branches[index], total)
        gaps = total.last_gap
