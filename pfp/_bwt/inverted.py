"""Inverted lists: where each phrase occurs in the BWT of the parse, a run at a time."""

from typing import NamedTuple

import numpy as np

from pfp._base.arrays import inverse, offsets_of
from pfp._base.types import Ints
from pfp._bwt.trie import Trie
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs


class InvertedLists(NamedTuple):
    # By run of the parse's BWT:
    rows: Ints  # where it starts, and last where the BWT ends
    closing: Ints  # the symbol of its phrase that comes just before the next phrase
    first: Ints  # the text position of the suffix at its first row; empty without samples
    last: Ints  # likewise for its last row
    # By phrase:
    own_row: Ints  # the first row whose suffix starts with it
    list_starts: Ints  # its runs are runs[list_starts[i]:list_starts[i + 1]], in order
    runs: Ints
    extents: Ints  # of its own runs; empty without samples
    skip_extents: Ints  # of the runs of all phrases from it to its `skip`; likewise


def invert(parse_bwt: Runs, trie: Trie, ranks: Ints) -> InvertedLists:
    """Build the lists, and enter the phrases' frequencies into the trie."""
    count, dtype = len(ranks), trie.phrases["before"].dtype
    frequencies, list_lengths = np.zeros((2, count), dtype)
    _tally(parse_bwt.symbols, parse_bwt.lengths, frequencies, list_lengths)
    trie.phrases["before"] = offsets_of(frequencies, dtype)
    sampled = count if len(parse_bwt.first) else 0
    # The first and the last of some runs of the parse's BWT, with the samples at their outer ends.
    extent = [("earliest", dtype), ("latest", dtype), ("first", np.int64), ("last", np.int64)]
    lists = InvertedLists(
        rows=offsets_of(parse_bwt.lengths, dtype),
        closing=trie.symbols[trie.phrases["start"][1:] - trie.overlap - 1][parse_bwt.symbols],
        first=parse_bwt.first,
        last=parse_bwt.last,
        own_row=offsets_of(frequencies[inverse(ranks, np.uint32)], dtype)[ranks],
        list_starts=offsets_of(list_lengths, dtype),
        runs=np.empty(len(parse_bwt.symbols), dtype),
        extents=np.empty(sampled, extent),
        skip_extents=np.empty(sampled, extent),
    )
    _distribute(parse_bwt.symbols, lists.list_starts.copy(), lists.runs)
    _find_extents(trie.phrases, lists)
    return lists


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
def extent_of(
    phrases: Ints, lists: InvertedLists, low: int, high: int
) -> tuple[int, int, int, int]:
    """The extent of phrases `low` to `high`, where skips from the second lead to `high`."""
    own = lists.extents[low]
    earliest, first, latest, last = own.earliest, own.first, own.latest, own.last
    other = low + 1
    while other < high:
        extent = lists.skip_extents[other]
        if extent.earliest < earliest:
            earliest, first = extent.earliest, extent.first
        if extent.latest > latest:
            latest, last = extent.latest, extent.last
        other = signed(phrases[other].skip)
    return earliest, first, latest, last


@kernel
def _find_extents(phrases: Ints, lists: InvertedLists) -> None:
    for phrase in range(len(lists.extents) - 1, -1, -1):
        own, all_ = lists.extents[phrase], lists.skip_extents[phrase]
        own.earliest = lists.runs[lists.list_starts[phrase]]
        own.latest = lists.runs[lists.list_starts[phrase + 1] - 1]
        own.first, own.last = lists.first[own.earliest], lists.last[own.latest]
        extent = extent_of(phrases, lists, phrase, phrases[phrase].skip)
        all_.earliest, all_.first, all_.latest, all_.last = extent
