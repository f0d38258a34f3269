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
from pfp._index.steps import LANES
from pfp._kernels.jit import inline, kernel
from pfp._search.backward import AHEAD, RANGE_FIELDS, Matches, extend, open_range, prefetch_range
from pfp._search.hits import Found

# The last four are the Matches of its reverse complement. An entry with a period is no match: it
# says that those of the last period recur up to its end, and covers just what they do.
MEM = np.dtype([(name, np.int64) for name in ("query", "start", "end", "period", *Matches._fields)])
_LANE = np.dtype(
    [
        (name, np.int64)
        for name in (
            *RANGE_FIELDS,
            *("query", "begin", "end"),
            *("start", "last"),  # the next match starts here or later, and reaches beyond `last`
            *("at", "direction", "stop", "table"),  # the scan
            *("seen_start", "seen_end", "seen_top", "patience", "waited"),  # an earlier match
        )
    ]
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
    symbols: Bytes
    offsets: Ints
    tables: Bytes  # what a byte stands for; then, from 256, what its complement does
    min_length: int
    min_count: int
    locate: bool


def find_mems(
    ranks: Ranks,
    symbols: Bytes,
    offsets: Ints,
    tables: Bytes,
    min_length: int,
    min_count: int,
    *,
    locate: bool,
) -> Mems:
    search = _Search(symbols, offsets, tables, min(min_length, len(symbols) + 1), min_count, locate)
    lanes, out = np.empty(LANES, _LANE), np.empty(2 * len(offsets), MEM)
    query, active, count = 0, 0, 0
    while True:
        out = with_room(out, count, count + 4 * LANES)
        query, active, count = _find(ranks, search, query, active, lanes, count, out)
        if not active and query == len(offsets) - 1:
            return Mems(out.take(np.argsort(out["query"][:count], kind="stable")), np.diff(offsets))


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
    open_range(ranks, lane)
    lane.start, lane.at, lane.direction, lane.stop, lane.table = start, start, 1, lane.end, 256
    return True


@inline
def _record(lane: Any, start: int, end: int, period: int, entry: Any) -> None:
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


@kernel
def _find(
    ranks: Ranks, search: _Search, query: int, active: int, lanes: Ints, count: int, out: Ints
) -> tuple[int, int, int]:
    """Go on until `out` is nearly full. Returns the next query, the busy lanes and the entries."""
    symbols, offsets = search.symbols, search.offsets
    while (active or query < len(offsets) - 1) and count + 2 * len(lanes) <= len(out):
        while active < len(lanes) and query < len(offsets) - 1:
            lane = lanes[active]
            lane.query, lane.begin, lane.end = query, offsets[query], offsets[query + 1]
            lane.seen_end, lane.patience, lane.waited = 0, 1, 0
            active += _scan_back(ranks, lane, lane.begin, lane.begin + search.min_length - 1)
            query += 1
        for index in range(max(active - AHEAD, 0), active):
            prefetch_range(ranks, lanes[index])
        for index in range(active - 1, -1, -1):
            prefetch_range(ranks, lanes[np.uint64(max(index - AHEAD, 0))])
            lane = lanes[np.uint64(index)]
            symbol = search.tables[np.uint64(lane.table + symbols[np.uint64(lane.at)])]
            if extend(ranks, lane, symbol, search.min_count, search.locate):
                lane.at += lane.direction * (lane.node == 0)
                if lane.at != lane.stop:
                    continue
            if lane.direction < 0:
                goes_on = _after_scan_back(ranks, search, lane)
            else:
                start, end = lane.start, max(lane.at, lane.last + 1)
                _record(lane, start, end, 0, out[count])
                count += 1
                skipped = _skippable(search, lane, start, end)
                if skipped >= _WORTH_SKIPPING:
                    _record(lane, start, end + skipped, start - lane.seen_start, out[count])
                    count, start, end = count + 1, start + skipped, end + skipped
                goes_on = _scan_back(ranks, lane, start + 1, end)
            if not goes_on:
                active -= 1
                lanes[index] = lanes[active]
    return query, active, count
