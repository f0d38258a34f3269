"""The text of a BWT. A survey tells where its walks lie, and they are then taken again in order."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints, StrPath
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._system.threads import ordered_map
from pfp._walks.lf import Lf, no_prefetch, prefetch_steps, step
from pfp._walks.survey import survey

_WALKS_A_CHUNK = 1024


class _Chunk(NamedTuple):
    """The walk from places[i] fills out[bounds[i]:bounds[i + 1]] backward."""

    lf: Lf
    places: Ints
    bounds: Ints
    out: Bytes


def invert(lf: Lf, name: StrPath, threads: int) -> Iterator[Bytes]:
    places, positions, *_ = survey(lf, name, threads)
    order = np.argsort(positions)[np.count_nonzero(positions <= 0) :]
    places, bounds = places[order], np.append(0, positions[order])

    def read(first: int) -> Bytes:
        own = bounds[first : first + _WALKS_A_CHUNK + 1] - bounds[first]
        chunk = _Chunk(lf, places[first : first + _WALKS_A_CHUNK], own, np.empty(own[-1], np.uint8))
        _read(chunk, new_lanes("place", "at", "begin"))
        return chunk.out

    return ordered_map(read, range(0, len(places), _WALKS_A_CHUNK), threads)


@inline
def _begin(chunk: _Chunk, lane: Any, walk: int) -> bool:
    lane.place, lane.begin, lane.at = chunk.places[walk], chunk.bounds[walk], chunk.bounds[walk + 1]
    return True


@inline
def _advance(chunk: _Chunk, lane: Any) -> bool:
    _, is_settled, symbol, _, place = step(chunk.lf.table, chunk.lf.offset_bits, lane.place)
    at = lane.at
    chunk.out[np.uint64(at - 1)] = symbol
    lane.place, lane.at = place, at - is_settled
    return lane.at > lane.begin


_take_turns = round_robin(_begin, no_prefetch, _advance)


@kernel
def _read(chunk: _Chunk, lanes: Ints) -> None:
    walk, active = signed(0), signed(0)
    while active or walk < len(chunk.places):
        prefetch_steps(chunk.lf.table, lanes[:active])
        walk, active = _take_turns(chunk, lanes, walk, len(chunk.places), active)
