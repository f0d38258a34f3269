"""The maximal matches of long queries, found in pieces that share out among lanes and threads.

A query is cut only at a window that does not occur in the index, and the pieces on both sides
include that window. No match can hold the whole window, so each lies strictly within a piece, where
it is found just as in the whole query. A match belongs to the last cut before its start.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._index.ranks import Ranks
from pfp._search.backward import search
from pfp._search.mems import Mems, find_mems
from pfp._system.threads import ordered_map

_PIECE = 1 << 13  # symbols between two places where a cut is tried
_WINDOWS = (64, 512, 4096)  # the lengths that are tried there, all shorter than a piece
_TASK = 1 << 19  # symbols


class _Pieces(NamedTuple):
    """In terms of all the queries' symbols. A piece owns the matches that start in its range."""

    queries: Ints
    begins: Ints
    ends: Ints
    first_owned: Ints
    last_owned: Ints


def find_mems_in_pieces(
    ranks: Ranks,
    symbols: Bytes,
    offsets: Ints,
    tables: Bytes,
    min_length: int,
    min_count: int,
    *,
    locate: bool,
    threads: int,
) -> Mems:
    """The same as `find_mems`."""
    lengths = np.diff(offsets)
    if lengths.max(initial=0) < 4 * _PIECE:
        return find_mems(ranks, symbols, offsets, tables, min_length, min_count, locate=locate)

    def shortest_absent(cuts: Ints) -> Ints:
        """For each, the length of a window that is too rare for a match; or else 0."""
        windows = np.zeros(len(cuts), np.int64)
        for length in _WINDOWS:
            open_ = np.flatnonzero(windows == 0)
            segments = _segments(symbols, cuts[open_], cuts[open_] + length)
            counts = search(ranks, *segments, tables[:256], locate=False).counts
            windows[open_[counts < min_count]] = length
        return windows

    def owned_matches(pieces: _Pieces) -> Ints:
        segments = _segments(symbols, pieces.begins, pieces.ends)
        found = find_mems(ranks, *segments, tables, min_length, min_count, locate=locate)
        return _owned(found.entries, pieces, offsets)

    cuts = _possible_cuts(offsets)
    shares = np.array_split(cuts, len(cuts) * _PIECE // _TASK + 1)
    windows = np.concatenate(list(ordered_map(shortest_absent, shares, threads)))
    pieces = _pieces(offsets, cuts[windows > 0], windows[windows > 0])
    return Mems(np.concatenate(list(ordered_map(owned_matches, _tasks(pieces), threads))), lengths)


def _possible_cuts(offsets: Ints) -> Ints:
    spans = pairwise(offsets.tolist())
    long = [(begin, end) for begin, end in spans if end - begin > 2 * _PIECE]
    return np.concatenate([np.arange(begin + _PIECE, end - _PIECE, _PIECE) for begin, end in long])


def _pieces(offsets: Ints, cuts: Ints, windows: Ints) -> _Pieces:
    places = np.searchsorted(offsets, cuts, "right")  # of the queries that follow them
    queries = np.insert(np.arange(len(offsets) - 1), places, places - 1)
    return _Pieces(
        queries,
        np.insert(offsets[:-1], places, cuts),
        np.insert(offsets[1:], places - 1, cuts + windows),
        np.insert(offsets[:-1], places, cuts + 1),
        np.insert(offsets[1:], places - 1, cuts),
    )


def _tasks(pieces: _Pieces) -> Iterator[_Pieces]:
    totals = offsets_of(pieces.ends - pieces.begins)
    bounds = sorted(set(equal_shares(totals, int(totals[-1]) // _TASK + 1)))
    return (_Pieces(*(column[low:high] for column in pieces)) for low, high in pairwise(bounds))


def _segments(symbols: Bytes, begins: Ints, ends: Ints) -> tuple[Bytes, Ints]:
    spans = zip(begins.tolist(), ends.tolist(), strict=True)
    text = np.concatenate([symbols[:0], *(symbols[begin:end] for begin, end in spans)])
    text.flags.writeable = False  # as the kernels are compiled
    return text, offsets_of(ends - begins)


def _owned(entries: Ints, pieces: _Pieces, offsets: Ints) -> Ints:
    """The pieces' own entries, in terms of the queries."""
    first, last = pieces.first_owned - pieces.begins, pieces.last_owned - pieces.begins
    piece, starts = entries["query"], entries["start"]
    entries = _cut_recurrences(entries[(starts >= first[piece]) & (starts <= last[piece])], last)
    piece = entries["query"]
    shifts = (pieces.begins - offsets[pieces.queries])[piece]
    entries["start"] += shifts
    entries["end"] += shifts
    entries["query"] = pieces.queries[piece]
    return entries


def _cut_recurrences(entries: Ints, last_owned: Ints) -> Ints:
    """Stop a repeat's matches at the end of their piece: whole periods, then single matches."""
    parts, done = [], 0
    for place in np.flatnonzero(entries["period"]).tolist():
        entry, before = entries[place], entries[place - 1]
        period, last = int(entry["period"]), int(last_owned[entry["query"]])
        times = (last - entry["start"]) // period
        if before["end"] + times * period >= entry["end"]:
            continue
        entry["end"] = before["end"] + times * period
        recent = entries[max(place - period, 0) : place]
        is_in_cycle = recent["start"] > entry["start"] - period
        cycle = recent[(recent["query"] == entry["query"]) & is_in_cycle]
        cycle["start"] += (times + 1) * period
        cycle["end"] += (times + 1) * period
        parts += [entries[done : place + 1], cycle[cycle["start"] <= last]]
        done = place + 1
    return np.concatenate([*parts, entries[done:]]) if parts else entries
