"""The plain BWT: one byte a row."""

from collections.abc import Iterator

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.jit import kernel
from pfp._model.runs import Runs

_CHUNK = 1 << 19  # stays in the processor's cache between filling and writing
_STRIDE = 32


def expand(runs: Runs) -> Iterator[Bytes]:
    """The runs' bytes. Each chunk is overwritten by the next."""
    buffer = np.empty(_CHUNK + _STRIDE, np.uint8)
    run, done = 0, 0
    while run < len(runs.symbols):
        run, done, filled = _expand(runs.symbols, runs.lengths, run, done, buffer)
        yield buffer[:filled]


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
