"""The least LCP between two runs of the parse's BWT, in memory that follows those runs.

An LCP here is that of two suffixes of the text that start with a phrase, counted in symbols.
Those at the first rows of runs are found by comparison, in text order as Kasai et al. do; along the
text, the others fall from there as φ rises. Each run then keeps two *entries*: the LCP at its first
row, and the least of its other rows.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._bwt.build import SortedParse
from pfp._export.positions import PHI_BYTES, Phi, in_shares
from pfp._index.steps import (
    Steps,
    key_of,
    point_at,
    prefetch_points,
    prefetch_slot,
    value_at,
    value_of,
)
from pfp._kernels.bisection import last_at_most
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._kernels.symbols import Symbols, word_at
from pfp._parse.model import TwoLevelParse
from pfp._system.memory import Budget

ENDLESS = 1 << 62  # the least LCP of no rows
_FAN = 16
_ENTRY_BYTES = 25  # a run


class _Text(NamedTuple):
    """The two levels of a parse, to read its phrases from any position on."""

    symbols: Symbols
    phrase_starts: Ints
    members: Ints  # the groups' phrases
    group_starts: Ints
    reach: Ints  # the length in the text of all the members before each
    sequence: Ints
    positions: Ints


class ParseLcp(NamedTuple):
    entries: Ints  # padded to a multiple of _FAN
    offsets: Ints  # by run: the first row in it that has its second entry
    # A tree over the entries, whose nodes are numbered on from them. Node i has the parent
    # len(entries) + i // _FAN, and each node holds the first of the least entries below it.
    winners: Ints

    def least(self, above: Ints, below: Ints) -> tuple[Ints, Ints, Ints]:
        """The least LCP after run `above` up to the first row of run `below`, for many such pairs.

        Also the first row that has it, as a run and an offset into that.
        """
        found = np.empty(len(above), np.int64)
        _find_least(self, 2 * above + 2, 2 * below + 1, found)
        return self.entries[found], found >> 1, self.offsets[found >> 1] * (found & 1)


def parse_lcp(parse: TwoLevelParse, ordered: SortedParse, threads: int, budget: Budget) -> ParseLcp:
    count = len(ordered.parse_bwt.symbols)
    need = 16 * (parse.groups.size + len(parse.sequence)) + (PHI_BYTES + _ENTRY_BYTES) * count
    budget.reserve(need, "the parse's LCP array")
    phi, phrases, groups = Phi.of(ordered, threads, budget), parse.phrases, parse.groups
    positions = parse.group_positions(parse.distances(threads))
    reach = offsets_of(phrases.advances()[groups.array])
    text = _Text(
        phrases.symbols, phrases.starts, groups.array, groups.starts,
        reach, parse.sequence, positions,
    )  # fmt: skip
    heads = np.zeros(count, np.int64)
    in_shares(partial(_compare_heads, text, phi.steps, heads), np.arange(count + 1), threads)
    del text, reach, positions

    size = -(-2 * count // _FAN) * _FAN
    lcp = ParseLcp(
        np.full(size, ENDLESS),
        np.zeros(count, np.int64),
        np.empty((size - 1) // (_FAN - 1), np.int64),
    )

    def fill(low: int, high: int) -> None:
        lanes = new_lanes("run", "offset", "position")
        _fill_entries(_Filling(phi, heads, lcp), lanes, low, high)

    in_shares(fill, phi.rows, threads)
    _fill_winners(lcp)
    return lcp


@inline
def common_prefix(symbols: Symbols, left: int, right: int) -> int:
    """Of two different suffixes of a dictionary, which differ before either ends."""
    length = 0
    while word_at(symbols, left + length) == word_at(symbols, right + length):
        length += 8
    difference = word_at(symbols, left + length) ^ word_at(symbols, right + length)
    for byte in range(1, 8):
        length += signed(difference << np.uint64(64 - 8 * byte) == 0)
    return length


@inline
def _seek(text: _Text, position: int) -> tuple[int, int]:
    """The phrase that starts at a position, as an index into the sequence and into `members`."""
    index = last_at_most(text.positions, 0, len(text.sequence) - 1, position)
    group = signed(text.sequence[index])
    start, end = text.group_starts[group], text.group_starts[group + 1]
    reach = text.reach[start] + position - text.positions[index]
    return index, last_at_most(text.reach, start, end - 2, reach)


@inline
def _next(text: _Text, index: int, member: int) -> tuple[int, int]:
    if member + 2 < text.group_starts[signed(text.sequence[index]) + 1]:
        return index, member + 1
    return index + 1, text.group_starts[text.sequence[index + 1]]


@kernel
def _compare_heads(text: _Text, phi: Steps, heads: Ints, low: int, high: int) -> None:
    """The LCP at φ's breakpoints. No phrase is matched twice, and the last phrase matches none."""
    matched_end = 0
    for point in range(max(low, 1), high):
        position, above = key_of(phi, point), value_of(phi, point)
        matched = max(matched_end - position, 0)
        index, member = _seek(text, position + matched)
        other_index, other = _seek(text, above + matched)
        while text.members[member] == text.members[other]:
            matched += text.reach[member + 1] - text.reach[member]
            index, member = _next(text, index, member)
            other_index, other = _next(text, other_index, other)
        matched_end = position + matched
        left, right = text.members[member], text.members[other]
        rest = common_prefix(text.symbols, text.phrase_starts[left], text.phrase_starts[right])
        heads[point] = matched + rest


