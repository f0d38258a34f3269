"""Checking the rest of an index against its runs, whose samples have been found by LF.

Each stored sample and checkpoint is compared with the suffix array itself. Making the tables anew
then shows that none is missing, and that the counts and directories are right.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._formats.run_files import Tally
from pfp._index.contents import gather_contents
from pfp._index.files import TABLES, IndexFile, write_index
from pfp._index.steps import (
    Steps,
    key_of,
    point_at,
    points_in,
    prefetch_points,
    prefetch_slot,
    value_at,
    value_of,
)
from pfp._kernels.jit import kernel
from pfp._model.runs import Runs, concatenate
from pfp._system.memory import Budget
from pfp._system.threads import ordered_map

_AHEAD = 16  # runs


class _Block(NamedTuple):
    runs: Runs
    above: int  # the suffix array at the row before
    targets: Ints  # by symbol, the row to which LF takes its next occurrence


def check_tables(index: IndexFile, blocks: Iterable[Runs], threads: int, budget: Budget) -> None:
    require, mapped = index.stored.require, index.mapped()
    blocks = _checking_checkpoints(index, blocks)
    if index.has_samples:  # format version 1 has them at both ends of every run
        found, stored = concatenate(blocks), concatenate(index.blocks(samples=True))
        require(all(map(np.array_equal, found, stored)), "a sample is wrong")
        return
    if index.can_locate:
        blocks = _checking_samples(mapped, blocks, threads)
    made = gather_contents(
        blocks,
        index.catalog,
        locate=index.can_locate,
        distance=index.distance,
        threads=threads,
        budget=budget,
    )
    if index.checkpoints["above"].any():  # which says that no run starts in a gap
        require(np.array_equal(index.checkpoints, made.checkpoints), "a checkpoint is wrong")
    write = partial(write_index, contents=made, compressed=False, threads=threads, budget=budget)
    anew = IndexFile.written_by(write, index.stored.name)
    for name in filter(anew.stored.has, TABLES):
        is_same = anew.stored.table(name).data == mapped.stored.table(name).data
        require(is_same, f"its table of {name} is not that of its BWT")


def _checking_checkpoints(index: IndexFile, blocks: Iterable[Runs]) -> Iterator[Runs]:
    """Each is at the first row of a run."""
    points, row = index.checkpoints[np.argsort(index.checkpoints["row"])], 0
    rows = points["row"].copy()
    for runs in blocks:
        starts = offsets_of(runs.lengths) + row
        own = points[slice(*np.searchsorted(rows, starts[[0, -1]]))]
        holders = np.searchsorted(starts, own["row"], "right") - 1
        is_wrong = (starts[holders] != own["row"]) | (runs.first[holders] != own["position"])
        for position in own["position"][is_wrong][:1]:
            index.stored.require(False, f"its checkpoint at {position:,} is wrong")
        yield runs
        row = starts[-1]


def _checking_samples(index: IndexFile, blocks: Iterable[Runs], threads: int) -> Iterator[Runs]:
    n, marks, phi = index.catalog.n, index.steps("marks"), index.steps("phi")

    def placed() -> Iterator[_Block]:
        above, tally = n, Tally()
        for runs in blocks:
            index.stored.require(runs.first.min() >= 0, "its counts are not those of its BWT")
            yield _Block(runs, above, index.f_array[:-1] + tally.rows)
            above = int(runs.last[-1])
            tally.add(runs)

    def check(block: _Block) -> tuple[Runs, int]:
        wrong, confirmed = _confirm(marks, phi, n, block)
        index.stored.require(wrong < 0, f"its sample at position {wrong:,} is wrong")
        return block.runs, confirmed

    left = marks.last + 1 + sum(int(np.count_nonzero(values <= n)) for _, values in points_in(phi))
    for runs, confirmed in ordered_map(check, placed(), threads):
        left -= confirmed
        yield runs
    index.stored.require(left == 0, "it has a sample where no run starts or ends")


@kernel
def _confirm(marks: Steps, phi: Steps, n: int, block: _Block) -> tuple[int, int]:
    """The position of a wrong sample or -1, and how many stored points were met.

    Where φ is kept at a run's start, it must give the end of the run above. Where the row after a
    run's end, by LF, is marked, the mark must be one less than that end.
    """
    (symbols, lengths, firsts, lasts), above, targets = block
    confirmed = 0
    for run, first in enumerate(firsts):
        prefetch_slot(phi, firsts[min(run + 2 * _AHEAD, len(firsts) - 1)])
        prefetch_points(phi, firsts[min(run + _AHEAD, len(firsts) - 1)])
        point = point_at(phi, first)
        if value_of(phi, point) <= n:
            if value_at(phi, point, first) != above:
                return first, confirmed
            confirmed += key_of(phi, point) == first
        above = lasts[run]
        targets[symbols[run]] += lengths[run]
        row, position = targets[symbols[run]] - 1, above - 1 if above else n
        mark = point_at(marks, row)
        if key_of(marks, mark) == row:
            if value_of(marks, mark) != position:
                return position, confirmed
            confirmed += 1
    return -1, confirmed
