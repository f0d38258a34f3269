"""Choosing the suffix-array samples that an index keeps, after Cobas, Gagie and Navarro.

With a sample distance S, two tables of at most about n / S and 2 n / S points are kept:

- phi (from a suffix's position to that of the row above) in every interval of at least S text
  positions that holds no run's start. Anywhere else, the row above reaches a run's end in fewer
  than S steps of LF.
- marks: rows with their positions. Of the rows that LF takes the runs' ends to, the first in each
  S positions of text is kept. So LF leads from any of them to a mark in fewer than S steps.

Both rules start anew in each *zone* of the text, of which there are about 256: its first and last
run's start always keep their points. Verifying an index chooses its samples again and compares
them, so all of this is part of the format.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.buckets import SORTING_BYTES, DiskBuckets, Pairs
from pfp._index.encoding import ENCODING_BYTES
from pfp._index.spilled_runs import SpilledBlock, SpilledRuns
from pfp._index.spilled_samples import (
    DROPPED,
    FLAG_BITS,
    GAP_AFTER,
    GAP_BEFORE,
    LEADS_CELL,
    SampleBlock,
    SpilledSamples,
    last_sample,
)
from pfp._index.steps import Points
from pfp._kernels.intrinsics import low_bits, signed
from pfp._kernels.jit import kernel
from pfp._system.memory import Budget
from pfp._system.spill import Spill
from pfp._system.threads import Background, run_all

LARGEST_DISTANCE = 1 << 16
_USUAL_DISTANCES = 8, 16
_FEW_RUNS = 1 << 16
_LEAST_ZONE_BITS, _MOST_ZONE_BITS = 23, 32
_CHOOSING_BYTES = 100  # a run of a block


class Subsample(NamedTuple):
    distance: int
    marks: Points
    phi: Points  # the value n + 1 starts an interval where it is not kept


def usual_distance(n: int, runs: int) -> int:
    """Large enough that the samples take about as much room as the runs, or less."""
    if runs < _FEW_RUNS:
        return 1
    return _USUAL_DISTANCES[n < 16 * runs]


class _Choice(NamedTuple):
    """Of a block: the marks, and the run starts that may be points of phi."""

    mark_rows: Ints
    mark_positions: Ints
    starts: Ints
    aboves: Ints  # twice phi there, plus 1 if a gap of the sample distance follows


class Sampler:
    """Takes all the samples of a stream of runs, since the distance may depend on their number.

    Any thread may store a block in `spilled`. It is appended to `blocks` as its runs are to theirs.
    """

    def __init__(self, runs: SpilledRuns, n: int, distance: int | None, budget: Budget) -> None:
        self._runs, self._n, self._distance, self._budget = runs, n, distance, budget
        self._zone_bits = min(max(n.bit_length() - 8, _LEAST_ZONE_BITS), _MOST_ZONE_BITS)
        self.spilled = SpilledSamples(n)
        self.blocks: list[SampleBlock] = []

    def drop_unneeded(self, threads: int) -> None:
        """Free the room of those first samples that no later run can make a point of phi."""
        runs = sum(block.runs for block in self._runs.blocks)
        if not self._distance and runs < _FEW_RUNS:
            return
        self._flag(self._distance or min(_USUAL_DISTANCES), threads)
        kept = Spill()

        def rewritten(runs: SpilledBlock, samples: SampleBlock) -> SampleBlock:
            _, ends, firsts, lengths = self._choose(runs, samples, np.zeros(256, np.int64))
            return samples._replace(by_row=self.spilled.store_by_row(kept, ends, firsts, lengths))

        pairs = zip(self._runs.blocks, self.blocks, strict=True)
        tasks = (partial(rewritten, *pair) for pair in pairs)
        self.blocks = run_all(tasks, self._threads_to_choose(threads))
        self.spilled.by_row = kept

    def subsample(self, f_array: Ints, threads: int) -> Subsample:
        """If memory allows, they are chosen while the caller goes on to write the runs."""
        n, budget = self._n, self._budget
        distance = self._distance or usual_distance(n, sum(own.runs for own in self._runs.blocks))
        each = max(self.spilled.widths.flagging_bytes, _CHOOSING_BYTES * self._runs.blocks[0].runs)
        has_room = budget.left(threads) > threads * (each + ENCODING_BYTES)
        choosing = Background(threads if has_room else 1)
        chosen: list[DiskBuckets] = []
        choosing.start(lambda: chosen.extend(self._marks_and_starts(f_array, distance, threads)))

        def in_order(which: int) -> Iterator[Pairs]:
            choosing.wait()
            yield from chosen[which].in_order(budget.threads(threads, SORTING_BYTES))

        return Subsample(distance, _marks(in_order(0), n), _phi(in_order(1), n, self._zone_bits))

    def _marks_and_starts(self, f_array: Ints, distance: int, threads: int) -> list[DiskBuckets]:
        n, blocks = self._n, self._runs.blocks
        expected = self._flag(distance, threads)
        marks = DiskBuckets.for_sorting(n, expected, n.bit_length())
        starts = DiskBuckets.for_sorting(n, expected, n.bit_length() + 1)

        def choose(runs: SpilledBlock, samples: SampleBlock, targets: Ints) -> None:
            choice = self._choose(runs, samples, targets.copy())[0]
            self.spilled.release(samples)
            marks.add(choice.mark_rows, choice.mark_positions)
            starts.add(choice.starts, choice.aboves)

        # From the last block on, so that their files shrink while those of the chosen grow.
        tasks, targets = [], f_array[1:]
        for runs, samples in zip(reversed(blocks), reversed(self.blocks), strict=True):
            tasks.append(partial(choose, runs, samples, targets := targets - runs.rows))
        run_all(tasks, self._threads_to_choose(threads))
        return [marks, starts]

    def _flag(self, distance: int, threads: int) -> int:
        threads = self._budget.threads(threads, self.spilled.widths.flagging_bytes)
        return self.spilled.flag(distance, self._zone_bits, threads)

    def _threads_to_choose(self, threads: int) -> int:
        return self._budget.threads(threads, _CHOOSING_BYTES * self._runs.blocks[0].runs)

    def _choose(
        self, runs: SpilledBlock, samples: SampleBlock, targets: Ints
    ) -> tuple[_Choice, Ints, Ints, Ints]:
        """`targets` has the row that LF takes each symbol's first row in the block to."""
        symbols, lengths, *_ = runs.read()
        ends, firsts = self.spilled.read(samples, lengths)
        room = _Choice(*np.empty((4, len(symbols)), np.int64))
        zones = self._zone_bits, self._distance or max(_USUAL_DISTANCES)
        gaps = np.ones(256, np.int64)
        marks, starts = _choose(
            symbols, lengths, ends, firsts, self._n, *zones, targets, gaps, room
        )
        chosen = _Choice(*(own[:marks] for own in room[:2]), *(own[:starts] for own in room[2:]))
        return chosen, ends, firsts, lengths


