"""Suffix arrays in linear time by induced sorting (SA-IS: Nong, Zhang and Chan, 2009).

A suffix is "rising" if it is smaller than the next, and a "valley" if it rises while the one
before does not. Sorted valleys induce the order of all suffixes; to sort them, the substrings
between valleys are named, and the text of names is sorted in the same way.
"""

import numpy as np

from pfp._base.arrays import index_dtype
from pfp._base.types import Ints
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel

_EMPTY = -1
_AHEAD = 32


def suffix_array(text: Ints, alphabet_size: int) -> Ints:
    order = np.empty(len(text), index_dtype(max(len(text), alphabet_size)))
    if len(text):
        _sort(text, alphabet_size, order)
    return order


def _sort(text: Ints, alphabet_size: int, order: Ints) -> None:
    rising = np.empty(len(text), np.bool_)
    buckets = np.zeros(alphabet_size + 1, order.dtype)
    cursors = np.empty(alphabet_size, order.dtype)
    _classify(text, rising, buckets)

    order.fill(_EMPTY)
    cursors[:] = buckets[1:]
    _place_valleys(text, rising, cursors, order)
    _induce(text, buckets, cursors, order)
    valleys, names = _name_substrings(text, rising, order)

    reduced, reduced_order = order[len(order) - valleys :], order[:valleys]
    if names < valleys:
        _sort(reduced, names, reduced_order)
    else:
        reduced_order[reduced] = np.arange(valleys, dtype=order.dtype)
    cursors[:] = buckets[1:]
    _place_sorted_valleys(text, rising, cursors, order, valleys)
    _induce(text, buckets, cursors, order)


@inline
def _is_valley(rising: Ints, position: int) -> bool:
    return position > 0 and rising[position] and not rising[position - 1]


@kernel
def _classify(text: Ints, rising: Ints, buckets: Ints) -> None:
    following, rises = -1, False
    for position in range(len(text) - 1, -1, -1):
        symbol = signed(text[position])
        rises = (symbol < following) | ((symbol == following) & rises)
        rising[position] = rises
        buckets[symbol + 1] += 1
        following = symbol
    for symbol in range(1, len(buckets)):
        buckets[symbol] += buckets[symbol - 1]


@kernel
def _place_valleys(text: Ints, rising: Ints, cursors: Ints, order: Ints) -> None:
    for position in range(len(text)):
        if _is_valley(rising, position):
            cursors[text[position]] -= 1
            order[cursors[text[position]]] = position


@inline
def _look_ahead(text: Ints, cursors: Ints, order: Ints, row: int, step: int) -> None:
    if 0 <= row + 2 * step < len(order):
        prefetch(text, order[row + 2 * step] - 1)
        prefetch(cursors, text[max(order[row + step] - 1, 0)])


@kernel
def _induce(text: Ints, buckets: Ints, cursors: Ints, order: Ints) -> None:
    size = len(text)
    for symbol in range(len(cursors)):
        cursors[symbol] = buckets[symbol]
    order[cursors[text[size - 1]]] = size - 1  # the empty suffix comes first, and induces this
    cursors[text[size - 1]] += 1
    for row in range(size):
        _look_ahead(text, cursors, order, row, _AHEAD)
        before = order[row] - 1
        if before >= 0 and text[before] >= text[before + 1]:
            order[cursors[text[before]]] = before
            cursors[text[before]] += 1

    for symbol in range(len(cursors)):
        cursors[symbol] = buckets[symbol + 1]
    for row in range(size - 1, -1, -1):
        _look_ahead(text, cursors, order, row, -_AHEAD)
        before = order[row] - 1
        if before >= 0:
            symbol, following = text[before], text[before + 1]
            if symbol < following or (symbol == following and row >= cursors[symbol]):
                cursors[symbol] -= 1
                order[cursors[symbol]] = before


@inline
def _same_substring(text: Ints, rising: Ints, left: int, right: int) -> bool:
    for offset in range(len(text) - max(left, right)):
        here, there = left + offset, right + offset
        if text[here] != text[there] or rising[here] != rising[there]:
            return False
        if offset and _is_valley(rising, here):
            return True
    return False


@kernel
def _name_substrings(text: Ints, rising: Ints, order: Ints) -> tuple[int, int]:
    """Leave the text of names at the end of `order`; return its length and its alphabet's size."""
    size = len(text)
    valleys = 0
    for row in range(size):
        prefetch(rising, order[min(row + _AHEAD, size - 1)])
        if _is_valley(rising, order[row]):
            order[valleys] = order[row]
            valleys += 1
    order[valleys:] = _EMPTY
    names = 0
    for row in range(valleys):
        ahead = order[min(row + _AHEAD, valleys - 1)]
        prefetch(text, ahead)
        prefetch(rising, ahead)
        if row == 0 or not _same_substring(text, rising, order[row - 1], order[row]):
            names += 1
        order[valleys + order[row] // 2] = names - 1  # valleys are never adjacent
    end = size
    for slot in range(size - 1, valleys - 1, -1):
        if order[slot] != _EMPTY:
            end -= 1
            order[end] = order[slot]
    return valleys, names


@kernel
def _place_sorted_valleys(
    text: Ints, rising: Ints, cursors: Ints, order: Ints, valleys: int
) -> None:
    positions = order[len(order) - valleys :]
    found = 0
    for position in range(len(text)):
        if _is_valley(rising, position):
            positions[found] = position
            found += 1
    for row in range(valleys):
        order[row] = positions[order[row]]
    order[valleys:] = _EMPTY
    for row in range(valleys - 1, -1, -1):
        prefetch(text, order[max(row - _AHEAD, 0)])
        position = order[row]
        order[row] = _EMPTY
        cursors[text[position]] -= 1
        order[cursors[text[position]]] = position
