"""The records' names a block at a time, since a list of millions would take most of the memory."""

from collections.abc import Iterator

import numpy as np

from pfp._model.text import Catalog
from pfp._system.memory import Budget

_BYTES_AT_ONCE = 1 << 18
_LISTED_BYTES = 300  # a name, while repeated ones are told apart


def name_blocks(catalog: Catalog, budget: Budget | None = None) -> Iterator[list[str]]:
    """`Catalog.names` in blocks. All are held only if they need a prefix or a suffix."""
    records = catalog.records
    if catalog.options.prefix_names or _may_repeat(records.joined_names):
        reserve_names(catalog, budget)
        names, size = catalog.names(), _BYTES_AT_ONCE // 16
        return (names[begin : begin + size] for begin in range(0, len(names), size))
    return _as_given(records.joined_names)


def reserve_names(catalog: Catalog, budget: Budget | None) -> None:
    count, size = len(catalog.records), len(catalog.records.joined_names)
    advice = "allow more, or take fewer records at once"
    (budget or Budget()).reserve(
        _LISTED_BYTES * count + 2 * size, f"listing the names of {count:,} records", advice
    )


def _as_given(joined: bytearray) -> Iterator[list[str]]:
    begin = 0
    while begin < len(joined):
        end = joined.find(b"\n", begin + _BYTES_AT_ONCE) + 1 or len(joined)
        yield joined[begin:end].decode(errors="replace").split("\n")[:-1]
        begin = end


def _may_repeat(joined: bytearray) -> bool:
    hashes = np.fromiter((hash(name) for names in _as_given(joined) for name in names), np.int64)
    hashes.sort()
    return bool((hashes[1:] == hashes[:-1]).any())
