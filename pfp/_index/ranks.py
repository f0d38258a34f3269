"""LF on a BWT that is stored in blocks of one cache line: a step reads the directory and one block.

The sequence of digits (see tree.py) is cut into sections of at most 2^24, and those into blocks:

    bytes 0-11   how often each of the digits 0 to 3 has occurred in the section, 24 bits each
    bytes 12-15  the low 30 bits of the block's first position, and above them its layout
    bytes 16-63  SHORT: 24 runs of 16 bits. LONG: 12 runs of 32 bits. PLANES: 3 planes of 128 bits

An empty block follows the last. Every position and block number is clamped before it is used, so
tables that lie cannot lead outside the file, and opening one need not inspect them.
"""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.tree import DIGITS, SLOTS
from pfp._index.vectors import (
    BLOCK_BYTES,
    DIGIT_BITS,
    HEADER_BYTES,
    count_long,
    count_short,
    find_long,
    find_short,
    read_long,
    read_short,
)
from pfp._kernels.intrinsics import count_ones, load_word, prefetch, signed
from pfp._kernels.jit import inline, kernel, subroutine

SHORT, LONG, PLANES = range(3)
COUNT_BITS, START_BITS, PLANES_SPAN = 24, 30, 128
_COUNT, _START, _DIGIT = ((1 << bits) - 1 for bits in (COUNT_BITS, START_BITS, DIGIT_BITS))


class Ranks(NamedTuple):
    blocks: Bytes
    # For each interval of 2^shift positions: the block where it begins, and in the low 24 bits the
    # last offset into the interval that this block holds.
    directory: Ints
    shift: int
    sections: Ints  # at DIGITS * section + digit: how often it occurs before the section
    section_bits: int
    toward: Bytes  # this and the next two are the Tree
    edges: Ints
    length: int
    rows: int


@inline
def inside(position: int, last: int) -> int:
    return signed(min(np.uint64(position), np.uint64(last)))


@inline
def _word(ranks: Ranks, at: int) -> int:
    return signed(load_word(ranks.blocks, at))


@inline
def _offset(ranks: Ranks, at: int, position: int) -> int:
    """How far a position is into a block; above half the range if it comes before the block."""
    return (position - _word(ranks, at + 12)) & _START


@inline
def _layout(ranks: Ranks, at: int) -> int:
    return ranks.blocks[np.uint64(at + 15)] >> (START_BITS - 24)


@inline
def _from_directory(ranks: Ranks, position: int) -> int:
    """Where the block of a position lies, unless more than one begins in its interval."""
    entry = ranks.directory[np.uint64(position >> ranks.shift)]
    is_later = position & ((1 << ranks.shift) - 1) > entry & _COUNT
    return inside(((entry >> COUNT_BITS) + is_later) * BLOCK_BYTES, len(ranks.blocks) - BLOCK_BYTES)


@inline
def prefetch_directory(ranks: Ranks, position: int) -> None:
    prefetch(ranks.directory, position >> ranks.shift)


@inline
def prefetch_block(ranks: Ranks, position: int) -> None:
    prefetch(ranks.blocks, _from_directory(ranks, position))


@inline
def prefetch_row(job: Any, lane: Any) -> None:
    """For `round_robin`, where the job has `ranks` and a lane has a `row`."""
    prefetch_block(job.ranks, lane.row)


@inline
def block_at(ranks: Ranks, position: int) -> int:
    low, interval = _from_directory(ranks, position), np.uint64(position >> ranks.shift)
    last = ranks.directory[interval + np.uint64(1)] >> COUNT_BITS
    if last - (ranks.directory[interval] >> COUNT_BITS) > 1:
        high = inside(last * BLOCK_BYTES, len(ranks.blocks) - BLOCK_BYTES)
        while low < high:
            middle = (low + high + BLOCK_BYTES) // 2 & -BLOCK_BYTES
            is_beyond = _offset(ranks, middle, position) > _COUNT
            low, high = (low, middle - BLOCK_BYTES) if is_beyond else (middle, high)
    return low


