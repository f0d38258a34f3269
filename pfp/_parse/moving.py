"""Moving a dictionary's symbols without holding them twice: what has been copied is given back."""

from functools import partial
from itertools import pairwise

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._kernels.packed import Packed
from pfp._kernels.strings import SLACK
from pfp._parse.model import Dictionary
from pfp._system.allocator import discard
from pfp._system.threads import ordered_map, run_all

_STEP = 1 << 22  # bytes
_REGIONS = 16


def give_back(symbols: Ints) -> None:
    discard(symbols.ctypes.data, symbols.nbytes)


def moved_to_larger(symbols: Bytes, used: int, needed: int) -> Bytes:
    """Like `with_room`, but the old array's content is lost."""
    if needed <= len(symbols):
        return symbols
    larger = np.empty(max(needed, 4 * len(symbols)), np.uint8)  # unused room costs no memory
    for begin in range(0, used, _STEP):
        end = min(begin + _STEP, used)
        larger[begin:end] = symbols[begin:end]
        give_back(symbols[begin:end])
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


def moved_into_order(dictionary: Dictionary, order: Ints, threads: int) -> Dictionary:
    """Like `select`, but the old symbols are lost.

    The phrases are dealt to a few regions as they come, and then each region is put in order.
    """
    starts = offsets_of(np.diff(dictionary.starts)[order])
    if dictionary.is_packed:
        return _packed_in_order(dictionary, order, starts, threads)
    symbols = np.empty(starts[-1] + SLACK, dictionary.symbols.dtype)
    symbols[-SLACK:] = 0
    steps = symbols.nbytes // _STEP + 1
    bounds = equal_shares(starts, min(steps, _REGIONS))
    regions = np.empty(len(order), np.uint8)
    regions[order] = np.repeat(np.arange(len(bounds) - 1, dtype=np.uint8), np.diff(bounds))
    cursors, places = starts[bounds], np.empty(len(order), np.int64)
    for low, high in pairwise(equal_shares(dictionary.starts, steps)):
        _deal(dictionary.array, dictionary.starts, low, high, regions, cursors, places, symbols)
        give_back_phrases(dictionary, low, high)

    def arrange(low: int, high: int) -> None:
        dealt = symbols[starts[low] : starts[high]].copy()
        _arrange(dealt, places[order[low:high]] - starts[low], starts[low : high + 1], symbols)

    run_all([partial(arrange, *region) for region in pairwise(bounds)], min(threads, _REGIONS // 4))
    return Dictionary(symbols, starts, dictionary.overlap)


def _packed_in_order(dictionary: Dictionary, order: Ints, starts: Ints, threads: int) -> Dictionary:
    """Packed symbols are few enough to be held twice."""
    bounds = equal_shares(starts, int(starts[-1]) // _STEP + 1)
    parts = (order[low:high] for low, high in pairwise(bounds))
    packed = Packed.empty(dictionary.size)
    for low, part in zip(bounds, ordered_map(dictionary.select, parts, threads), strict=False):
        packed = packed.extended(int(starts[low]), part.array[: part.size])
    return Dictionary(packed, starts, dictionary.overlap)


@kernel
def _deal(
    symbols: Bytes,
    starts: Ints,
    low: int,
    high: int,
    regions: Bytes,
    cursors: Ints,
    places: Ints,
    out: Bytes,
) -> None:
    for phrase in range(low, high):
        places[phrase], length = cursors[regions[phrase]], starts[phrase + 1] - starts[phrase]
        copy(out, places[phrase], symbols, starts[phrase], length)
        cursors[regions[phrase]] += length


@kernel
def _arrange(dealt: Bytes, places: Ints, starts: Ints, out: Bytes) -> None:
    for phrase, place in enumerate(places):
        copy(out, starts[phrase], dealt, place, starts[phrase + 1] - starts[phrase])
