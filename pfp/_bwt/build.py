"""The BWT in two steps: sort the parse, then emit the text's runs."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype, inverse
from pfp._base.types import Ints
from pfp._bwt import groups, suffixes
from pfp._bwt.doubling import DOUBLING_BYTES, sorted_rotations
from pfp._bwt.emit import emit
from pfp._bwt.gaps import memory_for_long
from pfp._bwt.hints import Suffixes
from pfp._bwt.inverted import invert
from pfp._bwt.level import Level
from pfp._bwt.suffixes import Buckets
from pfp._bwt.trie import Trie, build_trie
from pfp._kernels.packed import Packed
from pfp._model.runs import Runs, concatenate, maximal, runs_of
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.ordering import sorted_order
from pfp._system.memory import MB, Budget
from pfp._system.spill import parked
from pfp._system.threads import ordered_map, run_all

# What building inverted lists adds: a phrase, without and with samples, and a run of the parse.
_PHRASE_BYTES, _RUN_BYTES = (58, 90), 9
_GROUP_THREAD_BYTES = (10 * MB, 16 * MB)
_NO_DISTANCES = np.empty(0, np.int32)
_BATCH = 2  # buckets a task: threads gain only if Python's part in it is small
_LONG_REPEATS = (
    "it has long tandem repeats, which take 9 bytes a symbol to sort; allow more, or leave them out"
)


class SortedParse(NamedTuple):
    """All that emitting needs: the dictionary, and the runs of the parse's BWT."""

    phrases: Dictionary
    ranks: Ints
    parse_bwt: Runs  # its samples are positions in the text
    catalog: Catalog


def sort_parse(parse: TwoLevelParse, *, samples: bool, threads: int, budget: Budget) -> SortedParse:
    need = parse.groups.size * (4 + 8 * samples) + len(parse.sequence) * (24 + 24 * samples)
    need += groups.memory_for_long(parse.groups) + len(parse.groups) * _PHRASE_BYTES[samples]
    need += 16 * len(parse.ranks)
    with _out_of_the_way(parse.phrases, need):
        budget.reserve(need, "sorting the parse")
        # The runs to come are not counted yet, so the threads get only a part of what is left.
        threads = budget.threads(threads, 3 * _GROUP_THREAD_BYTES[samples], besides=need)
        distances = parse.distances(threads) if samples else _NO_DISTANCES
        with groups.encoded_as_ranks(parse.groups, parse.ranks, threads) as restore:
            blocks = _runs_of_parse(parse, distances, threads, budget)
            del distances
            parse_bwt = concatenate(_within(budget, maximal(blocks), threads), threads)
            restore(parse_bwt.symbols)
        budget.tidy()
    return SortedParse(parse.phrases, parse.ranks, parse_bwt, parse.catalog)


