"""Choosing among the overlapping alignments that insertions and deletions give one site."""

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.jit import kernel
from pfp._sites.columns import group_starts

NO_CIRCLE = 1 << 60


def best_alignments(
    groups: tuple[Ints, ...], starts: Ints, lengths: Ints, distances: Ints, circles: Ints
) -> Ints:
    """Take the least distance, then the leftmost, then the shortest; drop what overlaps; repeat.

    Only alignments with the same keys in `groups` can overlap. `circles` is the length of each
    one's record if that is circular. Returns whether each alignment was taken.
    """
    order = np.lexsort((lengths, starts, *groups))
    bounds = np.append(group_starts(*(key[order] for key in groups)), len(order))
    group_of = np.arange(len(bounds) - 1).repeat(np.diff(bounds))
    turns, is_left = np.argsort(distances[order], kind="stable"), np.ones(len(order), np.bool_)
    reach = int(lengths.max(initial=0))
    _drop(turns, group_of, bounds, starts[order], lengths[order], circles[order], reach, is_left)
    is_taken = np.empty_like(is_left)
    is_taken[order] = is_left
    return is_taken


@kernel
def _drop(
    turns: Ints,
    group_of: Ints,
    bounds: Ints,
    starts: Ints,
    lengths: Ints,
    circles: Ints,
    reach: int,
    is_left: Ints,
) -> None:
    for best in turns:
        if not is_left[best]:
            continue
        first, circle = bounds[group_of[best]], circles[best]
        count = bounds[group_of[best] + 1] - first
        for direction in (1, -1):
            for step in range(1, count):
                other = first + (best - first + direction * step) % count
                apart = direction * (starts[other] - starts[best]) % circle
                if apart >= reach:
                    break
                if apart < lengths[best if direction > 0 else other]:
                    is_left[other] = False
