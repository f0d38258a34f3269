"""The BWT together with where its rows come from, for files that hold more than its runs."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse, text_level
from pfp._bwt.emit import SHARERS, Level, emit
from pfp._bwt.suffixes import Buckets, Task
from pfp._model.runs import Runs, concatenate, maximal
from pfp._system.memory import MB, Budget
from pfp._system.threads import ordered_map

Result = TypeVar("Result")
_THREAD_BYTES = 20 * MB  # for a stretch, and the arrays that are derived from it


class Stretch(NamedTuple):
    """Consecutive sorted suffixes of the dictionary, at least one, and their rows of the BWT."""

    level: Level
    suffixes: Ints  # by position
    sharers: Ints  # the SHARERS of each
    rows: Ints  # where the rows of each start, and last where they end
    runs: Runs


def map_stretches(
    function: Callable[[Stretch], Result],
    parse: SortedParse,
    *,
    threads: int,
    budget: Budget,
    share: tuple[int, int],
    row_bytes: float,
) -> Iterator[Result]:
    """Apply a function, on the emitting threads, to each stretch of a share of the BWT in order.

    Its results are expected to take `row_bytes` a row.
    """
    level = text_level(parse, budget)
    buckets = Buckets(parse.phrases, level.trie, threads, hints=False)
    size = parse.phrases.size
    del parse

    def run(job: tuple[Task, int]) -> list[Result]:
        (task, row), results = job, []
        for suffixes in filter(len, task()):
            sharers = np.empty(len(suffixes), SHARERS)
            runs = concatenate(maximal(emit(level, suffixes, sharers)))
            rows = offsets_of(sharers["rows"]) + row
            results.append(function(Stretch(level, suffixes, sharers, rows, runs)))
            row = int(rows[-1])
        return results

    chosen, rows = buckets.share(*share), buckets.first_rows()
    first_rows = iter(rows[chosen.start :].tolist())
    sizes = np.diff(rows)  # a long run of one symbol makes one bucket far larger than the others
    held = int((sizes.mean() * row_bytes + _THREAD_BYTES) * (threads + 1) + sizes.max() * row_bytes)
    workspace = budget.workspace(size, threads)
    left = budget.reserve(held + workspace // 4, "emitting the BWT") - held
    for tasks in buckets.passes(chosen, min(workspace, left)):
        jobs = zip(tasks, first_rows, strict=False)
        yield from chain.from_iterable(ordered_map(run, jobs, threads))
