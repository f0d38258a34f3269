"""From rows to text positions: by phi where it is kept, else by LF to a mark (see sampling.py)."""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._index.ranks import Ranks, prefetch_block, prefetch_directory, step_back
from pfp._index.steps import (
    LANES,
    Steps,
    key_of,
    point_at,
    prefetch_points,
    prefetch_slot,
    value_at,
    value_of,
)
from pfp._kernels.jit import inline, kernel
from pfp._search.backward import Matches

UNKNOWN = -1
_LONG_CHAIN = 256  # rows
# A lane fills out[at:end] for the rows from `row` upward. It has just found the position
# `argument`, or if it has `taken` steps of LF in search of the next, `argument` is a row.
_LANE = np.dtype([(name, np.int64) for name in ("at", "end", "row", "argument", "taken")])
_BY_PHI = -1


class Samples(NamedTuple):
    marks: Steps
    phi: Steps
    distance: int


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
    _fill(ranks, samples, rows, known, offsets, np.empty(LANES, _LANE), out)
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


@kernel
def _fill(
    ranks: Ranks, samples: Samples, rows: Ints, known: Ints, offsets: Ints, lanes: Ints, out: Ints
) -> None:
    """A hit takes one step of phi, or at most 2 S of LF. With no mark so near, it is UNKNOWN."""
    marks, phi, n = samples.marks, samples.phi, ranks.rows - 1
    chain, active = 0, 0
    while active or chain < len(rows):
        while active < len(lanes) and chain < len(rows):
            lane = lanes[active]
            lane.at, lane.end, lane.row = offsets[chain], offsets[chain + 1], rows[chain]
            if lane.at < lane.end and known[chain] != UNKNOWN:
                _found(samples, lane, known[chain], out)
            else:
                _walk_from(ranks, samples, lane, lane.row, 0)
            active, chain = active + (lane.at < lane.end), chain + 1
        for index in range(active):
            lane = lanes[np.uint64(index)]
            if lane.taken == _BY_PHI:
                prefetch_points(phi, lane.argument)
            else:
                prefetch_points(marks, lane.argument)
                prefetch_block(ranks, lane.argument)
        for index in range(active - 1, -1, -1):
            lane = lanes[np.uint64(index)]
            if lane.taken == _BY_PHI:
                position = value_at(phi, point_at(phi, lane.argument), lane.argument)
                if np.uint64(position) <= np.uint64(n):
                    _found(samples, lane, position, out)
                else:
                    _walk_from(ranks, samples, lane, lane.row, 0)
            else:
                _seek_mark(ranks, samples, lane, out)
            if lane.at == lane.end:
                active -= 1
                lanes[index] = lanes[active]
