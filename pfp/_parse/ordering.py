"""Sorting whole phrases on several threads: they are dealt into classes by their first word."""

from functools import partial
from itertools import pairwise

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.jit import kernel
from pfp._kernels.strings import POSITION, ordering_word, sort_scratch, sort_strings
from pfp._kernels.symbols import Symbols, prefetch_symbol
from pfp._system.threads import run_all

_LEAST_CLASS = 1 << 13  # strings
_MOST_CLASS_BITS, _SAMPLES_A_CLASS = 6, 16
_AHEAD = 16


def sorted_order(
    text: Symbols, positions: Ints, threads: int = 1, *, backward: bool = False
) -> Ints:
    """The order of the strings that start at these increasing positions, or end there."""
    positions = positions.astype(np.int64, copy=False)
    bits = min((len(positions) // _LEAST_CLASS).bit_length(), _MOST_CLASS_BITS)
    sampled = positions[np.linspace(0, len(positions) - 1, _SAMPLES_A_CLASS << bits, dtype=int)]
    words = np.empty(len(sampled), np.uint64)
    _read_words(text, sampled, backward, words)
    lowest = np.sort(words)[::_SAMPLES_A_CLASS].copy()

    classes = np.empty(len(positions), np.uint8)
    count = min(threads, 1 << bits)
    shares = zip(np.array_split(positions, count), np.array_split(classes, count), strict=True)
    run_all([partial(_classify, text, *share, backward, lowest) for share in shares], threads)
    bounds = offsets_of(np.bincount(classes))
    # Each carries the top of its index along, so that a short search finds the rest.
    shift = max(len(positions).bit_length() - (63 - POSITION.bit_length()), 0)
    order = np.empty(len(positions), np.int64)
    _deal(positions, classes, shift, bounds.copy(), order)

    def sort(part: Ints) -> None:
        sort_strings(text, part, sort_scratch(len(part)), backward)
        _find_indexes(part, positions, shift)

    run_all([partial(sort, order[low:high]) for low, high in pairwise(bounds)], threads)
    return order


@kernel
def _read_words(text: Symbols, positions: Ints, backward: bool, words: Ints) -> None:
    for index, position in enumerate(positions):
        words[index] = ordering_word(text, position, 0, backward)


@kernel
def _classify(text: Symbols, positions: Ints, classes: Bytes, backward: bool, lowest: Ints) -> None:
    """Each string's class is the last whose lowest word is not above its own, or else the first."""
    for index, position in enumerate(positions):
        prefetch_symbol(text, positions[min(index + _AHEAD, len(positions) - 1)] - backward)
        word, found, step = ordering_word(text, position, 0, backward), 0, len(lowest) // 2
        while step:
            found += step * (lowest[np.uint64(found + step)] <= word)
            step //= 2
        classes[index] = found


@kernel
def _deal(positions: Ints, classes: Bytes, shift: int, cursors: Ints, order: Ints) -> None:
    for index, position in enumerate(positions):
        order[cursors[classes[index]]] = (index >> shift) * (POSITION + 1) | position
        cursors[classes[index]] += 1


@kernel
def _find_indexes(order: Ints, positions: Ints, shift: int) -> None:
    for row, carried in enumerate(order):
        index = carried // (POSITION + 1) << shift
        for bit in range(shift - 1, -1, -1):
            later = min(index + (1 << bit), len(positions) - 1)
            index = later if positions[later] <= carried & POSITION else index
        order[row] = index
