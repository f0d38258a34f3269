"""Many short strings in two arrays, so that NumPy can cut and reorder all of them at once."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import joined, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._sites.columns import ranges


class Strings(NamedTuple):
    """String i is symbols[offsets[i]:offsets[i + 1]]."""

    symbols: Bytes
    offsets: Ints

    @classmethod
    def of(cls, strings: Sequence[bytes]) -> "Strings":
        return cls(*joined(strings))

    @classmethod
    def cut_from(cls, symbols: Bytes, starts: Ints, lengths: Ints) -> "Strings":
        return cls(symbols[ranges(starts, lengths)], offsets_of(lengths))

    @classmethod
    def concatenated(cls, parts: Sequence["Strings"]) -> "Strings":
        lengths = np.concatenate([part.lengths for part in parts])
        return cls(np.concatenate([part.symbols for part in parts]), offsets_of(lengths))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.offsets)

    def take(self, numbers: Ints) -> "Strings":
        starts = self.offsets[numbers]
        return Strings.cut_from(self.symbols, starts, self.offsets[numbers + 1] - starts)

    def trimmed(self, front: int, back: int) -> "Strings":
        return Strings.cut_from(
            self.symbols, self.offsets[:-1] + front, self.lengths - front - back
        )

    def mirrored(self, complements: Bytes, chosen: Ints | bool = True) -> "Strings":
        """The chosen strings backwards and translated, and the others as they are."""
        lengths, places = self.lengths, np.arange(len(self.symbols))
        opposite = (self.offsets[:-1] + self.offsets[1:] - 1).repeat(lengths) - places
        is_chosen = np.broadcast_to(chosen, len(lengths)).repeat(lengths)
        other = complements[self.symbols[opposite]]
        return Strings(np.where(is_chosen, other, self.symbols), self.offsets)

    def totals(self, values: Ints) -> Ints:
        """For each string, the sum of a value that each of its symbols has."""
        return np.diff(offsets_of(values)[self.offsets])

    def tolist(self) -> list[bytes]:
        text = self.symbols.tobytes()
        return [text[start:end] for start, end in pairwise(self.offsets.tolist())]