@inline
def _matching(ranks: Ranks, at: int, digit: int) -> int:
    """The bits of one half of a block of planes that hold this digit."""
    differing = 0
    for plane in range(DIGIT_BITS):
        differing |= _word(ranks, at + HEADER_BYTES + 16 * plane) ^ -(digit >> plane & 1)
    return ~differing


@inline
def _count_planes(front: int, back: int, offset: int) -> int:
    below, in_back = ~(-1 << (offset & 63)), -(offset >> 6 & 1)
    return count_ones(front & (below | in_back)) + count_ones(back & below & in_back)


@inline
def _before_block(ranks: Ranks, at: int, digit: int, position: int, offset: int) -> int:
    """How often a digit occurs before the block that has a position at this offset."""
    before = ranks.sections[np.uint64(DIGITS * (position >> ranks.section_bits) + digit)]
    if digit < DIGITS - 1:
        return before + (_word(ranks, at + 3 * digit) & _COUNT)
    for other in range(DIGITS - 1):
        before -= _word(ranks, at + 3 * other) & _COUNT
    return before + ((position - offset) & ((1 << ranks.section_bits) - 1))


@inline
def ranks_in(ranks: Ranks, at: int, digit: int, top: int, bottom: int) -> tuple[int, int]:
    """How often a digit occurs before each of two positions of one block."""
    low = _offset(ranks, at, top)
    high, before = low + bottom - top, _before_block(ranks, at, digit, top, low)
    layout = _layout(ranks, at)
    if layout == SHORT:
        low, high = count_short(ranks.blocks, at, digit, low, high)
    elif layout == PLANES:
        front, back = _matching(ranks, at, digit), _matching(ranks, at + 8, digit)
        low, high = _count_planes(front, back, low), _count_planes(front, back, high)
    else:
        low, high = count_long(ranks.blocks, at, digit, low, high)
    return before + low, before + high


@inline
def _digit_in_planes(ranks: Ranks, at: int, offset: int) -> int:
    digit, byte = 0, at + HEADER_BYTES + (offset >> 3 & 15)
    for plane in range(DIGIT_BITS):
        digit |= (signed(ranks.blocks[np.uint64(byte + 16 * plane)]) >> (offset & 7) & 1) << plane
    return digit


@inline
def _digit_in(ranks: Ranks, at: int, position: int) -> int:
    offset, layout = _offset(ranks, at, position), _layout(ranks, at)
    if layout == PLANES:
        digit = _digit_in_planes(ranks, at, offset)
    else:
        if layout == SHORT:
            byte = 2 * find_short(ranks.blocks, at, offset)
        else:
            byte = 4 * find_long(ranks.blocks, at, offset)
        digit = ranks.blocks[np.uint64(at + byte % BLOCK_BYTES)] & _DIGIT
    return min(digit, DIGITS - 1)


@inline
def digit_toward(ranks: Ranks, node: int, symbol: int) -> int:
    return signed(ranks.toward[np.uint64(256 * node + symbol)])


@inline
def digit_at(ranks: Ranks, position: int) -> int:
    return _digit_in(ranks, block_at(ranks, position), position)


@inline
def _planes_hold_both(ranks: Ranks, at: int, top: int, bottom: int) -> bool:
    """The usual case in diverse genomes, and quicker to see than where each of the two lies."""
    start = top - _offset(ranks, at, top)
    return (
        _layout(ranks, at) == PLANES
        and bottom - start < PLANES_SPAN
        and (start ^ bottom) >> ranks.section_bits == 0
    )


