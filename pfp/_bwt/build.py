"""The BWT in two steps: sort the parse, then emit the text's runs."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype, inverse
from pfp._base.types import Ints
from pfp._bwt.emit import Level, emit
from pfp._bwt.induced import suffix_array
from pfp._bwt.inverted import invert
from pfp._bwt.suffixes import Buckets, Task, in_slices, memory_for_long, sort_by_induction
from pfp._bwt.trie import build_trie
from pfp._kernels.strings import sorted_order
from pfp._model.runs import NO_SAMPLES, Runs, concatenate, maximal, runs_of
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, Parse
from pfp._system.memory import Budget
from pfp._system.threads import ordered_map, run_all

# What building inverted lists adds: a phrase, without and with samples, and a run of the parse.
_PHRASE_BYTES, _RUN_BYTES = (90, 154), 13


class SortedParse(NamedTuple):
    """All that emitting needs: the dictionary, and the runs of the parse's BWT."""

    phrases: Dictionary
    ranks: Ints
    parse_bwt: Runs  # its samples are positions in the text
    catalog: Catalog


def sort_parse(parse: Parse, *, samples: bool, threads: int, budget: Budget) -> SortedParse:
    groups, cycle = parse.groups, parse.catalog.n + 1
    need = groups.size * (20 + 8 * samples) + len(parse.sequence) * (24 + 24 * samples)
    budget.reserve(need + len(groups) * _PHRASE_BYTES[samples], "sorting the parse")
    ranked = parse.ranks.astype(index_dtype(len(parse.ranks)))[groups.symbols]
    trie = build_trie(groups)
    reach = parse.reach() if samples else NO_SAMPLES
    every_group = np.arange(len(groups))
    suffixes, (group_ranks, group_bwt) = run_all(
        [
            partial(
                sort_by_induction, trie, every_group, ranked[: groups.size], len(parse.ranks), 0
            ),
            partial(_sort_sequence, parse, ranked, reach),
        ],
        threads,
    )
    del ranked
    level = Level(trie, invert(group_bwt, trie, group_ranks), reach, cycle)
    del group_bwt
    blocks = chain.from_iterable(ordered_map(partial(emit, level), in_slices(suffixes), threads))
    parse_bwt = concatenate(_within(budget, maximal(blocks)))
    return SortedParse(parse.phrases, parse.ranks, parse_bwt, parse.catalog)


def _within(budget: Budget, blocks: Iterable[Runs]) -> Iterator[Runs]:
    """How many runs the parse's BWT has is known only as they come."""
    count = 0
    for runs in blocks:
        count += len(runs.symbols)
        budget.reserve(count * _RUN_BYTES, "the BWT of the parse")
        yield runs


def _sort_sequence(parse: Parse, ranked: Ints, reach: Ints) -> tuple[Ints, Runs]:
    """The groups' lexicographic ranks, and the BWT of their sequence."""
    groups, sequence = parse.groups, parse.sequence
    alphabetical = sorted_order(ranked.astype(">u4").view(np.uint8), 4 * groups.starts[:-1])
    ranks = inverse(alphabetical, index_dtype(len(groups)))
    # The first group is the smallest and occurs once, so suffixes sort as rotations do.
    order = suffix_array(ranks[sequence], len(groups))
    bwt = runs_of(np.roll(sequence, 1)[order], order if len(reach) else None)
    if len(reach):
        positions = parse.group_positions(reach)
        positions -= 1  # the text starts after its padding, whose row has the sample n
        positions[0] = parse.catalog.n
        bwt = bwt._replace(first=positions[bwt.first], last=positions[bwt.last])
    return ranks, bwt


def text_level(parse: SortedParse, budget: Budget) -> Level:
    samples = len(parse.parse_bwt.first) > 0
    need = len(parse.phrases) * _PHRASE_BYTES[samples] + len(parse.parse_bwt.symbols) * _RUN_BYTES
    budget.reserve(need + memory_for_long(parse.phrases), "sorting the dictionary")
    trie = build_trie(parse.phrases)
    return Level(trie, invert(parse.parse_bwt, trie, parse.ranks), NO_SAMPLES, parse.catalog.n + 1)


def text_runs(
    parse: SortedParse, *, threads: int, budget: Budget, share: tuple[int, int] = (1, 1)
) -> Iterator[Runs]:
    """The maximal runs of the text's BWT, or of one of several consecutive shares of it."""
    level = text_level(parse, budget)
    buckets = Buckets(parse.phrases, level.trie, threads, hints=not len(level.lists.first))
    size = parse.phrases.size
    del parse

    def run(task: Task) -> list[Runs]:
        return [block for suffixes in task() for block in emit(level, suffixes)]

    def blocks_of(tasks: list[Task]) -> Iterable[Runs]:
        return chain.from_iterable(ordered_map(run, tasks, threads))

    passes = buckets.passes(
        buckets.share(*share), budget.workspace(size, buckets.usual_workspace, threads)
    )
    return maximal(chain.from_iterable(map(blocks_of, passes)))
