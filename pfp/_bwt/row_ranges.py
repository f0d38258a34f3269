"""The BWT together with where its rows come from, for files that hold more than its runs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse, memory_for_level, text_level
from pfp._bwt.emit import emit
from pfp._bwt.hints import FREQUENCY_SHIFT, Suffixes
from pfp._bwt.level import Level
from pfp._bwt.suffixes import Buckets
from pfp._bwt.trie import Trie, phrase_at, sharing
from pfp._kernels.jit import kernel
from pfp._kernels.strings import POSITION
from pfp._model.runs import Runs, concatenate, maximal
from pfp._system.memory import MB, Budget

Result = TypeVar("Result")
_THREAD_BYTES = 20 * MB  # for a row range, and the arrays that are derived from it
_BATCH = 1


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
    threads = budget.threads(threads, MB, besides=memory_for_level(parse))
    level = text_level(parse, threads, budget)
    buckets = Buckets(parse.phrases, level, threads, exact=True)
    del parse
    first_rows = buckets.first_rows()

    def run(bucket: int, ordered: Iterator[Suffixes]) -> list[Result]:
        row, results = int(first_rows[bucket]), []
        for suffixes in (suffixes for suffixes in ordered if len(suffixes.entries)):
            sizes = suffixes.entries >> FREQUENCY_SHIFT
            runs = concatenate(maximal(emit(level, suffixes, budget, sizes)))
            own = offsets_of(sizes) + row
            results.append(function(RowRange(level, suffixes.entries & POSITION, own, runs)))
            row = int(own[-1])
        return results

    needs = np.diff(first_rows) * row_bytes  # a long run of one symbol makes one far the largest
    each = int(2 * needs.mean()) + _THREAD_BYTES
    passes = buckets.fit(budget, threads, _BATCH, each=each, besides=int(needs.max()))
    for results in buckets.map(run, buckets.share(*share), passes):
        yield from results
