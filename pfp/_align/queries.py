"""A batch of queries, on both strands and in the letters of an index."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._model.alphabet import reverse_complement

UNMATCHABLE = 255  # N, and whatever the index lacks


class Queries(NamedTuple):
    letters: Bytes  # as given
    offsets: Ints
    bases: Bytes  # all the queries, and then the reverse complement of all that
    # At a place p of the second half: an exact match that ends there and is so long has a seed.
    # 0 if that is not certain.
    seed_runs: Bytes

    @classmethod
    def of(cls, letters: Bytes, offsets: Ints, table: Bytes) -> "Queries":
        table = np.where((table == 0) | (table == ord("N")), np.uint8(UNMATCHABLE), table)
        bases = table[np.concatenate((letters, reverse_complement(letters)))]
        return cls(letters, offsets, bases, np.zeros(len(bases) + 1, np.uint8))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def mirrored(self, places: Ints) -> Ints:
        """The same places between bases, on the other strand."""
        return len(self.bases) - places
