"""Runs without samples that wait on disk, compressed, in blocks that threads can read apart."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._formats.planes import from_planes, to_planes
from pfp._formats.run_files import Tally
from pfp._model.runs import Runs, concatenate
from pfp._system.spill import Spill
from pfp._system.threads import ordered_map

RUNS_AT_ONCE = 1 << 17


class SpilledBlock(NamedTuple):
    spill: Spill
    number: int
    runs: int
    symbol_planes: int
    bounds: Ints  # of the symbols' planes and then the lengths'
    rows: Ints  # by symbol

    def read(self) -> Runs:
        planes = [plane.data for plane in np.split(self.spill.read(self.number), self.bounds[1:-1])]
        return Runs(
            from_planes(planes[: self.symbol_planes], self.runs, np.uint8),
            from_planes(planes[self.symbol_planes :], self.runs, np.int64),
        )


class SpilledRuns:
    """Any thread may `store` a block. The one that knows their order appends it to `blocks`."""

    def __init__(self) -> None:
        self.spill = Spill()
        self.blocks: list[SpilledBlock] = []

    @classmethod
    def of(cls, blocks: Iterable[Runs], threads: int) -> "SpilledRuns":
        if isinstance(blocks, SpilledRuns):
            return blocks
        spilled = cls()
        batches = in_batches((Runs(*runs[:2]) for runs in blocks), RUNS_AT_ONCE)
        spilled.blocks += ordered_map(
            lambda batch: spilled.store(concatenate(batch))[0], batches, threads
        )
        return spilled

    def store(self, runs: Runs) -> tuple[SpilledBlock, Tally]:
        symbols, lengths, tally = to_planes(runs.symbols), to_planes(runs.lengths), Tally()
        tally.add(runs)
        number = self.spill.add(np.frombuffer(b"".join(symbols + lengths), np.uint8))
        bounds = offsets_of(np.array([len(plane) for plane in symbols + lengths]))
        block = self.spill, number, len(runs.symbols), len(symbols), bounds, tally.rows.copy()
        return SpilledBlock(*block), tally

    def __iter__(self) -> Iterator[Runs]:
        return (block.read() for block in self.blocks)


def in_batches(blocks: Iterable[Runs], size: int) -> Iterator[list[Runs]]:
    """Lists of blocks with `size` runs in all, but for the last. Nothing is copied."""
    batch, room = [], size
    for runs in blocks:
        while count := len(runs.symbols):
            batch.append(runs.slice(0, room))
            runs, room = runs.slice(room, count), room - min(room, count)
            if not room:
                yield batch
                batch, room = [], size
    if batch:
        yield batch
