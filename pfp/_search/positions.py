"""From rows to text positions: by phi where it is kept, else by LF to a mark (see sampling.py)."""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._index.ranks import Ranks, prefetch_block, prefetch_directory, step_back
from pfp._index.steps import (
    Steps,
    key_of,
    point_at,
    prefetch_points,
    prefetch_slot,
    value_at,
    value_of,
)
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._search.backward import Matches

UNKNOWN = -1
_LONG_CHAIN = 256  # rows
# A lane fills out[at:end] for the rows from `row` upward. It has just found the position
# `argument`, or if it has `taken` steps of LF in search of the next, `argument` is a row.
_FIELDS = ("at", "end", "row", "argument", "taken")
_BY_PHI = -1


class Samples(NamedTuple):
    marks: Steps
    phi: Steps
    distance: int


class _Chains(NamedTuple):
    ranks: Ranks
    samples: Samples
    rows: Ints
    known: Ints
    offsets: Ints
    out: Ints


def last_positions(ranks: Ranks, samples: Samples, matches: Matches) -> Ints:
    """The text position of each match's last row; anything where there is no match."""
    toeholds = _near_marks(ranks, samples, matches.toeholds, matches.counts > 0)
    return np.where(toeholds >= matches.steps, toeholds - matches.steps, UNKNOWN)


def positions_above(ranks: Ranks, samples: Samples, rows: Ints, known: Ints, counts: Ints) -> Ints:
    """The positions of counts[i] rows from rows[i] upward, the first being known[i].

    One long chain would wait for memory at every step, so it is cut wherever a mark is near.
    """
    offsets = offsets_of(counts)
    if counts.max(initial=0) >= 2 * _LONG_CHAIN:
        cuts = np.arange(0, offsets[-1], _LONG_CHAIN)
        chains = np.searchsorted(offsets, cuts, "right") - 1
        cut_rows = rows[chains] - (cuts - offsets[chains])
        found = _near_marks(ranks, samples, cut_rows, counts[chains] >= 2 * _LONG_CHAIN)
        made = found != UNKNOWN
        rows, known, offsets = (
            np.insert(column, chains[made] + 1, extra[made])
            for column, extra in ((rows, cut_rows), (known, found), (offsets, cuts))
        )
    return _chains(ranks, samples, rows, known, offsets)


def _near_marks(ranks: Ranks, samples: Samples, rows: Ints, wanted: Ints) -> Ints:
    found = np.full(len(rows), UNKNOWN)
    offsets = np.arange(np.count_nonzero(wanted) + 1)
    found[wanted] = _chains(ranks, samples, rows[wanted], found[wanted], offsets)
    return found


def _chains(ranks: Ranks, samples: Samples, rows: Ints, known: Ints, offsets: Ints) -> Ints:
    out = np.empty(offsets[-1], np.int64)
    rows, known = np.ascontiguousarray(rows), np.ascontiguousarray(known)
    _fill(_Chains(ranks, samples, rows, known, offsets, out), new_lanes(*_FIELDS))
    return out


@inline
def _found(samples: Samples, lane: Any, position: int, out: Ints) -> None:
    out[np.uint64(lane.at)] = lane.argument = position
    lane.at, lane.row, lane.taken = lane.at + 1, lane.row - 1, _BY_PHI
    prefetch_slot(samples.phi, position)


@inline
def _walk_from(ranks: Ranks, samples: Samples, lane: Any, row: int, taken: int) -> None:
    lane.argument, lane.taken = min(max(row, 0), ranks.rows - 1), taken
    prefetch_slot(samples.marks, row)
    prefetch_directory(ranks, row)


@inline
def _seek_mark(ranks: Ranks, samples: Samples, lane: Any, out: Ints) -> None:
    mark = point_at(samples.marks, lane.argument)
    if key_of(samples.marks, mark) == lane.argument:
        _found(samples, lane, (value_of(samples.marks, mark) + lane.taken) % ranks.rows, out)
    elif lane.taken < 2 * samples.distance:
        _walk_from(ranks, samples, lane, step_back(ranks, lane.argument)[1], lane.taken + 1)
    else:
        out[lane.at : lane.end] = UNKNOWN
        lane.at = lane.end


@inline
def _begin(job: _Chains, lane: Any, chain: int) -> bool:
    lane.at, lane.end, lane.row = job.offsets[chain], job.offsets[chain + 1], job.rows[chain]
    if lane.at < lane.end and job.known[chain] != UNKNOWN:
        _found(job.samples, lane, job.known[chain], job.out)
    else:
        _walk_from(job.ranks, job.samples, lane, lane.row, 0)
    return lane.at < lane.end


@inline
def _prefetch(job: _Chains, lane: Any) -> None:
    if lane.taken == _BY_PHI:
        prefetch_points(job.samples.phi, lane.argument)
    else:
        prefetch_points(job.samples.marks, lane.argument)
        prefetch_block(job.ranks, lane.argument)


@inline
def _advance(job: _Chains, lane: Any) -> bool:
    if lane.taken == _BY_PHI:
        phi = job.samples.phi
        position = value_at(phi, point_at(phi, lane.argument), lane.argument)
        if np.uint64(position) < np.uint64(job.ranks.rows):
            _found(job.samples, lane, position, job.out)
        else:
            _walk_from(job.ranks, job.samples, lane, lane.row, 0)
    else:
        _seek_mark(job.ranks, job.samples, lane, job.out)
    return lane.at < lane.end


_take_turns = round_robin(_begin, _prefetch, _advance)


@kernel
def _fill(job: _Chains, lanes: Ints) -> None:
    """A hit takes one step of phi, or at most 2 S of LF. With no mark so near, it is UNKNOWN."""
    chain, active = signed(0), signed(0)
    while active or chain < len(job.rows):
        chain, active = _take_turns(job, lanes, chain, len(job.rows), active)
