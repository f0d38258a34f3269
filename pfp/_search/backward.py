"""Backward search: one step of LF on both ends of a range of rows, for each symbol."""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.ranks import (
    Ranks,
    digit_at,
    digit_toward,
    narrow,
    prefetch_block,
    prefetch_directory,
)
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin

_NEAR = 16  # rows that most likely share a block
RANGE_FIELDS = (
    *("top", "bottom", "toehold", "steps"),  # the rows that match, as in Matches
    *("node", "node_top", "node_bottom", "is_anew"),  # the same, part of the way down the tree
)


class Matches(NamedTuple):
    """By pattern: the `counts` rows before `bottoms` match.

    The last of them is `steps` steps of LF from the row `toeholds`, which is near a mark.
    """

    counts: Ints
    bottoms: Ints
    toeholds: Ints
    steps: Ints


class _Patterns(NamedTuple):
    ranks: Ranks
    symbols: Bytes
    offsets: Ints
    table: Bytes
    locate: bool
    matches: Matches


def search(ranks: Ranks, symbols: Bytes, offsets: Ints, table: Bytes, *, locate: bool) -> Matches:
    """Search for symbols[offsets[i]:offsets[i + 1]], translated by `table`; 0 matches nothing."""
    matches = Matches(*np.zeros((4, len(offsets) - 1), np.int64))
    lanes = new_lanes(*RANGE_FIELDS, "pattern", "begin", "at")
    _search(_Patterns(ranks, symbols, offsets, table, locate, matches), lanes)
    return matches


@inline
def open_range(ranks: Ranks, lane: Any) -> None:
    lane.node, lane.node_top, lane.node_bottom, lane.is_anew = 0, 0, ranks.rows, 1


@inline
def prefetch_range(job: Any, lane: Any) -> None:
    prefetch_block(job.ranks, lane.node_top)
    if lane.node_bottom - lane.node_top > _NEAR:
        prefetch_block(job.ranks, lane.node_bottom)


@inline
def extend(ranks: Ranks, lane: Any, symbol: int, least: int, locate: bool) -> bool:
    """Take one digit of a symbol if `least` rows are left then. After its last, `node` is 0."""
    node, top, bottom = lane.node, lane.node_top, lane.node_bottom
    digit = digit_toward(ranks, node, symbol)
    child, new_top, new_bottom = narrow(ranks, node, digit, top, bottom)
    if (new_bottom - new_top < least) | (symbol == 0):
        return False
    # If the last row drops out, the new one comes from the end of a run.
    if locate and new_bottom - new_top < bottom - top:
        lane.is_anew |= digit_at(ranks, bottom - 1) != digit
    lane.node, lane.node_top, lane.node_bottom = child, new_top, new_bottom
    if not child:
        lane.top, lane.bottom = new_top, new_bottom
        if locate:
            lane.toehold = new_bottom - 1 if lane.is_anew else lane.toehold
            lane.steps, lane.is_anew = 0 if lane.is_anew else lane.steps + 1, 0
    prefetch_directory(ranks, new_top)
    prefetch_directory(ranks, new_bottom)
    return True


@inline
def _begin(job: _Patterns, lane: Any, pattern: int) -> bool:
    lane.pattern, lane.begin, lane.at = pattern, job.offsets[pattern], job.offsets[pattern + 1]
    open_range(job.ranks, lane)
    return lane.begin < lane.at


@inline
def _advance(job: _Patterns, lane: Any) -> bool:
    if not extend(job.ranks, lane, job.table[job.symbols[np.uint64(lane.at - 1)]], 1, job.locate):
        return False
    lane.at -= lane.node == 0
    if lane.at > lane.begin:
        return True
    matches, found = job.matches, lane.pattern
    matches.counts[found], matches.bottoms[found] = lane.bottom - lane.top, lane.bottom
    matches.toeholds[found], matches.steps[found] = lane.toehold, lane.steps
    return False


_take_turns = round_robin(_begin, prefetch_range, _advance)


@kernel
def _search(job: _Patterns, lanes: Ints) -> None:
    pattern, active, end = signed(0), signed(0), len(job.offsets) - 1
    while active or pattern < end:
        pattern, active = _take_turns(job, lanes, pattern, end, active)
