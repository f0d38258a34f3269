"""The BWT in two steps: sort the parse, then emit the text's runs."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype, inverse
from pfp._base.types import Ints
from pfp._bwt.emit import emit
from pfp._bwt.groups import RANK, encoded_as_ranks, sorting_tasks
from pfp._bwt.induced import suffix_array
from pfp._bwt.inverted import invert
from pfp._bwt.level import Level
from pfp._bwt.long import memory_for_long
from pfp._bwt.suffixes import Buckets, Task
from pfp._bwt.trie import build_trie
from pfp._kernels.packed import Packed
from pfp._kernels.strings import sorted_order
from pfp._model.runs import Runs, concatenate, maximal, runs_of
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.allocator import release_freed_memory
from pfp._system.memory import Budget
from pfp._system.spill import parked
from pfp._system.threads import ordered_map, run_all

# What building inverted lists adds: a phrase, without and with samples, and a run of the parse.
_PHRASE_BYTES, _RUN_BYTES = (50, 82), 9
_NO_DISTANCES = np.empty(0, np.int32)
_BATCH = 2  # buckets a task: threads gain only if Python's part in it is small


class SortedParse(NamedTuple):
    """All that emitting needs: the dictionary, and the runs of the parse's BWT."""

    phrases: Dictionary
    ranks: Ints
    parse_bwt: Runs  # its samples are positions in the text
    catalog: Catalog


def sort_parse(parse: TwoLevelParse, *, samples: bool, threads: int, budget: Budget) -> SortedParse:
    need = parse.groups.size * (4 + 8 * samples) + len(parse.sequence) * (24 + 24 * samples)
    need += memory_for_long(parse.groups) + len(parse.groups) * _PHRASE_BYTES[samples]
    with _out_of_the_way(parse.phrases, need):
        budget.reserve(need, "sorting the parse")
        distances = parse.distances() if samples else _NO_DISTANCES
        with encoded_as_ranks(parse.groups, parse.ranks) as restore:
            blocks = _runs_of_parse(parse, distances, threads)
            del distances
            parse_bwt = concatenate(_within(budget, maximal(blocks)))
            restore(parse_bwt.symbols)
        release_freed_memory()
    return SortedParse(parse.phrases, parse.ranks, parse_bwt, parse.catalog)


def _out_of_the_way(phrases: Dictionary, need: int) -> AbstractContextManager[None]:
    """Sorting the parse reads no phrase. Where memory is short enough to pack them, they wait."""
    if isinstance(phrases.symbols, Packed) and 2 * need > phrases.bytes_in_memory:
        return parked(phrases.symbols.bases[: phrases.size // 32])
    return nullcontext()


def _runs_of_parse(parse: TwoLevelParse, distances: Ints, threads: int) -> Iterator[Runs]:
    trie = build_trie(parse.groups, len(parse.sequence), threads)
    tasks, (ranks, bwt) = run_all(
        [
            partial(sorting_tasks, parse.groups, trie, len(parse.ranks)),
            partial(_sort_sequence, parse, distances),
        ],
        threads,
    )
    level = Level(trie, invert(bwt, trie, ranks), distances, parse.catalog.n + 1)
    del bwt, ranks
    release_freed_memory()
    return _emitted(level, tasks, threads)


def _emitted(level: Level, tasks: Iterable[Task], threads: int) -> Iterator[Runs]:
    def run(task: Task) -> list[Runs]:
        return [block for suffixes in task() for block in emit(level, suffixes)]

    for blocks in ordered_map(run, tasks, threads):
        yield from blocks


def _within(budget: Budget, blocks: Iterable[Runs]) -> Iterator[Runs]:
    """How many runs the parse's BWT has is known only as they come."""
    count = 0
    for runs in blocks:
        count += len(runs.symbols)
        budget.reserve(count * _RUN_BYTES, "the BWT of the parse")
        yield runs


def _sort_sequence(parse: TwoLevelParse, distances: Ints) -> tuple[Ints, Runs]:
    """The groups' lexicographic ranks, and the BWT of their sequence."""
    groups, sequence = parse.groups, parse.sequence
    alphabetical = sorted_order(groups.array.view(np.uint8), RANK.itemsize * groups.starts[:-1])
    ranks = inverse(alphabetical, index_dtype(len(groups)))
    # The first group is the smallest and occurs once, so suffixes sort as rotations do.
    order = suffix_array(ranks[sequence], len(groups))
    bwt = runs_of(np.roll(sequence, 1)[order], order if len(distances) else None)
    if len(distances):
        positions = parse.group_positions(distances)
        positions -= 1  # the text starts after its padding, whose row has the sample n
        positions[0] = parse.catalog.n
        bwt = bwt._replace(first=positions[bwt.first], last=positions[bwt.last])
    return ranks, bwt


def text_level(parse: SortedParse, threads: int, budget: Budget) -> Level:
    samples = len(parse.parse_bwt.first) > 0
    need = len(parse.phrases) * _PHRASE_BYTES[samples] + len(parse.parse_bwt.symbols) * _RUN_BYTES
    budget.reserve(need + memory_for_long(parse.phrases), "sorting the dictionary")
    trie = build_trie(parse.phrases, int(parse.parse_bwt.lengths.sum()), threads)
    return Level(
        trie, invert(parse.parse_bwt, trie, parse.ranks), _NO_DISTANCES, parse.catalog.n + 1
    )


def text_runs(
    parse: SortedParse, *, threads: int, budget: Budget, share: tuple[int, int] = (1, 1)
) -> Iterator[Runs]:
    """The maximal runs of the text's BWT, or of one of several consecutive shares of it."""
    level = text_level(parse, threads, budget)
    buckets = Buckets(parse.phrases, level, threads)
    del parse

    workspace = budget.workspace(*buckets.workspaces(), threads)
    passes = buckets.passes(buckets.share(*share), workspace, _BATCH)
    return maximal(
        chain.from_iterable(_emitted(level, tasks.values(), threads) for tasks in passes)
    )
