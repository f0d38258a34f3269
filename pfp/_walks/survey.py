"""One step of LF from every row of a BWT, in many short walks that are linked afterwards.

A single walk would wait for memory at every step. So many start at evenly spaced places, and each
ends where another began. Linking them tells where in the text each was, and proves that all rows
lie on the way. Starts come in clusters of neighbours, which in similar genomes travel together and
share their cache misses. The spacing is prime, or all could belong to a few of many equal genomes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Ints, StrPath
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._system.progress import progress
from pfp._system.threads import ordered_map
from pfp._walks.fingerprints import multiply_add, power
from pfp._walks.lf import Lf, is_row, no_prefetch, prefetch_steps, step

_CLUSTER_BITS, _LANES = 7, 512  # a cluster should span the rows of one place in all genomes
_SPACINGS = (509, 2039, 8191, 32749)  # in clusters; also the mean length of a walk
_USUAL_WALKS = 1 << 18
_WALKS_AT_ONCE = 4096  # that start at a row
_VISITS_AT_ONCE = 1 << 17
_WALK = np.dtype([(name, np.int64) for name in ("place", "length", "next", "fingerprint")])


class Survey(NamedTuple):
    """A string is read backward from its separator's row, up to the separator before it."""

    places: Ints  # by walk, where it starts
    positions: Ints  # the suffix array there, or -1 if that is no row
    lengths: Ints  # by string, with the separator before it
    fingerprints: Ints
    last_rows: Ints  # where the step over that separator leads


class _Job(NamedTuple):
    lf: Lf
    strings: int
    spacing: int
    inverse: int  # of the spacing modulo 2^64, which divides its multiples by one product
    base: int
    walks: Ints
    visits: Ints  # their places, and their steps * len(walks) + walk
    filled: Ints  # one number: the visits so far


def survey(
    lf: Lf,
    name: StrPath,
    threads: int,
    *,
    strings: int = 1,
    base: int = 0,
    report: Callable[[Ints, Ints], None] | None = None,
) -> Survey:
    """Walk a BWT whose first rows are the separators of so many strings. Each starts a run.

    `report` is told, on any thread, of visits that include all to the edges of runs.
    """
    spacing = min(_SPACINGS, key=lambda spacing: abs(spacing - lf.rows / _USUAL_WALKS))
    inverse = (pow(spacing, -1, 2**64) + 2**63) % 2**64 - 2**63
    clusters = (lf.places >> _CLUSTER_BITS) // spacing + 1
    walks = np.zeros(strings + (clusters << _CLUSTER_BITS), _WALK)
    at_once = _WALKS_AT_ONCE * lf.places // lf.rows

    def walk_from(first: int) -> int:
        visits = np.empty((2, _LANES + (_VISITS_AT_ONCE if report else 0)), np.int64)
        job = _Job(
            lf, strings, spacing, inverse, base, walks, visits, filled := np.zeros(1, np.int64)
        )
        lanes = new_lanes("walk", "place", "taken", "fingerprint", count=_LANES)
        walk, end, active = first, min(first + at_once, len(walks)), 0
        # Damaged counts could make a walk endless. A move table is made here, and cannot.
        turns = 2**62 if lf.offset_bits else lf.rows + 1
        while (active or walk < end) and turns > 0:
            walk, active, turns = _walk(job, lanes, walk, end, active, turns)
            if report:
                report(*visits[:, : filled[0]])
                filled[0] = 0
        return lf.rows + 1 if active else int(walks["length"][first:end].sum())

    with progress("Walking the BWT", lf.rows) as advance:
        total = 0
        for steps in ordered_map(walk_from, range(0, len(walks), at_once), threads):
            advance(steps)
            if (total := total + steps) > lf.rows:
                raise PfpError(f"{name}: the file is damaged: its counts are not those of its BWT")

    owners, distances = np.full((2, len(walks)), -1)
    lengths, fingerprints, last_rows = np.zeros((3, strings), np.int64)
    _link(walks, base, owners, distances, lengths, fingerprints, last_rows)
    if lengths.sum() != lf.rows:
        reached = f"{lengths.sum():,} of {lf.rows:,} rows"
        raise not_a_bwt(name, f"it leads back to its start after {reached}")
    positions = np.where(owners < 0, -1, offsets_of(lengths)[owners + 1] - 1 - distances)
    return Survey(walks["place"].copy(), positions, lengths, fingerprints, last_rows)


def not_a_bwt(name: StrPath, evidence: str) -> PfpError:
    causes = "damaged, cut or of many strings"
    return PfpError(f"{name}: not the BWT of any text, so {causes}: {evidence}")


@inline
def _is_separator(job: _Job, place: int) -> bool:
    return place <= job.strings - 1 << job.lf.offset_bits


@inline
def _begin(job: _Job, lane: Any, walk: int) -> bool:
    lf, place, is_needed = job.lf, walk << job.lf.offset_bits, True
    if walk >= job.strings:
        cluster, neighbour = divmod(walk - job.strings, 1 << _CLUSTER_BITS)
        place = cluster * job.spacing << _CLUSTER_BITS | neighbour
        is_needed = not _is_separator(job, place)
    lane.walk, lane.place, lane.taken, lane.fingerprint = walk, place, 0, 0
    job.walks[walk].place = place
    return is_needed and is_row(lf.table, lf.offset_bits, place)


@inline
def _advance(job: _Job, lane: Any) -> bool:
    lf = job.lf
    place, is_settled, symbol, is_edge, lane.place = step(lf.table, lf.offset_bits, lane.place)
    cluster = np.uint64(place >> _CLUSTER_BITS) * np.uint64(job.inverse)
    far = np.uint64(not is_settled) << np.uint64(62)  # which spares a branch
    is_start = cluster | far < np.uint64(len(job.walks) - job.strings >> _CLUSTER_BITS)
    if is_start | _is_separator(job, place | signed(far)) and lane.taken:
        walk = job.walks[lane.walk]
        walk.length, walk.fingerprint = lane.taken, lane.fingerprint
        walk.next = job.strings + (signed(cluster) << _CLUSTER_BITS) + place % (1 << _CLUSTER_BITS)
        if _is_separator(job, place):
            walk.next = place >> lf.offset_bits
        return False
    if job.visits.shape[1] > _LANES:
        at = np.uint64(job.filled[0])
        job.visits[0, at], job.visits[1, at] = place, lane.taken * len(job.walks) + lane.walk
        job.filled[0] += is_edge & is_settled
    if job.base:
        change = multiply_add(lane.fingerprint, job.base, symbol) ^ lane.fingerprint
        lane.fingerprint ^= change & -signed(is_settled)
    lane.taken += is_settled
    return True


_take_turns = round_robin(_begin, no_prefetch, _advance)


@kernel
def _walk(
    job: _Job, lanes: Ints, walk: int, end: int, active: int, turns: int
) -> tuple[int, int, int]:
    """Go on until the visits fill their array, or the turns are used up."""
    while (active or walk < end) and turns > 0 and job.filled[0] + _LANES <= job.visits.shape[1]:
        # A cluster starts as a whole, or its walks would reach each page too long after each other.
        admitted = job.strings + (walk - job.strings + _LANES - active & -1 << _CLUSTER_BITS)
        prefetch_steps(job.lf.table, lanes[:active])
        walk, active = _take_turns(job, lanes, walk, min(admitted, end), active)
        turns -= active
    return walk, active, turns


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
            if base:
                shift = power(base, walk.length)
                fingerprints[string] = multiply_add(fingerprints[string], shift, walk.fingerprint)
            lengths[string] += walk.length
            number = walk.next
        last_rows[string] = number
