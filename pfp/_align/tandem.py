"""Tandem repeats and low complexity in queries, where no seeds are taken.

There each copy in the query would meet each copy in the genome. Alignments still pass through.
"""

import numpy as np

from pfp._align.queries import Queries
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import kernel

_WORD, _LONGEST_PERIOD = 10, 200
_WINDOW = 64  # a place is masked if most of the words in such a window recur
_FEW_SEEDS, _NOTABLE = 50, 100  # places
_SLOT_BITS = 14


def masked_repeats(queries: Queries) -> tuple[Ints, Ints]:
    """For each place whether it is masked, and for each query whether a hit could lie within that.

    A query that is nearly all repeat keeps the seeds of its first bases.
    """
    recurs, masked = np.zeros((2, len(queries.letters)), np.uint8)
    longest = np.zeros(len(queries.lengths), np.int64)
    seen = np.full((1 << _SLOT_BITS, 2), -1)
    _mask(queries.bases, queries.offsets, seen, recurs, masked, longest)
    return masked.view(bool), longest >= np.minimum(_NOTABLE, queries.lengths // 2 + 1)


@kernel
def _mask(
    bases: Bytes, offsets: Ints, seen: Ints, recurs: Bytes, masked: Bytes, longest: Ints
) -> None:
    for query in range(len(longest)):
        begin, end, word = offsets[query], offsets[query + 1], signed(0)
        for at in range(begin, end):
            word = (word << 3 | bases[at] & 7) & (8**_WORD - 1)  # these bits tell A, C, G, T apart
            slot, place = word * 0x9E3779B1 >> 18 & (len(seen) - 1), at - _WORD + 1
            if place < begin or bases[at] > ord("Z"):
                continue
            if seen[slot, 0] == word and seen[slot, 1] >= max(begin, place - _LONGEST_PERIOD):
                recurs[place] = recurs[seen[slot, 1]] = 1
            seen[slot, 0], seen[slot, 1] = word, place
        count = run = total = 0
        for at in range(begin - _WINDOW // 2, end):
            count += recurs[at + _WINDOW // 2] if at + _WINDOW // 2 < end else 0
            count -= recurs[at - _WINDOW // 2] if at - _WINDOW // 2 >= begin else 0
            if at >= begin:
                width = min(at + _WINDOW // 2 + 1, end) - max(at - _WINDOW // 2 + 1, begin)
                masked[at] = 2 * count > width
                run, total = (run + 1) * masked[at], total + masked[at]
                longest[query] = max(longest[query], run)
        if end - begin - total < _FEW_SEEDS:
            for at in range(begin, min(begin + _FEW_SEEDS, end)):
                masked[at] = 0
