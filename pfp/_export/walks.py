"""Reading all strings of a BWT forwards, to check it without the parse that it was built from."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._export.positions import in_shares
from pfp._export.steps import Steps, make_steps, step_at
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs

_LANES = 32  # strings that are read in turn, so that their cache misses overlap
_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_WALK, _ROW, _OFFSET, _FINGERPRINT = range(4)


class Walks(NamedTuple):
    """Walk k reads the string that the k-th separator of the BWT stands before.

    A *place* is an offset into a string times the number of walks, plus the walk.
    """

    ends: Ints  # by walk: the row of the separator that ends it
    lengths: Ints
    fingerprints: Ints
    first: Ints  # by run: the place at its first row
    last: Ints
    spaced: Ints  # the place at every 2**shift-th row after those of the separators


def walk_strings(runs: Runs, count: int, shift: int | None, threads: int, *, ends: bool) -> Walks:
    """Follow the inverse of LF from each of the first `count` rows, which hold the separators."""
    points = np.empty((len(runs.symbols) + 1, 2), np.int64)
    order = np.empty(len(runs.symbols) * ends, np.int64)
    rows = _sort_runs(runs.symbols, runs.lengths, np.zeros(257, np.int64), points, order)
    steps = make_steps(points)
    spaced = 0 if shift is None else -(-(rows - count) >> shift)
    sizes = (count, count, count, len(order), len(order), spaced)
    walks = Walks(*(np.zeros(size, np.int64) for size in sizes))

    def walk(low: int, high: int) -> None:
        _walk(steps, order, shift or 0, low, high, np.empty((_LANES, 4), np.int64), walks)

    in_shares(walk, np.arange(count + 1), threads)
    return walks


@kernel
def _sort_runs(symbols: Bytes, lengths: Ints, cursors: Ints, points: Ints, order: Ints) -> int:
    """Sort the runs by symbol, which gives each its rows in the first column; count all rows.

    A point's value is the run's first row in the BWT, with its symbol in the lowest byte.
    """
    for symbol in symbols:
        cursors[signed(symbol) + 1] += 1
    for symbol in range(1, len(cursors)):
        cursors[symbol] += cursors[symbol - 1]
    row = 0
    for run, symbol in enumerate(symbols):
        point = cursors[symbol]
        points[point + 1, 0], points[point, 1] = lengths[run], row << 8 | symbol
        if len(order):
            order[point] = run
        cursors[symbol], row = point + 1, row + lengths[run]
    points[0, 0] = 0
    for point in range(1, len(points)):
        points[point, 0] += points[point - 1, 0]
    return row


@inline
def _extended(fingerprint: int, symbol: int) -> int:
    mixed = np.uint64(fingerprint ^ symbol) * _FACTOR
    return signed(mixed ^ mixed >> np.uint64(29))


@kernel
def _walk(
    steps: Steps, order: Ints, shift: int, low: int, high: int, lanes: Ints, walks: Walks
) -> None:
    count, active = len(walks.ends), 0
    while active or low < high:
        while active < len(lanes) and low < high:
            lane = lanes[active]
            lane[_WALK], lane[_ROW], lane[_OFFSET], lane[_FINGERPRINT] = low, low, 0, 0
            low, active = low + 1, active + 1
        for lane in lanes[:active]:
            prefetch(steps.points, 2 * steps.table[lane[_ROW] >> steps.shift] + 2)
        for index in range(active - 1, -1, -1):
            lane = lanes[index]
            walk, offset = lane[_WALK], lane[_OFFSET]
            point, past = step_at(steps, lane[_ROW])
            target, place = steps.points[point, 1], offset * count + walk
            if len(order) and past == 0:
                walks.first[order[point]] = place
            if len(order) and lane[_ROW] + 1 == steps.points[point + 1, 0]:
                walks.last[order[point]] = place
            row = (target >> 8) + past
            fingerprint = _extended(lane[_FINGERPRINT], target & 255) if offset else 0
            if row < count:
                walks.ends[walk], walks.lengths[walk] = row, offset
                walks.fingerprints[walk] = fingerprint
                active -= 1
                for column in range(4):
                    lane[column] = lanes[active, column]
                continue
            if len(walks.spaced) and (row - count) & ((1 << shift) - 1) == 0:
                walks.spaced[(row - count) >> shift] = place
            prefetch(steps.table, row >> steps.shift)
            lane[_ROW], lane[_OFFSET], lane[_FINGERPRINT] = row, offset + 1, fingerprint


class Fingerprints:
    """The 64-bit fingerprint of each string of a text that comes in chunks."""

    def __init__(self, separator: int) -> None:
        self._separator, self._open = separator, 0
        self._done: list[Ints] = [np.empty(0, np.int64)]

    def add(self, chunk: Bytes) -> None:
        done = np.empty(np.count_nonzero(chunk == self._separator), np.int64)
        self._open = _fingerprint(
            np.require(chunk, requirements="W"), self._separator, self._open, done
        )
        self._done.append(done)

    def all(self) -> Ints:
        return np.concatenate(self._done)


@kernel
def _fingerprint(chunk: Bytes, separator: int, fingerprint: int, done: Ints) -> int:
    count = 0
    for symbol in chunk:
        if symbol == separator:
            done[count], fingerprint = fingerprint, 0
            count += 1
        else:
            fingerprint = _extended(fingerprint, symbol)
    return fingerprint
