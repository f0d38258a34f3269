"""A step of LF for all symbols at once: which of them precede a range of rows, and where to."""

import numpy as np

from pfp._base.types import Ints
from pfp._index.ranks import Ranks, block_at, inside, ranks_in
from pfp._index.tree import DIGITS, SLOTS
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline

_BRANCH = np.dtype([(name, np.int64) for name in ("symbol", "node", "top", "rows")])
_WAITING = 384  # more than a tree has edges; from here on lie the ranges within inner nodes


def new_branches() -> Ints:
    return np.empty(2 * _WAITING, _BRANCH)


@inline
def _all_ranks(ranks: Ranks, position: int) -> tuple[int, int, int, int, int]:
    at = block_at(ranks, position)
    first = ranks_in(ranks, at, signed(0), position, position)[0]
    second = ranks_in(ranks, at, signed(1), position, position)[0]
    third = ranks_in(ranks, at, signed(2), position, position)[0]
    fourth = ranks_in(ranks, at, signed(3), position, position)[0]
    return first, second, third, fourth, position - first - second - third - fourth


@inline
def branches(ranks: Ranks, top: int, bottom: int, out: Ints) -> int:
    """Fill `new_branches()` with each `symbol` of BWT[top:bottom], and return how many they are.

    LF takes a symbol's rows to so many `rows` from `top`. DNA's four bases cost one block read
    for each end of the range.
    """
    node, count, waiting = signed(0), signed(0), signed(_WAITING)
    while True:
        before, after = _all_ranks(ranks, top), _all_ranks(ranks, bottom)
        for digit in range(DIGITS):
            edge = ranks.edges[np.uint64(SLOTS * node + digit)]
            top = inside(before[digit] + edge.offset, ranks.length)
            size = min(after[digit] - before[digit], ranks.length - top)
            branch = out[np.uint64(waiting if edge.node else count)]
            branch.symbol, branch.node, branch.top, branch.rows = edge.symbol, edge.node, top, size
            count += (size > 0) & (edge.node == 0)
            waiting += (size > 0) & (edge.node != 0)
        if waiting == _WAITING:
            return count
        waiting -= 1
        branch = out[np.uint64(waiting)]
        node, top, bottom = branch.node, branch.top, branch.top + branch.rows