def _marks(chosen: Iterator[Pairs], n: int) -> Points:
    yield np.array([0]), np.array([n])  # always, since keys must start from 0
    yield from chosen


def _phi(candidates: Iterator[Pairs], n: int, zone_bits: int) -> Points:
    held = np.array([DROPPED, 0, 1])
    for starts, aboves in candidates:
        if count := _settle(starts, aboves, zone_bits, n + 1, held):
            yield starts[:count], aboves[:count]
    yield np.array([n]), np.array([n])  # the one that is still held: row 0 has none above it


@kernel
def _choose(
    symbols: Bytes,
    lengths: Ints,
    ends: Ints,
    firsts: Ints,
    n: int,
    zone_bits: int,
    reach: int,
    targets: Ints,
    gaps: Ints,
    out: _Choice,
) -> tuple[int, int]:
    """Fill `out`, and drop the other `firsts`. Returns the numbers of marks and of starts.

    The gap after a run's start is that after the end of the run above it. The gap before it is that
    before the end of the last run with its symbol; `gaps` assumes one where the block has no such
    run. So the starts are those beside a gap or near a zone's border, and a few more.
    """
    marks, starts = np.uint64(0), np.uint64(0)
    for index, symbol in enumerate(symbols):
        run = np.uint64(index)
        above, end, first = ends[run], ends[run + np.uint64(1)], firsts[run]
        targets[symbol] += lengths[run]
        out.mark_rows[marks], out.mark_positions[marks] = targets[symbol] - 1, end >> FLAG_BITS
        marks += np.uint64((end & LEADS_CELL != 0) & (targets[symbol] > 1))

        is_near_border = (first + reach) & low_bits(zone_bits) < 2 * reach
        is_wanted = ((above & GAP_AFTER | gaps[symbol] != 0) | is_near_border) & (first != DROPPED)
        gaps[symbol] = end & GAP_BEFORE
        out.starts[starts] = first
        out.aboves[starts] = last_sample(above, n) << 1 | above & GAP_AFTER
        starts += np.uint64(is_wanted)
        firsts[run] = first | signed(is_wanted) - 1
    return signed(marks), signed(starts)


@kernel
def _settle(starts: Ints, aboves: Ints, zone_bits: int, unknown: int, held: Ints) -> int:
    """Turn sorted candidates into the points of phi, in place, and return their number.

    Each is decided when the next is seen. `held` has the undecided one, and whether a gap precedes.
    """
    count, start, above, follows_gap = np.uint64(0), held[0], held[1], held[2]
    for index in range(len(starts)):
        next_start, next_above = starts[index], aboves[index]
        opens_gap = above & 1 | signed((start ^ next_start) >> zone_bits != 0)
        starts[count], aboves[count] = start, above >> 1 if opens_gap else unknown
        count += np.uint64((opens_gap | follows_gap) & signed(start != DROPPED))
        start, above, follows_gap = next_start, next_above, opens_gap
    held[0], held[1], held[2] = start, above, follows_gap
    return signed(count)
