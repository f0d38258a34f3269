"""The BWT together with where its rows come from, for files that hold more than its runs."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse, text_level
from pfp._bwt.emit import emit
from pfp._bwt.hints import FREQUENCY_SHIFT
from pfp._bwt.level import Level
from pfp._bwt.suffixes import Buckets, Task
from pfp._bwt.trie import Trie, phrase_at, sharing
from pfp._kernels.jit import kernel
from pfp._kernels.strings import POSITION
from pfp._model.runs import Runs, concatenate, maximal
from pfp._system.memory import MB, Budget
from pfp._system.threads import ordered_map

Result = TypeVar("Result")
_THREAD_BYTES = 20 * MB  # for a row range, and the arrays that are derived from it


class RowRange(NamedTuple):
    """Consecutive sorted suffixes of the dictionary, at least one, and their rows of the BWT."""

    level: Level
    suffixes: Ints  # by position
    rows: Ints  # where the rows of each start, and last where they end
    runs: Runs

    def sharers(self, suffixes: Ints) -> tuple[Ints, Ints]:
        """The range of the phrases that end with each suffix, given by its index."""
        low, high = np.empty((2, len(suffixes)), np.int64)
        _find_sharers(self.level.trie, self.suffixes[suffixes], low, high)
        return low, high


@kernel
def _find_sharers(trie: Trie, positions: Ints, low: Ints, high: Ints) -> None:
    for index, position in enumerate(positions):  # apart, so that these misses overlap
        low[index] = phrase_at(trie, position)
    for index, position in enumerate(positions):
        high[index], _ = sharing(trie, low[index], position)


def map_row_ranges(
    function: Callable[[RowRange], Result],
    parse: SortedParse,
    *,
    threads: int,
    budget: Budget,
    share: tuple[int, int],
    row_bytes: float,
) -> Iterator[Result]:
    """Apply a function, on the emitting threads, to each row range of a share of the BWT in order.

    Its results are expected to take `row_bytes` a row.
    """
    level = text_level(parse, threads, budget)
    buckets = Buckets(parse.phrases, level, threads, exact=True)
    del parse

    def run(job: tuple[Task, int]) -> list[Result]:
        (task, row), results = job, []
        for suffixes in (suffixes for suffixes in task() if len(suffixes.entries)):
            sizes = suffixes.entries >> FREQUENCY_SHIFT
            runs = concatenate(maximal(emit(level, suffixes, sizes)))
            rows = offsets_of(sizes) + row
            results.append(function(RowRange(level, suffixes.entries & POSITION, rows, runs)))
            row = int(rows[-1])
        return results

    chosen, rows = buckets.share(*share), buckets.first_rows()
    needs = np.diff(rows) * row_bytes  # a long run of one symbol makes one bucket far the largest
    held = int((needs.mean() + _THREAD_BYTES) * (threads + threads // 2 + 1) + needs.max())
    workspace = budget.workspace(*buckets.workspaces(), threads)
    left = budget.reserve(held + workspace // 4, "emitting the BWT") - held
    for tasks in buckets.passes(chosen, min(workspace, left), 0.5):
        jobs = [(task, int(rows[bucket])) for bucket, task in tasks.items()]
        yield from chain.from_iterable(ordered_map(run, jobs, threads))