def _out_of_the_way(phrases: Dictionary, need: int) -> AbstractContextManager[None]:
    """Sorting the parse reads no phrase. Where memory is short enough to pack them, they wait."""
    if isinstance(phrases.symbols, Packed) and 2 * need > phrases.bytes_in_memory:
        return parked(phrases.symbols.bases[: phrases.size // 32])
    return nullcontext()


def _runs_of_parse(
    parse: TwoLevelParse, distances: Ints, threads: int, budget: Budget
) -> Iterator[Runs]:
    def prepare() -> tuple[Trie, list[suffixes.Task]]:
        trie = build_trie(parse.groups, len(parse.sequence), threads)
        return trie, groups.sorting_tasks(parse.groups, trie, len(parse.ranks))

    (trie, tasks), (ranks, bwt) = run_all(
        [prepare, partial(_sort_sequence, parse, distances, threads, budget)], threads
    )
    level = Level(trie, invert(bwt, trie, ranks, threads), distances, parse.catalog.n + 1)
    del bwt, ranks
    budget.tidy()
    emitted = ordered_map(lambda task: _begin_emitting(level, task(), budget), tasks, threads)
    return chain.from_iterable(emitted)


def _begin_emitting(level: Level, ordered: Iterator[Suffixes], budget: Budget) -> Iterator[Runs]:
    """Make the runs now, unless they are far more than the suffixes: the rest come on demand."""
    blocks = (runs for part in ordered for runs in emit(level, part, budget))
    made, room = [], 2 * _BATCH * suffixes.BUCKET_SIZE
    while room > 0 and (runs := next(blocks, None)) is not None:
        made.append(runs)
        room -= len(runs.symbols)
    return chain(made, blocks)


def _within(budget: Budget, blocks: Iterable[Runs], threads: int) -> Iterator[Runs]:
    """How many runs the parse's BWT has is known only as they come."""
    count = 0
    for runs in blocks:
        count += len(runs.symbols)
        buffers = threads * _GROUP_THREAD_BYTES[len(runs.first) > 0] // 2
        budget.reserve(max(count * _RUN_BYTES, buffers), "the BWT of the parse")
        yield runs


def _sort_sequence(
    parse: TwoLevelParse, distances: Ints, threads: int, budget: Budget
) -> tuple[Ints, Runs]:
    """The groups' lexicographic ranks, and the BWT of their sequence."""
    count, sequence = len(parse.groups), parse.sequence
    starts = groups.RANK.itemsize * parse.groups.starts[:-1]
    alphabetical = sorted_order(parse.groups.array.view(np.uint8), starts, threads)
    ranks = inverse(alphabetical, index_dtype(count))
    finding = partial(parse.group_positions, distances) if len(distances) else lambda: None
    has_room = budget.left(threads) > DOUBLING_BYTES * len(sequence) + 8 * parse.groups.size
    sorting = partial(sorted_rotations, ranks.take(sequence), count, threads if has_room else 1)
    order, positions = run_all([sorting, finding], threads)
    del sorting
    if positions is not None:
        positions -= 1  # the text starts after its padding, whose row has the sample n
        positions[0] = parse.catalog.n

    def runs_at(rows: Ints) -> Runs:
        return runs_of(sequence.take(rows - 1), None if positions is None else positions.take(rows))

    parts = np.array_split(order, len(order) // suffixes.BUCKET_SIZE + 1)
    return ranks, concatenate(maximal(ordered_map(runs_at, filter(len, parts), threads)), threads)


def memory_for_level(parse: SortedParse) -> int:
    """What `text_level` adds."""
    samples = len(parse.parse_bwt.first) > 0
    return len(parse.phrases) * _PHRASE_BYTES[samples] + len(parse.parse_bwt.symbols) * _RUN_BYTES


def text_level(parse: SortedParse, threads: int, budget: Budget) -> Level:
    """The level, if there is room to sort its long suffixes too."""
    need = memory_for_level(parse)
    budget.reserve(need, "sorting the dictionary")
    budget.reserve(need + memory_for_long(parse.phrases), "sorting the dictionary", _LONG_REPEATS)
    trie = build_trie(parse.phrases, int(parse.parse_bwt.lengths.sum()), threads)
    lists = invert(parse.parse_bwt, trie, parse.ranks, threads)
    return Level(trie, lists, _NO_DISTANCES, parse.catalog.n + 1)


def text_runs(
    parse: SortedParse, *, threads: int, budget: Budget, share: tuple[int, int] = (1, 1)
) -> Iterator[Runs]:
    """The maximal runs of the text's BWT, or of one of several consecutive shares of it."""
    threads = budget.threads(threads, MB, besides=memory_for_level(parse))
    level = text_level(parse, threads, budget)
    buckets = Buckets(parse.phrases, level, threads)
    del parse

    emitted = buckets.map(
        lambda _first, ordered: _begin_emitting(level, ordered, budget),
        buckets.share(*share),
        buckets.fit(budget, threads, _BATCH),
    )
    return maximal(chain.from_iterable(emitted))
