"""Inverted lists: where each phrase occurs in the BWT of the parse, a run at a time."""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import inverse, offsets_of
from pfp._base.types import Ints
from pfp._bwt.trie import Trie
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.symbols import symbols_at
from pfp._model.runs import Runs
from pfp._system.pages import touched
from pfp._system.threads import run_all

_AHEAD = 16
_PHRASES_A_TASK = 1 << 15


class InvertedLists(NamedTuple):
    # By run of the parse's BWT:
    rows: Ints  # where it starts, and last where the BWT ends
    closing: Ints  # the symbol of its phrase that comes just before the next phrase
    first: Ints  # the text position of the suffix at its first row; empty without samples
    last: Ints  # likewise for its last row
    # By phrase:
    own_row: Ints  # the first row whose suffix starts with it
    own_run: Ints  # the run that holds that row
    list_starts: Ints  # its runs are runs[list_starts[i]:list_starts[i + 1]], in order
    runs: Ints
    extents: Ints  # of its own runs; empty without samples
    outermost: Ints  # of the phrases from it to its `skip`, those with the earliest and latest run


def invert(parse_bwt: Runs, trie: Trie, ranks: Ints, threads: int) -> InvertedLists:
    """Build the lists, and enter the phrases' frequencies into the trie."""
    dtype = trie.phrases["before"].dtype
    closing = symbols_at(trie.symbols, trie.phrases["start"][1:] - (trie.overlap + 1))
    sampled = len(ranks) if len(parse_bwt.first) else 0
    # The first and the last of some runs of the parse's BWT, with the samples at their outer ends.
    extent = [("earliest", dtype), ("latest", dtype), ("first", np.int64), ("last", np.int64)]
    list_starts, alphabetical, rows, closing = run_all(
        [
            partial(_count, parse_bwt, trie),
            partial(inverse, ranks, np.uint32),
            partial(offsets_of, parse_bwt.lengths, dtype),
            partial(closing.__getitem__, parse_bwt.symbols),
        ],
        threads,
    )
    lists = InvertedLists(
        rows=rows,
        closing=closing,
        first=parse_bwt.first,
        last=parse_bwt.last,
        own_row=np.empty(len(ranks), dtype),
        own_run=np.empty(len(ranks), dtype),
        list_starts=list_starts,
        runs=touched(len(parse_bwt.symbols), dtype, threads),
        extents=np.empty(sampled, extent),
        outermost=np.empty(sampled, [("earliest", np.uint32), ("latest", np.uint32)]),
    )

    def fill_lists() -> None:
        _distribute(parse_bwt.symbols, lists.list_starts.copy(), lists.runs)
        shares = pairwise([*range(0, sampled, _PHRASES_A_TASK), sampled])
        run_all([partial(_find_extents, lists, *share) for share in shares], threads)
        _find_outermost(trie.phrases, lists)

    run_all([fill_lists, partial(_find_own_rows, trie.phrases, alphabetical, lists)], threads)
    return lists


def _count(parse_bwt: Runs, trie: Trie) -> Ints:
    """Enter the frequencies, and return where the lists start."""
    dtype = trie.phrases["before"].dtype
    frequencies, list_lengths = np.zeros((2, len(trie.phrases) - 1), dtype)
    _tally(parse_bwt.symbols, parse_bwt.lengths, frequencies, list_lengths)
    trie.phrases["before"] = offsets_of(frequencies, dtype)
    return offsets_of(list_lengths, dtype)


@kernel
def _find_own_rows(phrases: Ints, alphabetical: Ints, lists: InvertedLists) -> None:
    row, run = 0, 0
    for rank, phrase in enumerate(alphabetical):
        prefetch(phrases, alphabetical[min(rank + _AHEAD, len(alphabetical) - 1)])
        while lists.rows[np.uint64(run + 1)] <= row:
            run += 1
        lists.own_row[phrase], lists.own_run[phrase] = row, run
        row += phrases[phrase + 1].before - phrases[phrase].before


@kernel
def _tally(phrases: Ints, lengths: Ints, frequencies: Ints, list_lengths: Ints) -> None:
    for run, phrase in enumerate(phrases):
        frequencies[phrase] += lengths[run]
        list_lengths[phrase] += 1


@kernel
def _distribute(phrases: Ints, cursors: Ints, runs: Ints) -> None:
    for run, phrase in enumerate(phrases):
        runs[cursors[phrase]] = run
        cursors[phrase] += 1


@inline
def _outermost(phrases: Ints, lists: InvertedLists, low: int, high: int) -> tuple[int, int]:
    earliest, latest, other = np.uint64(low), np.uint64(low), np.uint64(low + 1)
    while other < np.uint64(high):
        early, late = (
            np.uint64(lists.outermost[other].earliest),
            np.uint64(lists.outermost[other].latest),
        )
        is_earlier = lists.extents[early].earliest < lists.extents[earliest].earliest
        is_later = lists.extents[late].latest > lists.extents[latest].latest
        earliest, latest = early if is_earlier else earliest, late if is_later else latest
        other = np.uint64(phrases[other].skip)
    return signed(earliest), signed(latest)


@inline
def outer_samples(phrases: Ints, lists: InvertedLists, low: int, high: int) -> tuple[int, int]:
    """Of phrases `low` to `high`, where skips from the second lead to `high`."""
    earliest, latest = _outermost(phrases, lists, low, high)
    return lists.extents[np.uint64(earliest)].first, lists.extents[np.uint64(latest)].last


@kernel
def _find_extents(lists: InvertedLists, low: int, high: int) -> None:
    for phrase in range(low, high):
        own = lists.extents[phrase]
        own.earliest = lists.runs[lists.list_starts[phrase]]
        own.latest = lists.runs[lists.list_starts[phrase + 1] - 1]
        own.first, own.last = lists.first[own.earliest], lists.last[own.latest]


@kernel
def _find_outermost(phrases: Ints, lists: InvertedLists) -> None:
    for phrase in range(len(lists.extents) - 1, -1, -1):
        outer = lists.outermost[phrase]
        outer.earliest, outer.latest = _outermost(phrases, lists, phrase, phrases[phrase].skip)
