"""Comparing and sorting strings that lie among the same symbols, eight bytes at a time.

The strings are distinct and none is a prefix of another, so a comparison needs no lengths: it
meets a difference before either ends. SLACK spare bytes lie beyond the strings.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.intrinsics import byte_swap
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.symbols import Symbols, differing_bases, word_at

SLACK = 8
POSITION = 2**42 - 1  # the bits of a position that count; the others are carried along
_FEW = 6  # up to here, insertion beats partitioning


class SortScratch(NamedTuple):
    words: Ints  # each string's eight bytes at the current depth
    stack: Ints  # unsorted ranges: begin, end, depth, and whether their words are loaded


def sort_scratch(count: int) -> SortScratch:
    return SortScratch(np.empty(count, np.uint64), np.empty((count // 2 + 1, 4), np.int64))


@inline
def ordering_word(text: Symbols, position: int, depth: int, backward: bool) -> np.uint64:
    """A string's eight bytes from `depth` on, as a number that compares as they do."""
    position &= POSITION
    if backward:
        return word_at(text, position - depth - 8)
    return byte_swap(word_at(text, position + depth))


@inline
def _precedes(text: Symbols, left: int, right: int, depth: int, backward: bool) -> bool:
    """Whether one string sorts before another with which it shares `depth` bytes."""
    if not backward:
        one, other = differing_bases(text, (left & POSITION) + depth, (right & POSITION) + depth)
        if one != other:
            return bool(one < other)
    while ordering_word(text, left, depth, backward) == ordering_word(text, right, depth, backward):
        depth += 8
    return bool(
        ordering_word(text, left, depth, backward) < ordering_word(text, right, depth, backward)
    )


@subroutine
def count_before(text: Symbols, positions: Ints, mask: int, bound: int) -> int:
    """How many sorted strings precede another, in time logarithmic in the answer."""
    low, high = 0, 1
    while high <= len(positions) and _precedes(text, positions[high - 1] & mask, bound, 0, False):
        low, high = high, 2 * high
    high = min(high - 1, len(positions))
    while low < high:
        middle = (low + high) // 2
        if _precedes(text, positions[middle] & mask, bound, 0, False):
            low = middle + 1
        else:
            high = middle
    return low


@inline
def sort_pair(text: Symbols, positions: Ints, at: int) -> None:
    left, right = positions[np.uint64(at)], positions[np.uint64(at + 1)]
    change = (left ^ right) * _precedes(text, right, left, 0, False)
    positions[np.uint64(at)], positions[np.uint64(at + 1)] = left ^ change, right ^ change


@inline
def _insertion_sort(text: Symbols, positions: Ints, depth: int, backward: bool) -> None:
    for index in range(1, len(positions)):
        position = positions[index]
        slot = index
        while slot > 0 and _precedes(text, position, positions[slot - 1], depth, backward):
            positions[slot] = positions[slot - 1]
            slot -= 1
        positions[slot] = position


@subroutine
def _move_below(words: Ints, positions: Ints, begin: int, end: int, bound: np.uint64) -> int:
    """Move the words below `bound` to the front, without a branch, and return where they end."""
    for index in range(begin, end):
        word = words[index]
        words[index], words[begin] = words[begin], word
        positions[index], positions[begin] = positions[begin], positions[index]
        begin += word < bound
    return begin


@inline
def _push(stack: Ints, height: int, begin: int, end: int, depth: int, loaded: int) -> int:
    if end - begin < 2:
        return height
    stack[height, 0], stack[height, 1], stack[height, 2], stack[height, 3] = (
        begin, end, depth, loaded,
    )  # fmt: skip
    return height + 1


@kernel
def sort_strings(text: Symbols, positions: Ints, scratch: SortScratch, backward: bool) -> None:
    """Multikey quicksort, in expected time k log k plus the k strings' distinguishing prefixes."""
    if len(positions) <= _FEW:
        _insertion_sort(text, positions, 0, backward)
        return
    words, stack = scratch
    height = _push(stack, 0, 0, len(positions), 0, 0)
    random = 1
    while height:
        height -= 1
        begin, end, depth = stack[height, 0], stack[height, 1], stack[height, 2]
        if end - begin <= _FEW:
            _insertion_sort(text, positions[begin:end], depth, backward)
            continue
        if not stack[height, 3]:
            for index in range(begin, end):
                words[index] = ordering_word(text, positions[index], depth, backward)
        random = (random * 6364136223846793005 + 1442695040888963407) & (2**63 - 1)
        pivot = words[begin + (random >> 20) % (end - begin)]
        equal = _move_below(words, positions, begin, end, pivot)
        above = _move_below(words, positions, equal, end, pivot + np.uint64(1)) if ~pivot else end
        height = _push(stack, height, above, end, depth, 1)
        height = _push(stack, height, equal, above, depth + 8, 0)
        height = _push(stack, height, begin, equal, depth, 1)