class _Filling(NamedTuple):
    """Each run is walked by φ from its last row up."""

    phi: Phi
    heads: Ints
    lcp: ParseLcp


@inline
def _begin(job: _Filling, lane: Any, run: int) -> bool:
    lane.run, lane.position = run, job.phi.last[run]
    lane.offset = job.phi.rows[run + 1] - job.phi.rows[run] - 1
    prefetch_slot(job.phi.steps, lane.position)
    return True


@inline
def _prefetch(job: _Filling, lane: Any) -> None:
    prefetch_points(job.phi.steps, lane.position)


@inline
def _advance(job: _Filling, lane: Any) -> bool:
    steps, lcp, point = job.phi.steps, job.lcp, point_at(job.phi.steps, lane.position)
    length = job.heads[point] - (lane.position - key_of(steps, point))
    entry = 2 * lane.run + signed(lane.offset > 0)
    if length <= lcp.entries[entry]:
        lcp.entries[entry] = length
        lcp.offsets[lane.run] = lane.offset if lane.offset else lcp.offsets[lane.run]
    lane.position, lane.offset = value_at(steps, point, lane.position), lane.offset - 1
    prefetch_slot(steps, lane.position)
    return lane.offset >= 0


_take_turns = round_robin(_begin, _prefetch, _advance)


@kernel
def _fill_entries(job: _Filling, lanes: Ints, run: int, end: int) -> None:
    active = signed(0)
    while active or run < end:
        run, active = _take_turns(job, lanes, run, end, active)


@inline
def _best_of(lcp: ParseLcp, best: int, low: int, high: int) -> int:
    """The first least among an entry and those below nodes `low` to `high`."""
    size = len(lcp.entries)
    for node in range(low, high):
        entry = node if node < size else lcp.winners[node - size]
        if (lcp.entries[entry], entry) < (lcp.entries[best], best):
            best = entry
    return best


@kernel
def _fill_winners(lcp: ParseLcp) -> None:
    size = len(lcp.entries)
    for node in range(len(lcp.winners)):
        first = node * _FAN
        start = first if first < size else lcp.winners[first - size]
        lcp.winners[node] = _best_of(lcp, start, first, first + _FAN)


@kernel
def _find_least(lcp: ParseLcp, lows: Ints, highs: Ints, found: Ints) -> None:
    for index in range(len(found)):
        best, low, high = lows[index], lows[index], highs[index]
        while high - low >= 2 * _FAN:
            inner_low, inner_high = -(-low // _FAN), high // _FAN
            best = _best_of(lcp, best, low, inner_low * _FAN)
            best = _best_of(lcp, best, inner_high * _FAN, high)
            low, high = len(lcp.entries) + inner_low, len(lcp.entries) + inner_high
        found[index] = _best_of(lcp, best, low, high)
