"""simplebwt, the baseline: the whole text, its suffix array by libdivsufsort, then the BWT."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._model.edits import EditedSource
from pfp._model.runs import Runs, maximal, runs_of
from pfp._model.text import Catalog, TextSource
from pfp._pipeline.sinks import Sinks
from pfp._pipeline.writing import writing_threads
from pfp._system.memory import MB, Budget
from pfp._system.stats import Stats

_BLOCK = 1 << 18
_BLOCK_BYTES = 24 * MB  # for libdivsufsort itself, and for the runs of a few blocks


def memory_to_sort(n: int) -> int:
    return n * (4 if n < 2**31 - 1 else 8) + _BLOCK_BYTES


def read_text(source: TextSource, budget: Budget) -> tuple[Bytes, Catalog]:
    """The text with its terminator, if there is room to sort it too."""
    text = bytearray()

    def reserve(n: int) -> None:
        advice = "prefix-free parsing needs far less, and `pfp verify` checks its result"
        need = memory_to_sort(n) + n - len(text)
        budget.reserve(need, f"simplebwt on the first {n:,} symbols", advice)

    if isinstance(source, EditedSource):  # whose chunks are whole haplotypes
        reserve((source.size_hint or 0) // 2)
    for chunk in source.chunks():
        reserve(len(text) + len(chunk))
        text += chunk.data
    text.append(0)
    return np.frombuffer(text, np.uint8), Catalog(len(text) - 1, source.options, source.records)


def build_simply(
    source: TextSource, sinks: Sinks, budget: Budget, threads: int, stats: Stats
) -> None:
    with stats.phase("read"):
        text, catalog = read_text(source, budget)
    if needs_runs := sinks.outputs.form != "plain" or sinks.outputs.need_samples:
        with budget.setting_aside(memory_to_sort(len(text))):
            budget.reserve_for_kernels()
            writers = writing_threads(sinks, catalog.n, threads, budget)
    with stats.phase("sort"):
        order = _suffix_array(text, threads)
    with stats.phase("emit"):
        if not needs_runs:
            count, previous = 0, -1
            for block, _ in _bwt_blocks(text, order):
                sinks.streams["bwt"].write(block.data)
                count += int(np.count_nonzero(block[1:] != block[:-1]) + (block[0] != previous))
                previous = int(block[-1])
        else:
            samples = sinks.outputs.want_samples
            blocks = _bwt_blocks(text, order)
            runs = (runs_of(block, rows if samples else None) for block, rows in blocks)
            count = sinks.write(maximal(runs), catalog, writers, budget)
    stats.facts.update(n=catalog.n, records=len(catalog.records), runs=count)


def checked(blocks: Iterable[Runs], text: Bytes, threads: int) -> Iterator[Runs]:
    """Pass the runs on if they and their samples are those that simplebwt gives."""
    order, row = _suffix_array(text, threads), 0
    for runs in blocks:
        rows = order[row : row + runs.lengths.sum()]
        expected = runs_of(text[rows - 1], rows if len(runs.first) else None)
        if not all(map(np.array_equal, runs, expected)):
            raise PfpError(f"the BWT differs from simplebwt's after row {row:,}; please report it")
        row += len(rows)
        yield runs


def _suffix_array(text: Bytes, threads: int) -> Ints:
    from pydivsufsort import divsufsort, dll

    with suppress(AttributeError):  # where it was built with OpenMP, it would take every core
        dll.libdivsufsort.omp_set_num_threads(threads)
    return np.asarray(divsufsort(text))


def _bwt_blocks(text: Bytes, order: Ints) -> Iterator[tuple[Bytes, Ints]]:
    for begin in range(0, len(order), _BLOCK):
        rows = order[begin : begin + _BLOCK]
        yield text.take(rows - 1), rows
