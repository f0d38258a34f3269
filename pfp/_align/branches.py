"""Reading on from a string in every way that the collection continues it.

A *branch* is a string with the rows of its reverse complement. A step of LF puts a letter before
that, and so its complement after the string. Where the rows hold different letters, the branch
splits. So each distinct continuation is read once, however many genomes share it.
"""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._index.ranks import Ranks, digit_at, narrow, prefetch_directory, step_back_at_edges
from pfp._index.tree import DIGITS, SLOTS
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._model.alphabet import reverse_complement
from pfp._search.backward import Matches, prefetch_range, search
from pfp._search.searcher import Searcher

RECORD_END = ord("\n")  # the last letter of a branch that cannot go on
_ROW_FIELDS = ("node", "node_top", "node_bottom", "is_anew", "toehold", "steps")  # see backward.py
BRANCH = np.dtype(
    [
        (name, np.int64)
        for name in (
            *_ROW_FIELDS,
            *("begin", "length", "wanted"),  # it is text[begin:begin + length], and is to grow
            *("start", "query_start"),  # its letter `start` is aligned with that base of a query
            *("query", "query_end"),
            *("other_score", "other_matches"),  # what the alignment may have before `start`
            "parent",  # for the caller: a number that all parts of a split branch keep
        )
    ]
)
LETTERS_AT_ONCE = 1 << 24
_BRANCHES_AT_ONCE = 1 << 16


class Branches(NamedTuple):
    entries: Ints  # of BRANCH
    text: Bytes

    def matches(self) -> Matches:
        tops, bottoms = self.entries["node_top"], self.entries["node_bottom"]
        return Matches(bottoms - tops, bottoms, self.entries["toehold"], self.entries["steps"])

    def subset(self, chosen: Ints) -> "Branches":
        """Those at the chosen places, in a text of their own, so that this one can be freed."""
        entries = self.entries.take(chosen)
        text = np.empty(entries["length"].sum(), np.uint8)
        _gather(entries, self.text, text)
        return Branches(entries, text)


def joined_branches(parts: list[Branches]) -> Branches:
    entries = np.concatenate([np.empty(0, BRANCH), *(part.entries for part in parts)])
    shifts = offsets_of(np.array([len(part.text) for part in parts]))[:-1]
    entries["begin"] += shifts.repeat([len(part.entries) for part in parts])
    return Branches(entries, np.concatenate([np.empty(0, np.uint8), *(p.text for p in parts)]))


class _Reading(NamedTuple):
    ranks: Ranks
    complement: Bytes
    entries: Ints
    source: Bytes  # the text of the first `given` entries
    given: int
    text: Bytes
    used: Ints  # two numbers: the entries, and the letters of `text` that are reserved


