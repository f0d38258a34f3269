"""NumPy idioms for named tuples of equally long columns."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints

Columns = TypeVar("Columns", bound=tuple[Any, ...])


def rows_of(columns: Columns, chosen: Ints | slice) -> Columns:
    return type(columns)(*(column[chosen] for column in columns))


def stacked(parts: Iterable[Columns]) -> Columns:
    """The rows of at least one part, one after the other."""
    listed = list(parts)
    return type(listed[0])(*map(np.concatenate, zip(*listed, strict=True)))


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """The numbers of several ranges, end to end."""
    offsets = offsets_of(lengths)
    return np.arange(offsets[-1]) + (starts - offsets[:-1]).repeat(lengths)


def group_starts(*keys: Ints) -> Ints:
    """Where each group of equal keys begins, in columns that are sorted by them."""
    is_first = np.arange(len(keys[0])) == 0
    for key in keys:
        is_first[1:] |= key[1:] != key[:-1]
    return np.flatnonzero(is_first)
