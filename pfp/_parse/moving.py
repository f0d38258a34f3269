"""Moving a dictionary's symbols without holding them twice: what has been copied is given back."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike

from pfp._base.arrays import equal_shares, offsets_of, translate
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._kernels.packed import Packed
from pfp._kernels.strings import SLACK
from pfp._parse.model import Dictionary
from pfp._system.allocator import discard
from pfp._system.memory import Budget, grown_length
from pfp._system.pages import HUGE_PAGE
from pfp._system.threads import most_ahead, ordered_map, run_all

_STEP = 1 << 22  # bytes
_REGIONS = 16
_LATER_BYTES = 16 << 20  # that each thread will take to sort the suffixes
_PURPOSE = "putting the dictionary in order"


def give_back(symbols: Ints) -> None:
    discard(symbols.ctypes.data, symbols.nbytes)


def moved_to_larger(symbols: Bytes, used: int, needed: int, threads: int) -> Bytes:
    """Like `with_room`, but the old array's content is lost."""
    if needed <= len(symbols):
        return symbols
    larger = np.empty(grown_length(len(symbols), needed, 1), np.uint8)

    def move(begin: int) -> None:
        end = min(begin + _STEP, used)
        larger[begin:end] = symbols[begin:end]
        give_back(symbols[begin:end])

    run_all(
        [partial(move, begin) for begin in range(0, used, _STEP)], threads if used > _STEP else 1
    )
    return larger


def moved_to_packed(symbols: Bytes) -> Packed:
    packed = Packed.empty()
    for begin in range(0, len(symbols), _STEP):
        packed = packed.extended(begin, symbols[begin : begin + _STEP])
        give_back(symbols[begin : begin + _STEP])
    return packed


def give_back_phrases(dictionary: Dictionary, low: int, high: int) -> None:
    symbols, (begin, end) = dictionary.symbols, dictionary.starts[[low, high]]
    if isinstance(symbols, Packed):
        give_back(symbols.bases[begin // 32 + 1 : end // 32])
    else:
        give_back(symbols[begin:end])


def renumber(numbers: Ints, table: Ints, threads: int, dtype: DTypeLike | None = None) -> None:
    """Like `translate`, on several threads."""
    parts = np.array_split(numbers, min(threads, numbers.nbytes // _STEP + 1))
    run_all([partial(translate, part, table, dtype) for part in parts], threads)


def moved_into_order(
    dictionary: Dictionary, order: Ints, threads: int, budget: Budget
) -> Dictionary:
    """Like `select`, but the old symbols are lost.

    The phrases are dealt to a few regions as they come, and then each region is put in order.
    """
    starts = offsets_of(np.diff(dictionary.starts)[order])
    if dictionary.is_packed:
        return _packed_in_order(dictionary, order, starts, threads, budget)
    size, itemsize = dictionary.bytes_in_memory, dictionary.symbols.itemsize
    if size <= min((threads - 1) * _LATER_BYTES, budget.left(threads) // 2):
        return _copied_in_order(dictionary, order, starts, threads)
    steps = equal_shares(dictionary.starts, size // _STEP + 1)
    bounds = equal_shares(starts, min(len(steps) - 1, _REGIONS))
    # A thread holds a step or a region twice, and where it deals, a part of each huge page is idle.
    largest = max(np.diff(starts[bounds]).max(), np.diff(dictionary.starts[steps]).max())
    each, besides = int(largest) * itemsize, 9 * len(order) + HUGE_PAGE * len(bounds)
    budget.reserve(each + besides, _PURPOSE, untouched=size)
    threads = budget.threads(
        min(threads, _REGIONS // 4), each, besides=besides + size * budget.counts_addresses
    )

    symbols = np.empty(starts[-1] + SLACK, dictionary.symbols.dtype)
    symbols[-SLACK:] = 0
    regions, places = np.empty(len(order), np.uint8), np.empty(len(order), np.int64)
    regions[order] = np.repeat(np.arange(len(bounds) - 1, dtype=np.uint8), np.diff(bounds))
    _find_places(dictionary.starts, regions, starts[bounds], places)

    def deal(low: int, high: int) -> None:
        _deal(dictionary.array, dictionary.starts[low : high + 1], places[low:high], symbols)
        give_back_phrases(dictionary, low, high)

    def arrange(low: int, high: int) -> None:
        dealt = symbols[starts[low] : starts[high]].copy()
        _arrange(dealt, places[order[low:high]] - starts[low], starts[low : high + 1], symbols)

    run_all([partial(deal, *step) for step in pairwise(steps)], threads)
    run_all([partial(arrange, *region) for region in pairwise(bounds)], threads)
    return Dictionary(symbols, starts, dictionary.overlap)


def _copied_in_order(dictionary: Dictionary, order: Ints, starts: Ints, threads: int) -> Dictionary:
    """Quicker, where holding the symbols twice does not raise the job's peak."""
    symbols = np.empty(starts[-1] + SLACK, dictionary.symbols.dtype)
    symbols[-SLACK:] = 0
    shares = pairwise(equal_shares(starts, symbols.nbytes // _STEP + 1))
    parts = ((order[low:high], starts[low : high + 1]) for low, high in shares)
    run_all([partial(dictionary.gather, *part, symbols) for part in parts], threads)
    give_back(dictionary.array)
    return Dictionary(symbols, starts, dictionary.overlap)


def _packed_in_order(
    dictionary: Dictionary, order: Ints, starts: Ints, threads: int, budget: Budget
) -> Dictionary:
    """Packed symbols are few enough to be held twice."""
    bounds = equal_shares(starts, int(starts[-1]) // _STEP + 1)
    each, besides = int(np.diff(starts[bounds]).max()), dictionary.bytes_in_memory
    budget.reserve(2 * each + besides, _PURPOSE)
    threads = budget.threads(min(threads, 3), each * most_ahead(2), besides=besides)
    parts = (order[low:high] for low, high in pairwise(bounds))
    packed = Packed.empty(dictionary.size)
    for low, part in zip(bounds, ordered_map(dictionary.select, parts, threads), strict=False):
        packed = packed.extended(int(starts[low]), part.array[: part.size])
    return Dictionary(packed, starts, dictionary.overlap)


@kernel
def _find_places(starts: Ints, regions: Bytes, cursors: Ints, places: Ints) -> None:
    for phrase, region in enumerate(regions):
        places[phrase] = cursors[region]
        cursors[region] += starts[phrase + 1] - starts[phrase]


@kernel
def _deal(symbols: Bytes, starts: Ints, places: Ints, out: Bytes) -> None:
    for phrase, place in enumerate(places):
        copy(out, place, symbols, starts[phrase], starts[phrase + 1] - starts[phrase])


@kernel
def _arrange(dealt: Bytes, places: Ints, starts: Ints, out: Bytes) -> None:
    for phrase, place in enumerate(places):
        copy(out, starts[phrase], dealt, place, starts[phrase + 1] - starts[phrase])
