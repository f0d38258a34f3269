"""The order of a sequence's rotations on many threads, by prefix doubling (Manber and Myers, 1993).

After each round the rotations are in the order of twice as many symbols, and those still tied have
the first of their rows as their rank. Ties are independent, so threads share them. That is several
times the work of induced sorting, which has no parallel form here.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import NARROW_LIMIT
from pfp._base.types import Ints
from pfp._bwt.induced import suffix_array
from pfp._system.pages import touched
from pfp._system.threads import run_all

DOUBLING_BYTES = 64  # a symbol, with room for what is made meanwhile
_FEWEST_THREADS = 8
_ROWS_A_TASK = 1 << 15


class _Ranked(NamedTuple):
    positions: Ints
    ranks: Ints
    tied_rows: Ints


def sorted_rotations(text: Ints, alphabet_size: int, threads: int) -> Ints:
    """The first symbol must be the smallest and occur once, so that suffixes sort alike."""
    is_worth_it = threads >= _FEWEST_THREADS and threads * _ROWS_A_TASK <= len(text) < NARROW_LIMIT
    order = _by_doubling(text, threads) if is_worth_it else None
    return suffix_array(text, alphabet_size) if order is None else order


def _by_doubling(text: Ints, threads: int) -> Ints | None:
    """None once long repeats have cost the time that induced sorting takes."""
    size = len(text)
    order, ranks = touched(size, np.int32, threads), touched(size, np.int32, threads)

    def by_next(rows: Ints, depth: int) -> _Ranked:
        positions = order.take(rows).astype(np.int64)
        keys = ranks.take(positions).astype(np.int64) << 32
        keys |= ranks.take(positions + depth, mode="wrap")
        by_key = keys.argsort()
        return _ranked(order, rows, positions.take(by_key), keys.take(by_key))

    parts, depth, work = _by_first(text, order, threads), 1, 0
    while parts:
        run_all([partial(ranks.__setitem__, part.positions, part.ranks) for part in parts], threads)
        tied = [part.tied_rows for part in parts if len(part.tied_rows)]
        del parts
        work += max(sum(map(len, tied)), threads * max(map(len, tied), default=0))
        if work > threads * size:
            return None
        parts = run_all([partial(by_next, rows, depth) for rows in tied], threads)
        depth *= 2
    return order


def _by_first(text: Ints, order: Ints, threads: int) -> list[_Ranked]:
    """The rotations by their first symbols, in parts that cut no tie."""
    keys = touched(len(text), np.int64, threads)
    begins = range(0, len(text), _ROWS_A_TASK)

    def fill(begin: int) -> None:
        symbols = text[begin : begin + _ROWS_A_TASK].astype(np.int64)
        keys[begin : begin + len(symbols)] = symbols << 32 | np.arange(begin, begin + len(symbols))

    def rank(begin: int, end: int) -> _Ranked:
        own = keys[begin:end]
        return _ranked(order, np.arange(begin, end, dtype=np.int32), own, own >> 32)

    run_all([partial(fill, begin) for begin in begins], threads)
    keys.sort()
    cuts = sorted({*keys.searchsorted(keys[::_ROWS_A_TASK] >> 32 << 32).tolist(), len(text)})
    return run_all([partial(rank, *span) for span in pairwise(cuts)], threads)


def _ranked(order: Ints, rows: Ints, positions: Ints, keys: Ints) -> _Ranked:
    """Put positions, which the low halves hold, into the rows in the order of their sorted keys."""
    order[rows] = positions = positions.astype(np.int32)
    is_first = np.concatenate(([True], keys[1:] != keys[:-1], [True]))
    ranks = np.maximum.accumulate(rows * is_first[:-1])
    return _Ranked(positions, ranks, rows[~(is_first[:-1] & is_first[1:])])
