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
from pfp._index.steps import LANES
from pfp._kernels.jit import inline, kernel

AHEAD = 12  # lanes
_NEAR = 16  # rows that most likely share a block
RANGE_FIELDS = (
    *("top", "bottom", "toehold", "steps"),  # the rows that match, as in Matches
    *("node", "node_top", "node_bottom", "is_anew"),  # the same, part of the way down the tree
)
_LANE = np.dtype([(name, np.int64) for name in (*RANGE_FIELDS, "pattern", "begin", "at")])


class Matches(NamedTuple):
    """By pattern: the `counts` rows before `bottoms` match.

    The last of them is `steps` steps of LF from the row `toeholds`, which is near a mark.
    """

    counts: Ints
    bottoms: Ints
    toeholds: Ints
    steps: Ints


def search(ranks: Ranks, symbols: Bytes, offsets: Ints, table: Bytes, *, locate: bool) -> Matches:
    """Search for symbols[offsets[i]:offsets[i + 1]], translated by `table`; 0 matches nothing."""
    matches = Matches(*np.zeros((4, len(offsets) - 1), np.int64))
    _search(ranks, symbols, offsets, table, locate, np.empty(LANES, _LANE), matches)
    return matches


@inline
def open_range(ranks: Ranks, lane: Any) -> None:
    lane.node, lane.node_top, lane.node_bottom, lane.is_anew = 0, 0, ranks.rows, 1


@inline
def prefetch_range(ranks: Ranks, lane: Any) -> None:
    prefetch_block(ranks, lane.node_top)
    if lane.node_bottom - lane.node_top > _NEAR:
        prefetch_block(ranks, lane.node_bottom)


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


@kernel
def _search(
    ranks: Ranks,
    symbols: Bytes,
    offsets: Ints,
    table: Bytes,
    locate: bool,
    lanes: Ints,
    matches: Matches,
) -> None:
    pattern, active = 0, 0
    while active or pattern < len(offsets) - 1:
        while active < len(lanes) and pattern < len(offsets) - 1:
            if offsets[pattern] < offsets[pattern + 1]:
                lane = lanes[active]
                lane.pattern, lane.begin, lane.at = pattern, offsets[pattern], offsets[pattern + 1]
                open_range(ranks, lane)
                active += 1
            pattern += 1
        for index in range(max(active - AHEAD, 0), active):
            prefetch_range(ranks, lanes[index])
        for index in range(active - 1, -1, -1):
            prefetch_range(ranks, lanes[np.uint64(max(index - AHEAD, 0))])
            lane = lanes[np.uint64(index)]
            if extend(ranks, lane, table[symbols[np.uint64(lane.at - 1)]], 1, locate):
                lane.at -= lane.node == 0
                if lane.at > lane.begin:
                    continue
                found = lane.pattern
                matches.counts[found], matches.bottoms[found] = lane.bottom - lane.top, lane.bottom
                matches.toeholds[found], matches.steps[found] = lane.toehold, lane.steps
            active -= 1
            lanes[index] = lanes[active]
