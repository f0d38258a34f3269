"""One step of LF from every row of a BWT, in many short walks that are linked afterwards.

A single walk would wait for memory at every step. So one starts in each interval of rows, and ends
where another began. Linking them tells where in the text each was, and proves that all rows lie on
the way. The starts are scattered within their intervals, since evenly spaced rows could all belong
to one of many identical genomes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._index.ranks import Ranks, prefetch_directory, prefetch_row, step_back_at_edges
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import LANES, new_lanes, round_robin
from pfp._system.progress import progress
from pfp._system.threads import ordered_map
from pfp._walks.fingerprints import multiply_add, power

_LEAST_INTERVAL_BITS, _MOST_WALK_BITS = 10, 19
_WALKS_AT_ONCE = 2048
_VISITS_AT_ONCE = 1 << 17
_SCATTER = np.uint64(0x9E3779B97F4A7C15)
_WALK = np.dtype([(name, np.int64) for name in ("row", "length", "next", "fingerprint")])
_NO_ROWS = np.empty(0, np.uint8)


class Wanted(NamedTuple):
    """The rows whose visits are reported. Others may be reported as well."""

    run_edges: bool = False
    bitmap: Bytes = _NO_ROWS  # by row after the separators'. It repeats every 2^k bytes.


class Survey(NamedTuple):
    """A string is read backward from its separator's row, up to the separator before it."""

    rows: Ints  # by walk, where it starts
    positions: Ints  # the suffix array there, or -1 if the row is beyond the last
    lengths: Ints  # by string, with that separator
    fingerprints: Ints
    last_rows: Ints  # where the step over that separator leads


class _Job(NamedTuple):
    ranks: Ranks
    strings: int
    bits: int  # of an interval
    base: int
    wanted: Wanted
    walks: Ints
    visits: Ints  # their rows, and their steps * len(walks) + walk
    filled: Ints  # one number: the visits so far


def survey(
    ranks: Ranks,
    name: StrPath,
    threads: int,
    *,
    strings: int = 1,
    base: int = 0,
    wanted: Wanted = Wanted(),  # noqa: B008
    report: Callable[[Ints, Ints], None] = lambda _rows, _visits: None,
) -> Survey:
    """Walk a BWT whose first rows are the separators of so many strings.

    Any thread may call `report`, with arrays that are overwritten once it returns.
    """
    bits = max(_LEAST_INTERVAL_BITS, ranks.rows.bit_length() - _MOST_WALK_BITS)
    walks = np.zeros(strings - ((strings - ranks.rows) >> bits), _WALK)
    room = _VISITS_AT_ONCE * (wanted.run_edges or len(wanted.bitmap) > 0) + LANES

    def walk_from(first: int) -> int:
        visits, filled = np.empty((2, room), np.int64), np.zeros(1, np.int64)
        job = _Job(ranks, strings, bits, base, wanted, walks, visits, filled)
        lanes = new_lanes("walk", "row", "taken", "fingerprint")
        walk, end, active, steps = first, min(first + _WALKS_AT_ONCE, len(walks)), 0, 0
        while (active or walk < end) and steps <= ranks.rows:
            walk, active, steps = _walk(job, lanes, walk, end, active, steps)
            if filled[0]:
                report(*visits[:, : filled[0]])
                filled[0] = 0
        return steps

    with progress("Walking the BWT", ranks.rows) as advance:
        total = 0
        for steps in ordered_map(walk_from, range(0, len(walks), _WALKS_AT_ONCE), threads):
            advance(steps)
            if (total := total + steps) > ranks.rows:
                raise PfpError(f"{name}: the file is damaged: its counts are not those of its BWT")

    owners, distances = np.full((2, len(walks)), -1)
    lengths, fingerprints, last_rows = np.zeros((3, strings), np.int64)
    _link(walks, base, owners, distances, lengths, fingerprints, last_rows)
    if lengths.sum() != ranks.rows:
        reached = f"{lengths.sum():,} of {ranks.rows:,} rows"
        raise not_a_bwt(name, f"it leads back to its start after {reached}")
    positions = np.where(owners < 0, -1, offsets_of(lengths)[owners + 1] - 1 - distances)
    return Survey(walks["row"].copy(), positions, lengths, fingerprints, last_rows)


def not_a_bwt(name: StrPath, evidence: str) -> PfpError:
    causes = "damaged, cut or of many strings"
    return PfpError(f"{name}: not the BWT of any text, so {causes}: {evidence}")


@inline
def _start_in(job: _Job, interval: int) -> int:
    offset = signed(np.uint64(interval) * _SCATTER >> np.uint64(1)) >> (63 - job.bits)
    return job.strings + (interval << job.bits | offset)


@inline
def _begin(job: _Job, lane: Any, walk: int) -> bool:
    row = walk if walk < job.strings else _start_in(job, walk - job.strings)
    lane.walk, lane.row, lane.taken, lane.fingerprint = walk, row, 0, 0
    job.walks[walk].row = row
    return row < job.ranks.rows


@inline
def _is_listed(job: _Job, row: int) -> bool:
    bitmap, bit = job.wanted.bitmap, row - job.strings
    return len(bitmap) > 0 and bitmap[np.uint64(bit >> 3 & len(bitmap) - 1)] >> (bit & 7) & 1 > 0


@inline
def _advance(job: _Job, lane: Any) -> bool:
    symbol, row, is_edge = step_back_at_edges(job.ranks, lane.row)
    if job.visits.shape[1] > LANES:
        at = np.uint64(job.filled[0])
        job.visits[0, at], job.visits[1, at] = lane.row, lane.taken * len(job.walks) + lane.walk
        job.filled[0] += (is_edge & job.wanted.run_edges) | _is_listed(job, lane.row)
    lane.row, lane.taken = row, lane.taken + 1
    lane.fingerprint = multiply_add(lane.fingerprint, job.base, symbol)
    interval = (row - job.strings) >> job.bits
    if (interval >= 0) & (row != _start_in(job, interval)):
        prefetch_directory(job.ranks, row)
        return True
    walk = job.walks[lane.walk]
    walk.length, walk.fingerprint = lane.taken, lane.fingerprint
    walk.next = min(row, job.strings + max(interval, 0))
    return False


_take_turns = round_robin(_begin, prefetch_row, _advance)


@kernel
def _walk(
    job: _Job, lanes: Ints, walk: int, end: int, active: int, steps: int
) -> tuple[int, int, int]:
    """Go on until the visits fill their array. Damaged counts could make a walk endless."""
    while (active or walk < end) and steps <= job.ranks.rows:
        if job.filled[0] + LANES > job.visits.shape[1]:
            break
        walk, active = _take_turns(job, lanes, walk, end, active)
        steps += active
    return walk, active, steps


@kernel
def _link(
    walks: Ints,
    base: int,
    owners: Ints,
    distances: Ints,
    lengths: Ints,
    fingerprints: Ints,
    last_rows: Ints,
) -> None:
    """Give each walk its string, and its distance from that string's end."""
    for string in range(len(lengths)):
        number = string
        while owners[number] < 0 and (number == string or number >= len(lengths)):
            walk, owners[number], distances[number] = walks[number], string, lengths[string]
            shift = power(base, walk.length)
            fingerprints[string] = multiply_add(fingerprints[string], shift, walk.fingerprint)
            lengths[string] += walk.length
            number = walk.next
        last_rows[string] = number
