"""Super-maximal exact matches, by Gagie's forward-backward search in an index of both strands.

A backward scan looks for a segment of the least length, and where it fails, no match can start
before. From a start that passes, a forward scan finds the match's end: it is a backward search for
the reverse complement, which occurs just as often. Scanning back from one symbol beyond that end
gives the next start.

That costs the matches' total length, which a tandem repeat would make quadratic. But there the same
match comes again and again. Once it has, the matches of one period stand for all the rest.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import with_room
from pfp._base.types import Bytes, Ints
from pfp._index.ranks import Ranks
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import LANES, new_lanes, round_robin
from pfp._search.backward import RANGE_FIELDS, Matches, extend, open_range, prefetch_range
from pfp._search.hits import Found

# The last four are the Matches of its reverse complement. An entry with a period is no match: it
# says that those of the last period recur up to its end, and covers just what they do.
MEM = np.dtype([(name, np.int64) for name in ("query", "start", "end", "period", *Matches._fields)])
_FIELDS = (
    *RANGE_FIELDS,
    *("query", "begin", "end"),
    *("start", "last"),  # the next match starts here or later, and reaches beyond `last`
    *("at", "direction", "stop", "table"),  # the scan
    *("seen_start", "seen_end", "seen_top", "patience", "waited"),  # an earlier match
)
_MEMS_AT_ONCE = 1 << 16
_WORTH_SKIPPING = 256  # symbols


class Mems(NamedTuple):
    entries: Ints  # of MEM, by query and start
    lengths: Ints  # of the queries

    def blocks(self) -> Iterator[Ints]:
        """All the matches, in order."""
        entries, done = self.entries, 0
        for place in np.flatnonzero(entries["period"]).tolist():
            yield from _in_blocks(entries[done:place])
            yield from _recurrences(entries[:place], entries[place])
            done = place + 1
        yield from _in_blocks(entries[done:])

    def covered(self) -> Ints:
        """For each query, how many of its symbols lie in a match."""
        entries, covered = self.entries, np.zeros(len(self.lengths), np.int64)
        added = entries["end"] - np.maximum(entries["start"], self._ends_before())
        np.add.at(covered, entries["query"], added)
        return covered

    def gaps(self, least: int) -> tuple[Ints, Ints, Ints]:
        """The queries, starts and ends of the gaps that no match covers, in order."""
        entries, every = self.entries, np.arange(len(self.lengths))
        last_ends = np.zeros(len(every), np.int64)
        np.maximum.at(last_ends, entries["query"], entries["end"])
        places = np.searchsorted(entries["query"], every, "right")
        queries = np.insert(entries["query"], places, every)
        starts = np.insert(self._ends_before(), places, last_ends)
        ends = np.insert(entries["start"], places, self.lengths)
        wide = ends - starts >= least
        return queries[wide], starts[wide], ends[wide]

    def _ends_before(self) -> Ints:
        queries = self.entries["query"]
        return np.roll(self.entries["end"], 1) * (np.diff(queries, prepend=-1) == 0)


def mirrored_matches(block: Ints) -> Found:
    """What to locate for some matches. Each hit is right, but names the other strand."""
    matches = Matches(*(block[field][:, None] for field in Matches._fields))
    return Found(matches, block["end"] - block["start"])


def _in_blocks(entries: Ints) -> Iterator[Ints]:
    return (entries[at : at + _MEMS_AT_ONCE] for at in range(0, len(entries), _MEMS_AT_ONCE))


def _recurrences(earlier: Ints, entry: Any) -> Iterator[Ints]:
    period, recent = int(entry["period"]), earlier[-int(entry["period"]) :]
    cycle = recent[
        (recent["query"] == entry["query"]) & (recent["start"] > entry["start"] - period)
    ]
    times, step = (entry["end"] - cycle["end"][-1]) // period, _MEMS_AT_ONCE // len(cycle) + 1
    for done in range(0, times, step):
        shifts = period * np.arange(done + 1, min(done + step, times) + 1).repeat(len(cycle))
        block = np.tile(cycle, len(shifts) // len(cycle))
        block["start"] += shifts
        block["end"] += shifts
        yield block


class _Search(NamedTuple):
    ranks: Ranks
    symbols: Bytes
    offsets: Ints
    tables: Bytes  # what a byte stands for; then, from 256, what its complement does
    min_length: int
    min_count: int
    locate: bool
    first_only: bool
    out: Ints
    filled: Ints  # one number: the entries in `out`


def find_mems(
    ranks: Ranks,
    symbols: Bytes,
    offsets: Ints,
    tables: Bytes,
    min_length: int,
    min_count: int,
    *,
    locate: bool,
    first_only: bool = False,
) -> Mems:
    """With `first_only`, a query gets only the first `min_length` symbols of its first match."""
    limits = min(min_length, len(symbols) + 1), min_count
    lanes, out, count = new_lanes(*_FIELDS), np.empty(2 * len(offsets), MEM), np.zeros(1, np.int64)
    query, active = 0, 0
    while True:
        out = with_room(out, count[0], count[0] + 4 * LANES)
        search = _Search(ranks, symbols, offsets, tables, *limits, locate, first_only, out, count)
        query, active = _find(search, lanes, query, active)
        if not active and query == len(offsets) - 1:
            order = np.argsort(out["query"][: count[0]], kind="stable")
            return Mems(out.take(order), np.diff(offsets))


@inline
def _scan_back(ranks: Ranks, lane: Any, start: int, last: int) -> bool:
    """Begin to scan from `last` down to `start`, unless the query ends first."""
    open_range(ranks, lane)
    lane.start, lane.last = start, last
    lane.at, lane.direction, lane.stop, lane.table = last, -1, start - 1, 0
    return last < lane.end


@inline
def _after_scan_back(ranks: Ranks, search: _Search, lane: Any) -> bool:
    start = lane.at + 1
    if lane.last - start + 1 < search.min_length:
        return _scan_back(ranks, lane, start, start + search.min_length - 1)
    if search.first_only:
        _record(search, lane, start, lane.last + 1, 0)
        return False
    open_range(ranks, lane)
    lane.start, lane.at, lane.direction, lane.stop, lane.table = start, start, 1, lane.end, 256
    return True


@inline
def _record(search: _Search, lane: Any, start: int, end: int, period: int) -> None:
    entry = search.out[search.filled[0]]
    search.filled[0] += 1
    entry.query, entry.start, entry.end = lane.query, start - lane.begin, end - lane.begin
    entry.period, entry.counts, entry.bottoms = period, lane.bottom - lane.top, lane.bottom
    entry.toeholds, entry.steps = lane.toehold, lane.steps


@inline
def _skippable(search: _Search, lane: Any, start: int, end: int) -> int:
    """By how many whole periods this match can move on, if it is an overlapping one seen again.

    The match to compare with is renewed ever more rarely, as in Brent's method.
    """
    lane.waited += 1
    overlaps = start < lane.seen_end
    if overlaps and end - start == lane.seen_end - lane.seen_start and lane.top == lane.seen_top:
        period, reach, symbols, table = start - lane.seen_start, end, search.symbols, search.tables
        while reach < lane.end and table[symbols[reach]] == table[symbols[reach - period]]:
            reach += 1
        lane.seen_end = 0
        return max(reach - 1 - end, 0) // period * period
    if lane.waited >= lane.patience or not overlaps:
        lane.patience = 2 * lane.patience if overlaps else 1
        lane.seen_start, lane.seen_end, lane.seen_top, lane.waited = start, end, lane.top, 0
    return 0


@inline
def _begin(search: _Search, lane: Any, query: int) -> bool:
    lane.query, lane.begin, lane.end = query, search.offsets[query], search.offsets[query + 1]
    lane.seen_end, lane.patience, lane.waited = 0, 1, 0
    return _scan_back(search.ranks, lane, lane.begin, lane.begin + search.min_length - 1)


@inline
def _advance(search: _Search, lane: Any) -> bool:
    symbol = search.tables[np.uint64(lane.table + search.symbols[np.uint64(lane.at)])]
    if extend(search.ranks, lane, symbol, search.min_count, search.locate):
        lane.at += lane.direction * (lane.node == 0)
        if lane.at != lane.stop:
            return True
    if lane.direction < 0:
        return _after_scan_back(search.ranks, search, lane)
    start, end = lane.start, max(lane.at, lane.last + 1)
    _record(search, lane, start, end, 0)
    skipped = _skippable(search, lane, start, end)
    if skipped >= _WORTH_SKIPPING:
        _record(search, lane, start, end + skipped, start - lane.seen_start)
        start, end = start + skipped, end + skipped
    return _scan_back(search.ranks, lane, start + 1, end)


_take_turns = round_robin(_begin, prefetch_range, _advance)


@kernel
def _find(search: _Search, lanes: Ints, query: int, active: int) -> tuple[int, int]:
    """Go on until `out` is nearly full. Returns the next query and the busy lanes."""
    end = len(search.offsets) - 1
    while (active or query < end) and search.filled[0] + 2 * len(lanes) <= len(search.out):
        query, active = _take_turns(search, lanes, query, end, active)
    return query, active
