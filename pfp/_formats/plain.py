"""The plain BWT: one byte a row."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import load_word, signed
from pfp._kernels.jit import kernel
from pfp._model.runs import Runs
from pfp._system.threads import ordered_map

_CHUNK = 1 << 19  # stays in the processor's cache between filling and writing
_STRIDE = 32
# Longer runs are expanded faster than they are written, so other threads would not help.
_SHORT_RUN, _MOST_CHUNKS = 16, 4


def write_plain(stream: BinaryIO, blocks: Iterable[Runs], threads: int) -> None:
    def chunks_of(runs: Runs) -> Iterable[Bytes]:
        rows = int(runs.lengths.sum())
        if rows > min(_SHORT_RUN * len(runs.symbols), _MOST_CHUNKS * _CHUNK):
            return expand(runs)
        return list(expand(runs, rows))

    for chunks in ordered_map(chunks_of if threads > 1 else expand, blocks, threads):
        stream.writelines(chunk.data for chunk in chunks)


def expand(runs: Runs, size: int = 0) -> Iterator[Bytes]:
    """The runs' bytes, `size` at a time if it is given. Each chunk is overwritten by the next."""
    buffer = np.empty((size or _CHUNK) + _STRIDE, np.uint8)
    run, done = 0, 0
    while run < len(runs.symbols):
        run, done, filled = _expand(runs.symbols, runs.lengths, run, done, buffer)
        yield buffer[:filled]


def runs_in(chunk: Bytes) -> Runs:
    """The runs of some bytes of a plain BWT, at least one."""
    symbols, lengths = np.empty(len(chunk), np.uint8), np.empty(len(chunk), np.int64)
    count = _find_runs(chunk, symbols, lengths)
    return Runs(symbols[:count].copy(), lengths[:count].copy())


@kernel
def _find_runs(chunk: Bytes, symbols: Bytes, lengths: Ints) -> int:
    count, at, last = np.uint64(0), signed(0), len(chunk) - 1
    while at < last:
        while at + 8 < last and load_word(chunk, at) == load_word(chunk, at + 1):
            at += 8
        # Without a branch, since short runs end unpredictably. `lengths` holds their ends at first.
        for row in range(np.uint64(at), np.uint64(min(at + 8, last))):
            symbols[count], lengths[count] = chunk[row], row
            count += np.uint64(chunk[row] != chunk[row + np.uint64(1)])
        at += 8
    symbols[count], lengths[count] = chunk[last], last
    previous = -1
    for run in range(count + np.uint64(1)):
        lengths[run], previous = lengths[run] - previous, lengths[run]
    return signed(count) + 1


@kernel
def _expand(symbols: Bytes, lengths: Ints, run: int, done: int, out: Bytes) -> tuple[int, int, int]:
    """Fill `out` from `done` rows into `run`. Returns the next run and `done`, and the bytes."""
    room = len(out) - _STRIDE
    filled = 0
    while run < len(symbols):
        symbol, left = symbols[run], lengths[run] - done
        count = min(left, room - filled)
        # A fixed stride is one vector store; what it writes too much, the next run overwrites.
        for offset in range(_STRIDE):
            out[np.uint64(filled) + np.uint64(offset)] = symbol
        if count > _STRIDE:
            out[filled : filled + count] = symbol
        filled += count
        if count < left:
            return run, done + count, filled
        run, done = run + 1, 0
    return run, 0, filled
