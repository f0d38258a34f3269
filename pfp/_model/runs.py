"""The stream of runs that builders yield and everything downstream consumes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._system.pages import touched

NO_SAMPLES = np.empty(0, np.int64)


class Runs(NamedTuple):
    """A block of consecutive runs of a BWT, with or without suffix-array samples."""

    symbols: Ints
    lengths: Ints
    first: Ints = NO_SAMPLES  # SA at each run's first row
    last: Ints = NO_SAMPLES  # SA at each run's last row

    def slice(self, begin: int, end: int) -> "Runs":
        return Runs(*(column[begin:end] for column in self))


def runs_of(symbols: Ints, suffix_array: Ints | None = None) -> Runs:
    """The runs of a non-empty segment of a BWT, sampled if its suffix array is given."""
    bounds = np.flatnonzero(np.concatenate(([True], symbols[1:] != symbols[:-1], [True])))
    runs = Runs(symbols[bounds[:-1]], np.diff(bounds))
    if suffix_array is None:
        return runs
    first, last = suffix_array[bounds[:-1]], suffix_array[bounds[1:] - 1]
    return runs._replace(first=first.astype(np.int64), last=last.astype(np.int64))


def maximal(blocks: Iterable[Runs]) -> Iterator[Runs]:
    """Join the runs that meet at the borders of blocks, in place, and drop empty blocks."""
    held = None
    for block in blocks:
        if held is not None and len(block.symbols) and block.symbols[0] == held.symbols[-1]:
            held.lengths[-1] += block.lengths[0]
            held.last[-1:] = block.last[:1]
            block = block.slice(1, len(block.symbols))
        if len(block.symbols):
            if held is not None:
                yield held
            held = block
    if held is not None:
        yield held


def concatenate(blocks: Iterable[Runs], threads: int = 1) -> Runs:
    """One block from at least one, freeing them a column at a time."""
    columns = list(zip(*blocks, strict=True))

    def joined(parts: tuple[Ints, ...]) -> Ints:
        dtype = np.result_type(*{part.dtype for part in parts})
        return np.concatenate(parts, out=touched(sum(map(len, parts)), dtype, threads))

    return Runs(*(joined(columns.pop(0)) for _ in Runs._fields))