class BranchReader:
    def __init__(self, searcher: Searcher) -> None:
        self._ranks, self._table = searcher.index.ranks, searcher.letters.table.copy()
        self.complement = self._table[reverse_complement(np.arange(256, dtype=np.uint8)[::-1])]
        self.complement[[0, RECORD_END]] = self._table[RECORD_END] = RECORD_END

    def rows_of(self, text: Bytes, offsets: Ints) -> Matches:
        text = text.view()
        text.flags.writeable = False  # as for other searches, which share the kernel
        return search(self._ranks, text, offsets, self._table, locate=True)

    def turned(self, branches: Branches, *, with_rows: bool = True) -> Branches:
        """The reverse complements, which grow at the other end. `start` stays at its place."""
        entries, text = branches.subset(np.arange(len(branches.entries)))
        if with_rows:
            set_rows(entries, self.rows_of(text, offsets_of(entries["length"])))
        entries["begin"] = len(text) - entries["begin"] - entries["length"]
        entries["start"] = entries["length"] - entries["start"]
        return Branches(entries, self.complement[text[::-1]])

    def read(self, pending: list[Branches]) -> Branches:
        """Take some branches off a stack, and grow them to the length that is wanted.

        Those that split when memory is used up go back on the stack, unfinished.
        """
        entries, source = pending.pop()
        sizes = entries["wanted"][: _BRANCHES_AT_ONCE // 2].cumsum()
        given = max(int(np.searchsorted(sizes, LETTERS_AT_ONCE // 2)), 1)
        if given < len(entries):
            pending.append(Branches(entries[given:], source))
        # The first branch can always split, so every call makes progress.
        room = max(LETTERS_AT_ONCE, int(sizes[given - 1] + DIGITS * entries["wanted"].max()))
        out = Branches(np.empty(_BRANCHES_AT_ONCE + DIGITS, BRANCH), np.empty(room, np.uint8))
        out.entries[:given], used = entries[:given], np.array([given, sizes[given - 1]])
        job = _Reading(self._ranks, self.complement, out.entries, source, given, out.text, used)
        _read(job, new_lanes(*_ROW_FIELDS, "branch", "at", "stop"))
        out = Branches(out.entries[: used[0]], out.text)
        is_unfinished = out.entries["length"] < out.entries["wanted"]
        if not is_unfinished.any():
            return out
        pending.append(out.subset(np.flatnonzero(is_unfinished)))
        return Branches(out.entries[~is_unfinished], out.text)


def set_rows(entries: Ints, matches: Matches) -> None:
    entries["node_top"], entries["node_bottom"] = matches.bottoms - matches.counts, matches.bottoms
    entries["toehold"], entries["steps"] = matches.toeholds, matches.steps


@kernel
def _gather(entries: Ints, source: Bytes, text: Bytes) -> None:
    at = signed(0)
    for entry in entries:
        copy(text, at, source, entry.begin, entry.length)
        entry.begin, at = at, at + entry.length


@inline
def _copy_rows(source: Any, target: Any) -> None:
    target.node, target.is_anew = source.node, source.is_anew
    target.node_top, target.node_bottom = source.node_top, source.node_bottom
    target.toehold, target.steps = source.toehold, source.steps


@inline
def _begin(job: _Reading, lane: Any, branch: int) -> bool:
    entry = job.entries[branch]
    _copy_rows(entry, lane)
    lane.branch, lane.at, lane.stop = branch, entry.begin + entry.length, entry.begin + entry.wanted
    if entry.length > entry.start and job.text[lane.at - 1] == RECORD_END:
        entry.wanted, lane.stop = entry.length, lane.at
    return lane.at < lane.stop


@inline
def _count_step(rows: Any) -> None:
    rows.toehold = rows.node_bottom - 1 if rows.is_anew else rows.toehold
    rows.steps, rows.is_anew = 0 if rows.is_anew else rows.steps + 1, 0


@inline
def _move(job: _Reading, rows: Any, node: int, digit: int, to: tuple[int, int, int]) -> int:
    """Take a digit. Returns the letter that it completes, or 0 if more digits follow."""
    rows.node, rows.node_top, rows.node_bottom = to
    if rows.node:
        return 0
    _count_step(rows)
    return signed(job.complement[job.ranks.edges[np.uint64(SLOTS * node + digit)].symbol & 255])


@inline
def _split_off(job: _Reading, lane: Any, node: int, digit: int, to: tuple[int, int, int]) -> None:
    """A new branch for the rows of another digit. The lane has just taken its own."""
    job.entries[job.used[0]] = job.entries[lane.branch]
    entry = job.entries[job.used[0]]
    entry.length = lane.at - entry.begin
    copy(job.text, job.used[1], job.text, entry.begin, entry.length)
    entry.begin, entry.is_anew = job.used[1], 1
    job.used[0], job.used[1] = job.used[0] + 1, job.used[1] + entry.wanted
    letter = _move(job, entry, node, digit, to)
    if letter:
        job.text[entry.begin + entry.length] = letter
        entry.length += 1


@inline
def _leave(job: _Reading, lane: Any) -> bool:
    entry = job.entries[lane.branch]
    _copy_rows(lane, entry)
    entry.length, entry.wanted = lane.at - entry.begin, lane.stop - entry.begin
    return False


@inline
def _advance(job: _Reading, lane: Any) -> bool:
    """The lane follows its last row, whose position it knows how to find."""
    node, top, bottom = lane.node, lane.node_top, lane.node_bottom
    if (bottom - top == 1) & (node == 0):
        return _advance_one_row(job, lane)
    own, left, letter = digit_at(job.ranks, bottom - 1), bottom - top, signed(0)
    for turn in range(DIGITS):
        digit = own + turn - DIGITS * (own + turn >= DIGITS)
        to = narrow(job.ranks, node, digit, top, bottom)
        left -= to[2] - to[1]
        if turn == 0:
            if to[2] <= to[1] or (left and _is_full(job, lane)):
                lane.stop = lane.at if to[2] <= to[1] else lane.stop  # only in a damaged index
                return _leave(job, lane)
            letter = _move(job, lane, node, digit, to)
        elif to[2] > to[1]:
            _split_off(job, lane, node, digit, to)
        if left <= 0:
            break
    return _append(job, lane, letter)


@inline
def _advance_one_row(job: _Reading, lane: Any) -> bool:
    """It cannot split, so one reading of its block is enough."""
    symbol, row, _ = step_back_at_edges(job.ranks, lane.node_top)
    lane.node_top, lane.node_bottom = row, row + 1
    _count_step(lane)
    return _append(job, lane, signed(job.complement[symbol & 255]))


@inline
def _append(job: _Reading, lane: Any, letter: int) -> bool:
    prefetch_directory(job.ranks, lane.node_top)
    if letter:
        job.text[np.uint64(lane.at)] = letter
        lane.at += 1
        lane.stop = lane.at if letter == RECORD_END else lane.stop
    return lane.at < lane.stop or _leave(job, lane)


@inline
def _is_full(job: _Reading, lane: Any) -> bool:
    needed = (DIGITS - 1) * job.entries[lane.branch].wanted
    return job.used[0] + DIGITS > len(job.entries) or job.used[1] + needed > len(job.text)


_take_turns = round_robin(_begin, prefetch_range, _advance)


@kernel
def _read(job: _Reading, lanes: Ints) -> None:
    at = signed(0)
    for entry in job.entries[: job.given]:
        copy(job.text, at, job.source, entry.begin, entry.length)
        entry.begin, at = at, at + entry.wanted
    branch, active = signed(0), signed(0)
    while active or branch < job.used[0]:
        branch, active = _take_turns(job, lanes, branch, job.used[0], active)
