"""Small NumPy idioms that several stages share."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import DTypeLike

from pfp._base.types import Bytes, Ints

# Tests lower this to force the 64-bit path.
NARROW_LIMIT = 2**31 - 1
_CACHED = 1 << 16


def index_dtype(largest: int) -> type[np.signedinteger]:
    """The narrower of int32 and int64 that holds `largest`."""
    return np.int32 if largest < NARROW_LIMIT else np.int64


def offsets_of(lengths: Ints, dtype: DTypeLike = np.int64) -> Ints:
    """Where each of consecutive pieces starts, and last where they end."""
    offsets = np.zeros(len(lengths) + 1, dtype)
    np.cumsum(lengths, dtype=dtype, out=offsets[1:])
    return offsets


def joined(strings: Sequence[bytes]) -> tuple[Bytes, Ints]:
    """The strings end to end, and their offsets."""
    lengths = np.fromiter(map(len, strings), np.int64, len(strings))
    return np.frombuffer(bytearray().join(strings), np.uint8), offsets_of(lengths)


def inverse(permutation: Ints, dtype: type[np.integer]) -> Ints:
    result = np.empty(len(permutation), dtype)
    result[permutation] = np.arange(len(permutation), dtype=dtype)
    return result


def translate(numbers: Ints, table: Ints, dtype: DTypeLike | None = None) -> None:
    """Replace each number, read as `dtype`, by its entry in the table, with no large temporary."""
    for begin in range(0, len(numbers), _CACHED):
        block = numbers[begin : begin + _CACHED]
        block[:] = table.take(block.view(dtype or block.dtype))


def with_room(array: Ints, used: int, needed: int) -> Ints:
    """The array if it holds `needed` items, else a larger one with its first `used`."""
    if needed <= len(array):
        return array
    larger = np.empty(max(needed, 2 * len(array)), array.dtype)
    larger[:used] = array[:used]
    return larger


def equal_shares(offsets: Ints, count: int) -> list[int]:
    """Bounds that cut consecutive pieces into `count` ranges of about equal total length."""
    first, total = int(offsets[0]), int(offsets[-1] - offsets[0])
    targets = [first + total * share // count for share in range(1, count)]
    return [0, *np.searchsorted(offsets, targets).tolist(), len(offsets) - 1]


def even_blocks(blocks: Iterable[Sequence[Ints]], size: int) -> Iterator[list[Ints]]:
    """Blocks of equally long columns, cut anew so that all but the last hold `size` items."""
    held: list[list[Ints]] = []
    room = size
    for columns in blocks:
        while len(columns[0]):
            held.append([column[:room] for column in columns])
            columns = [column[room:] for column in columns]
            room -= len(held[-1][0])
            if not room:
                yield list(map(np.concatenate, zip(*held, strict=True)))
                held, room = [], size
    if held:
        yield list(map(np.concatenate, zip(*held, strict=True)))
