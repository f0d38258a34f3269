"""Compressing non-negative integers: one zstd frame, or *plane*, for each significant byte."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from pfp._base.types import Ints

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZstdError = zstd.ZstdError
# Planes gain from entropy coding; short matches only cost time and space.
_ZSTD: dict[int, int] = {
    zstd.CompressionParameter.compression_level: 1,
    zstd.CompressionParameter.min_match: 7,
    zstd.CompressionParameter.hash_log: 6,
}


def to_planes(values: Ints) -> list[bytes]:
    columns = np.ascontiguousarray(values).view(np.uint8).reshape(len(values), -1)
    width = (int(values.max()).bit_length() + 7) // 8
    planes = (np.ascontiguousarray(columns[:, at]) for at in range(width))
    return [zstd.compress(plane.data, options=_ZSTD) for plane in planes]


def from_planes(planes: Iterable[Any], count: int, dtype: type[np.integer]) -> Ints:
    values = np.zeros(count, dtype)
    columns = values.view(np.uint8).reshape(count, -1)
    for column, plane in enumerate(planes):
        columns[:, column] = np.frombuffer(zstd.decompress(plane), np.uint8).reshape(count)
    return values
