"""Which alleles each haplotype carries: written site by site, read haplotype by haplotype."""

import os
import tempfile
from typing import BinaryIO, NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._kernels.jit import kernel
from pfp._system.memory import Budget

CALLS_IN_MEMORY = 1 << 21
_CALL_BYTES = 40  # while a tile is transposed


class _Tile(NamedTuple):
    """The calls of consecutive alleles, grouped by slot and numbered from the first allele."""

    at: int
    first_allele: int
    dtype: np.dtype
    bounds: Ints


class Carriers:
    """A sparse matrix that is transposed tile by tile into a temporary file.

    In a large panel a tile spans few alleles, so a call takes two bytes on disk.
    """

    def __init__(self, spill: BinaryIO, budget: Budget) -> None:
        self._spill = spill
        self._most_waiting = min(CALLS_IN_MEMORY, max(budget.left() // 4 // _CALL_BYTES, 1 << 16))
        self._size = 0
        self._tiles: list[_Tile] = []
        self._carried: list[Ints] = []
        self._slots: list[Ints] = []
        self._waiting = 0

    def memory_to_add(self, calls: int) -> int:
        """The bytes that so many more calls may add for a moment."""
        return _CALL_BYTES * (self._waiting + calls) - 16 * self._waiting

    def most_carried(self) -> int:
        """The largest number of alleles in a slot."""
        counts = np.zeros(max((len(tile.bounds) for tile in self._tiles), default=1), np.int64)
        for tile in self._tiles:
            counts[: len(tile.bounds) - 1] += np.diff(tile.bounds)
        return int(counts.max())

    def add(self, carried: Ints, slots: Ints) -> None:
        """Note that slots[i] carries allele carried[i]. A slot's alleles must come in order."""
        self._carried.append(carried)
        self._slots.append(slots)
        self._waiting += len(slots)
        if self._waiting >= self._most_waiting:
            self.flush()

    def flush(self) -> None:
        if not self._waiting:
            return
        carried, slots = np.concatenate(self._carried), np.concatenate(self._slots)
        self._carried, self._slots, self._waiting = [], [], 0
        first_allele = int(carried.min())
        carried -= first_allele
        bounds = np.concatenate(([0], np.bincount(slots).cumsum()))
        grouped = np.empty(len(carried), np.uint32)
        _group_by_slot(carried, slots, bounds.copy(), grouped)
        narrowed = grouped.astype(np.min_scalar_type(carried.max()))
        try:
            self._spill.write(narrowed.data)
            self._spill.flush()
        except OSError as error:
            raise PfpError(
                f"{tempfile.gettempdir()}: cannot keep the genotypes in a temporary file: "
                f"{error.strerror}; set TMPDIR or --tmp-dir to a folder with more room"
            ) from None
        self._tiles.append(_Tile(self._size, first_allele, narrowed.dtype, bounds))
        self._size += narrowed.nbytes

    def of(self, slot: int) -> Ints:
        """The alleles of one slot, in order. Threads may call this at once, after `flush`."""
        parts = [np.empty(0, np.int64)]
        for at, first_allele, dtype, bounds in self._tiles:
            if slot + 1 < len(bounds):
                begin, end = (bounds[slot : slot + 2] * dtype.itemsize).tolist()
                stored = os.pread(self._spill.fileno(), end - begin, at + begin)
                parts.append(np.frombuffer(stored, dtype) + np.int64(first_allele))
        return np.concatenate(parts)


@kernel
def _group_by_slot(carried: Ints, slots: Ints, next_free: Ints, grouped: Ints) -> None:
    for i in range(len(slots)):
        grouped[next_free[slots[i]]] = carried[i]
        next_free[slots[i]] += 1
