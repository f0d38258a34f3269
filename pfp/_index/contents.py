"""From a stream of runs to all that an index holds. What follows their number waits on disk."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._formats.run_files import Tally
from pfp._index import spilled_runs
from pfp._index.checkpoints import CHECKPOINT, CheckpointFinder, cell_bits
from pfp._index.sampling import Sampler, Subsample
from pfp._index.spilled_runs import SpilledBlock, SpilledRuns, in_batches
from pfp._index.spilled_samples import BitWidths, SampleBlock
from pfp._model.runs import Runs, concatenate
from pfp._model.text import Catalog
from pfp._system.memory import Budget
from pfp._system.threads import most_ahead, ordered_map

# If the runs of the first so many rows take more than so many bytes each, samples are dropped
# early. That costs a second pass over them, and is needed only from about 2^33 symbols on.
_EARLY_SHARE, _MOST_BYTES = 0.7, 9.5
_ENDS_A_BUCKET = 1 << 10  # in a block, so that a huge text's buckets are not read in tiny pieces
_MOST_RUNS_AT_ONCE = 1 << 21
_WAITING_BYTES, _WORKING_BYTES = 35, 55  # a run


class Contents(NamedTuple):
    """All that an index holds, in either form. The runs and the samples can be read once."""

    catalog: Catalog
    tally: Tally
    runs: Iterable[Runs]
    checkpoints: Ints
    samples: Subsample | None


class _Stored(NamedTuple):
    runs: Runs
    above: Ints  # phi at each run's first row
    tally: Tally
    block: SpilledBlock
    samples: SampleBlock | None


def gathering_bytes(n: int, threads: int, *, locate: bool) -> int:
    """The memory that `gather_contents` takes while the runs arrive."""
    width = storing_threads(threads)
    blocks = _runs_at_once(n) * (_WAITING_BYTES * most_ahead(width) + _WORKING_BYTES * width)
    cells = 2 * (CHECKPOINT.itemsize + 1) * (n >> cell_bits(n))
    return blocks + cells + locate * BitWidths.of(n).flagging_bytes


def storing_threads(threads: int) -> int:
    """Storing a run takes less than a quarter of the time of making it."""
    return threads // 4 + 1


def _runs_at_once(n: int) -> int:
    wanted = min((n >> BitWidths.of(n).offset) * _ENDS_A_BUCKET, _MOST_RUNS_AT_ONCE)
    return max(spilled_runs.RUNS_AT_ONCE, wanted)


def gather_contents(
    blocks: Iterable[Runs],
    catalog: Catalog,
    *,
    locate: bool,
    distance: int | None = None,
    threads: int = 1,
    budget: Budget | None = None,
) -> Contents:
    """From maximal runs with all their samples."""
    n, tally, spilled = catalog.n, Tally(), SpilledRuns()
    finder, sampler = CheckpointFinder(n), Sampler(spilled, n, distance, budget or Budget())

    def store(job: tuple[int | None, list[Runs]]) -> _Stored:
        previous, runs = job[0], concatenate(job[1])
        job[1].clear()
        if any(column.view(np.uint64).max() > n for column in runs[2:]):
            raise PfpError("a suffix-array sample lies outside the text: an input is damaged")
        block, own = spilled.store(runs)
        # Any true sample can stand in above the first run, and 0 is the terminator's.
        samples = sampler.spilled.store(runs, previous or 0) if locate else None
        above = np.append(n if previous is None else previous, runs.last[:-1])
        return _Stored(runs._replace(last=above), above, own, block, samples)

    def take(jobs: Iterable[tuple[int | None, list[Runs]]]) -> None:
        for stored in ordered_map(store, jobs, storing_threads(threads)):
            finder.add(stored.runs, stored.above)
            tally.merge(stored.tally)
            spilled.blocks.append(stored.block)
            sampler.blocks += [stored.samples] if stored.samples else []
            del stored  # before the next is made

    def until_dropping() -> Iterator[tuple[int | None, list[Runs]]]:
        given = 0  # runs, of which the last are not yet in the tally
        for job in jobs:
            given += sum(len(runs.symbols) for runs in job[1])
            yield job
            size = spilled.spill.size + sampler.spilled.size
            if tally.rows.sum() > _EARLY_SHARE * n and size > _MOST_BYTES * given:
                return

    jobs = _with_previous(in_batches(blocks, _runs_at_once(n)))
    take(until_dropping())
    if waiting := list(islice(jobs, 1)):
        if locate:
            sampler.drop_unneeded(threads)
        take(waiting)
        take(jobs)
    samples = sampler.subsample(offsets_of(tally.rows), threads) if locate else None
    return Contents(catalog, tally, spilled, finder.checkpoints(), samples)


def _with_previous(batches: Iterable[list[Runs]]) -> Iterator[tuple[int | None, list[Runs]]]:
    """Each batch after the last sample of the one before."""
    previous = None
    for batch in batches:
        last = int(batch[-1].last[-1])
        yield previous, batch
        previous = last
