"""Big-BWT's 5-byte integers, in which it stores text positions."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._model.runs import Runs


def require_five_bytes(largest: int, name: str) -> None:
    if largest >= 2**40:
        raise PfpError(f"{name}: this format holds positions below 2^40; an index has no limit")


def five_bytes(values: Ints, name: str) -> bytes:
    require_five_bytes(int(values.max(initial=0)), name)
    return np.ascontiguousarray(values, "<i8").view(np.uint8).reshape(-1, 8)[:, :5].tobytes()


def tap_run_ends(blocks: Iterable[Runs], stream: BinaryIO, *, at_start: bool) -> Iterator[Runs]:
    row = 0
    for runs in blocks:
        rows = offsets_of(runs.lengths) + row
        pairs = (rows[:-1], runs.first) if at_start else (rows[1:] - 1, runs.last)
        stream.write(five_bytes(np.column_stack(pairs).ravel(), stream.name))
        row = int(rows[-1])
        yield runs