@inline
def narrow(ranks: Ranks, node: int, digit: int, top: int, bottom: int) -> tuple[int, int, int]:
    """The child of a node, and where a range's positions that hold this digit lie in it."""
    at = bottom_at = _from_directory(ranks, top)
    if not _planes_hold_both(ranks, at, top, bottom):
        at, bottom_at = block_at(ranks, top), block_at(ranks, bottom)
    if at == bottom_at:
        top, bottom = ranks_in(ranks, at, digit, top, bottom)
    else:
        top = ranks_in(ranks, at, digit, top, top)[0]
        bottom = ranks_in(ranks, bottom_at, digit, bottom, bottom)[0]
    edge = ranks.edges[np.uint64(SLOTS * node + digit)]
    top, bottom = top + edge.offset, bottom + edge.offset
    return signed(edge.node), inside(top, ranks.length), inside(bottom, ranks.length)


@inline
def _descend(ranks: Ranks, node: int, at: int, position: int) -> tuple[int, int, int, bool]:
    """Follow a position's own digit: the child, the edge's symbol, and the position there.

    Last, whether a neighbouring position may hold another digit.
    """
    offset, layout = _offset(ranks, at, position), _layout(ranks, at)
    if layout == SHORT:
        digit, rank, is_edge = read_short(ranks.blocks, at, offset)
    elif layout == PLANES:
        digit, is_edge = _digit_in_planes(ranks, at, offset), True
        rank = _count_planes(_matching(ranks, at, digit), _matching(ranks, at + 8, digit), offset)
    else:
        digit, rank, is_edge = read_long(ranks.blocks, at, offset)
    digit = min(digit, DIGITS - 1)
    edge = ranks.edges[np.uint64(SLOTS * node + digit)]
    position = _before_block(ranks, at, digit, position, offset) + rank + edge.offset
    return signed(edge.node), signed(edge.symbol), inside(position, ranks.length), is_edge


@inline
def step_back_at_edges(ranks: Ranks, row: int) -> tuple[int, int, bool]:
    """Like `step_back`, and whether the row may be the first or the last of its run."""
    node, may_be_edge = signed(0), row == ranks.rows - 1  # the next node's digits follow that one
    while True:
        node, symbol, row, is_edge = _descend(ranks, node, block_at(ranks, row), row)
        may_be_edge |= is_edge
        if not node:
            return symbol, min(row, ranks.rows - 1), may_be_edge


@subroutine
def step_back(ranks: Ranks, row: int) -> tuple[int, int]:
    """A row's symbol in the BWT, and LF of the row."""
    return step_back_at_edges(ranks, row)[:2]


@inline
def _run_within(ranks: Ranks, at: int, digit: int, position: int) -> int:
    """How often the digit at a position repeats from there, at least once."""
    offset, layout = _offset(ranks, at, position), _layout(ranks, at)
    if layout == PLANES:
        same = _matching(ranks, at + (offset >> 3 & 8), digit) >> (offset & 63)
        in_section = (1 << ranks.section_bits) - position % (1 << ranks.section_bits)
        return max(
            min(
                count_ones(same & ~signed(np.uint64(same) + np.uint64(1))),
                64 - offset % 64,
                in_section,
            ),
            1,
        )
    size, left = 2 if layout == SHORT else 4, -offset
    for byte in range(at + HEADER_BYTES, at + BLOCK_BYTES, size):
        left += (_word(ranks, byte + size - 8) >> (64 - 8 * size) & (256**size - 1)) >> DIGIT_BITS
        if left > 0:
            break
    return max(left, 1)


@kernel
def decode(ranks: Ranks, row: int, symbols: Bytes, lengths: Ints) -> tuple[int, int]:
    """Fill the arrays with the runs from a row on. Returns the next row and how many they are."""
    count = 0
    while row < ranks.rows and count < len(symbols):
        node, position, length = signed(0), row, ranks.rows - row
        while True:
            at = block_at(ranks, position)
            digit = _digit_in(ranks, at, position)
            length = min(length, _run_within(ranks, at, digit, position))
            node, symbol, position, _ = _descend(ranks, node, at, position)
            if not node:
                break
        if count and symbols[count - 1] == symbol:
            lengths[count - 1] += length
        else:
            symbols[count], lengths[count] = symbol, length
            count += 1
        row += length
    return row, count
