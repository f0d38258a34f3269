"""Arrays on disk that are each ordered by bucket, so that a bucket is a piece of each.

A large index has millions of such pieces. A kernel moves them, so threads need not take turns.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import transfer
from pfp._kernels.jit import kernel
from pfp._system.spill import Spill


class Pieces(NamedTuple):
    """Piece i is entries offsets[i] to offsets[i + 1] of a batch."""

    numbers: Ints  # of their arrays in a Spill
    begins: Ints  # within those
    offsets: Ints
    places: Ints  # of the arrays in the file, or -1


class BucketedArrays:
    """Threads may add arrays side by side, or else read and overwrite different buckets."""

    def __init__(self, dtype: np.dtype[Any]) -> None:
        self.spill, self._dtype = Spill(), dtype
        self.bounds: dict[int, Ints] = {}  # by array: where each bucket starts, and last the end

    def add(self, entries: Ints, bounds: Ints) -> int:
        number = self.spill.add(entries)
        self.bounds[number] = bounds.astype(np.int32)
        vars(self).pop("_table", None)
        return number

    def sizes(self, count: int) -> Ints:
        return np.diff(sum(self.bounds.values(), np.zeros(count + 1, np.int64)))

    def batches(self, bucket: int, size: int) -> Iterator[Pieces]:
        """A bucket's pieces, with `size` entries in each batch but the last."""
        if not self.bounds:
            return
        numbers, places, bounds = self._table
        begins = bounds[:, bucket].astype(np.int64)
        offsets = offsets_of(bounds[:, bucket + 1] - begins)
        for first in range(0, offsets[-1], size):
            own = slice(
                offsets.searchsorted(first, "right") - 1, offsets.searchsorted(first + size)
            )
            within = offsets[own.start : own.stop + 1].clip(first, first + size)
            skipped = within[:-1] - offsets[:-1][own]
            yield Pieces(numbers[own], begins[own] + skipped, within - first, places[own])

    def read(self, batch: Pieces, spare: int = 0) -> Ints:
        entries = np.empty(batch.offsets[-1] + spare, self._dtype)
        self._move(batch, entries, self.spill.read_into, writes=False)
        return entries

    def overwrite(self, batch: Pieces, entries: Ints) -> None:
        self._move(batch, entries, self.spill.overwrite, writes=True)

    @cached_property
    def _table(self) -> tuple[Ints, Ints, Ints]:
        places = np.array([self.spill.place_in_file(number) for number in self.bounds])
        return np.array(list(self.bounds)), places, np.stack(list(self.bounds.values()))

    def _move(
        self,
        batch: Pieces,
        entries: Ints,
        by_hand: Callable[[Ints, int, int], object],
        *,
        writes: bool,
    ) -> None:
        """A piece that is held in memory, or that fails, is left to the Spill and its messages."""
        job = self.spill.descriptor, batch, entries.view(np.uint8), entries.itemsize, writes
        piece = _move_from(0, *job)
        while piece < len(batch.numbers):
            part = entries[batch.offsets[piece] : batch.offsets[piece + 1]]
            by_hand(part, int(batch.numbers[piece]), int(batch.begins[piece]))
            piece = _move_from(piece + 1, *job)


@kernel
def _move_from(
    first: int, descriptor: int, batch: Pieces, data: Bytes, itemsize: int, writes: bool
) -> int:
    """Returns the first piece that it could not move."""
    for piece in range(first, len(batch.numbers)):
        at = batch.offsets[piece] * itemsize
        size = batch.offsets[piece + 1] * itemsize - at
        place = batch.places[piece] + batch.begins[piece] * itemsize
        if size and (
            batch.places[piece] < 0 or transfer(descriptor, place, data, at, size, writes) != size
        ):
            return piece
    return len(batch.numbers)
