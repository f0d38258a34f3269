"""Big-BWT's 5-byte integers, in which it stores text positions."""

from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._model.runs import Runs
from pfp._system.threads import ordered_map


def require_five_bytes(largest: int, name: str) -> None:
    if largest >= 2**40:
        raise PfpError(f"{name}: this format holds positions below 2^40; an index has no limit")


def five_bytes(values: Ints, name: str) -> memoryview:
    require_five_bytes(int(values.max(initial=0)), name)
    return low_bytes(values, 5).data


def low_bytes(values: Ints, width: int) -> Bytes:
    """So many bytes of each value, the lowest first."""
    wide = np.ascontiguousarray(values, "<i8")
    return np.ndarray(len(wide), f"V{width}", wide, 0, (8,)).copy().view(np.uint8)


def tap_run_ends(
    blocks: Iterable[Runs], stream: BinaryIO, *, at_start: bool, threads: int = 1
) -> Iterator[Runs]:
    """Write the row and the sample at one end of each run, as the runs pass."""

    def with_first_rows() -> Iterator[tuple[Runs, int]]:
        row = 0
        for runs in blocks:
            yield runs, row
            row += int(runs.lengths.sum())

    def encoded(job: tuple[Runs, int]) -> tuple[Runs, memoryview]:
        runs, rows = job[0], offsets_of(job[0].lengths) + job[1]
        pairs = (rows[:-1], runs.first) if at_start else (rows[1:] - 1, runs.last)
        return runs, five_bytes(np.column_stack(pairs).ravel(), stream.name)

    for runs, data in ordered_map(encoded, with_first_rows(), threads):
        stream.write(data)
        yield runs
