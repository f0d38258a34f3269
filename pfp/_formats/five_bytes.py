"""Big-BWT's 5-byte integers, in which it stores text positions."""

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints


def require_five_bytes(largest: int, name: str) -> None:
    if largest >= 2**40:
        raise PfpError(f"{name}: this format holds positions below 2^40; an index has no limit")


def five_bytes(values: Ints, name: str) -> bytes:
    require_five_bytes(int(values.max(initial=0)), name)
    return np.ascontiguousarray(values, "<i8").view(np.uint8).reshape(-1, 8)[:, :5].tobytes()
