"""An alignment as text: its CIGAR, and how the allele differs from the query."""

import re
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from pfp._align.queries import Queries
from pfp._base.types import Bytes

# In order, each gap's first column and its length, which is negative where the allele lacks bases.
Gaps: TypeAlias = list[tuple[int, int]]


def cigar(gaps: Gaps, columns: int) -> str:
    """With the allele as the reference, as in PAF."""
    return "".join(f"{length}{operation}" for operation, length in _operations(gaps, columns))


def reversed_cigar(forward: str) -> str:
    return "".join(re.findall(r"\d+\D", forward)[::-1])


def differences(queries: Queries, at: int, first: int, allele: Bytes, gaps: Gaps) -> str:
    """Written as in HGVS. The alignment begins at `at` in the batch and `first` in its query."""
    changes: list[str] = []
    done, shift = 0, first + 1 - at
    columns = len(allele) - sum(length for _, length in gaps if length < 0)
    for operation, length in _operations(gaps, columns):
        part = allele[done : done + length]
        if operation == "M":
            places = np.flatnonzero(part != queries.bases[at : at + length])
            old, new = queries.letters[at + places].tobytes().upper(), part[places].tobytes()
            changes += map("{}{:c}>{:c}".format, (places + at + shift).tolist(), old, new)
        elif operation == "I":
            last = f"_{at + shift + length - 1}" if length > 1 else ""
            changes.append(f"{at + shift}{last}del")
        else:
            changes.append(f"{at + shift - 1}_{at + shift}ins{part.tobytes().decode('latin-1')}")
        at, done = at + length * (operation != "D"), done + length * (operation != "I")
    return " ".join(changes)


def _operations(gaps: Gaps, columns: int) -> Iterator[tuple[str, int]]:
    done = 0
    for column, length in gaps:
        if column > done:
            yield "M", column - done
        yield "D" if length > 0 else "I", abs(length)
        done = column + abs(length)
    if columns > done:
        yield "M", columns - done
