"""LF for walks, in two forms: an index's compact blocks, or a quicker and larger move table.

A move table (Nishimoto and Tabei) has a word for each *piece*, which is a run or a part of a long
one: its length, its symbol, and where LF takes its first row. A step reads one or two neighbouring
words. Walks name rows by *places*: a piece's number, above an offset into it. An offset may lead
beyond its piece, until it is settled. With blocks, a place is just a row.
"""

import mmap
from collections.abc import Iterable
from tempfile import TemporaryFile
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints, StrPath
from pfp._formats.container import Stored, Writer
from pfp._index.encoding import read_ranks, write_ranks
from pfp._index.ranks import Ranks, prefetch_block, prefetch_directory, step_back_at_edges
from pfp._index.tree import build_tree
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel, unless_tuple
from pfp._model.runs import Runs
from pfp._system.spill import naming_the_folder

Table: TypeAlias = Ints | Ranks
_MOST_OFFSET_BITS = 12  # a piece takes at most half of the offsets
_SYMBOL_SHIFT, _TARGET_SHIFT = 12, 20
_LENGTH = (1 << _SYMBOL_SHIFT) - 1


class Lf(NamedTuple):
    table: Table
    offset_bits: int  # of a place; 0 with blocks
    places: int
    rows: int

    def edges(self, lengths: Ints, place: int) -> tuple[Ints, int]:
        """The first and last places of the runs from a place on, in turn; and the next place."""
        lasts, bits = lengths - 1, self.offset_bits
        if bits:
            lasts += lasts >> (bits - 1) << (bits - 1)
        firsts = offsets_of((lasts >> bits) + 1 << bits) + place
        return np.column_stack((firsts[:-1], firsts[:-1] + lasts)).ravel(), int(firsts[-1])


def of_ranks(ranks: Ranks) -> Lf:
    return Lf(ranks, 0, ranks.rows, ranks.rows)


def compact_blocks(
    blocks: Iterable[Runs], symbol_runs: Ints, f_array: Ints, name: StrPath, threads: int
) -> Lf:
    """They are mapped from a nameless temporary file."""
    tree = build_tree(symbol_runs, f_array)
    with TemporaryFile() as stream, naming_the_folder():
        writer = Writer(stream, "index")
        writer.finish(write_ranks(writer, blocks, tree, threads))
        stream.flush()
        stored = Stored(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), name)
    return of_ranks(read_ranks(stored, tree, int(f_array[-1])))


def move_table_bytes(runs: int, rows: int) -> int:
    """At most; pages that stay unused cost nothing."""
    return 8 * (runs + (rows >> _offset_bits(runs, rows) - 1) + 1)


def move_table(blocks: Iterable[Runs], runs: int, rows: int) -> Lf:
    """From at most so many runs of just so many rows. Neighbours may have the same symbol."""
    bits, count = _offset_bits(runs, rows), 0
    table, symbol_rows = (
        np.empty(move_table_bytes(runs, rows) // 8, np.int64),
        np.zeros(256, np.int64),
    )
    for symbols, lengths, *_ in blocks:
        symbols = np.require(symbols, requirements=["C", "W"])
        count = _add_pieces(symbols, lengths, 1 << bits - 1, table, count, symbol_rows)
    table[count] = _LENGTH  # which stops every search for a piece
    _aim_pieces(table[: count + 1], bits, symbol_rows)
    return Lf(table[: count + 1], bits, count << bits, rows)


def _offset_bits(runs: int, rows: int) -> int:
    return min((rows // runs).bit_length() + 2, _MOST_OFFSET_BITS)


@kernel
def _add_pieces(
    symbols: Bytes, lengths: Ints, longest: int, table: Ints, count: int, symbol_rows: Ints
) -> int:
    for run, symbol in enumerate(symbols):
        symbol_rows[symbol] += lengths[run]
        for left in range(lengths[run], 0, -longest):
            table[count] = signed(symbol) << _SYMBOL_SHIFT | min(left, longest)
            count += 1
    return count


@inline
def _moved_on(table: Ints, bits: int, place: int, rows: int) -> int:
    piece, offset = place >> bits, (place & ~(-1 << bits)) + rows
    while offset >= table[np.uint64(piece)] & _LENGTH:
        piece, offset = piece + 1, offset - (table[np.uint64(piece)] & _LENGTH)
    return piece << bits | offset


@kernel
def _aim_pieces(table: Ints, bits: int, targets: Ints) -> None:
    """`targets` comes as each symbol's rows, and then holds the place of its next one in F."""
    place = signed(0)
    for symbol, rows in enumerate(targets):
        targets[symbol], place = place, _moved_on(table, bits, place, rows)
    for piece in range(len(table) - 1):
        symbol = table[piece] >> _SYMBOL_SHIFT
        table[piece] |= targets[symbol] << _TARGET_SHIFT
        targets[symbol] = _moved_on(table, bits, targets[symbol], table[piece] & _LENGTH)


def _is_row_of_blocks(ranks: Ranks, _bits: int, place: int) -> bool:
    return place < ranks.rows


@unless_tuple(_is_row_of_blocks)
def is_row(table: Ints, bits: int, place: int) -> bool:
    """Whether a place names a row as it stands."""
    piece = place >> bits
    return piece < len(table) - 1 and place & ~(-1 << bits) < table[piece] & _LENGTH


def _step_in_blocks(ranks: Ranks, _bits: int, place: int) -> tuple[int, bool, int, bool, int]:
    symbol, following, is_edge = step_back_at_edges(ranks, place)
    return place, True, symbol, is_edge, following


@unless_tuple(_step_in_blocks)
def step(table: Ints, bits: int, place: int) -> tuple[int, bool, int, bool, int]:
    """The settled place; whether it could be; its symbol; whether it may end a run; what is next.

    A place that lies more than a piece ahead takes further turns, which spares a branch.
    """
    length = table[np.uint64(place >> bits)] & _LENGTH
    place += (1 << bits) - length & length - 1 - (place & ~(-1 << bits)) >> 63
    word, offset = table[np.uint64(place >> bits)], place & ~(-1 << bits)
    length = word & _LENGTH
    settled = offset - length >> 63  # all bits, or none
    following = (word >> _TARGET_SHIFT) + offset & settled | place + (1 << bits) - length & ~settled
    prefetch(table, following >> bits)
    prefetch(table, (following >> bits) + 1)
    is_edge = (offset == 0) | (offset == length - 1)
    return place, settled != 0, word >> _SYMBOL_SHIFT & 255, is_edge, following


def _prefetch_in_blocks(ranks: Ranks, lanes: Ints) -> None:
    for index in range(len(lanes)):
        prefetch_directory(ranks, lanes[np.uint64(index)].place)
    for index in range(len(lanes)):
        prefetch_block(ranks, lanes[np.uint64(index)].place)


@unless_tuple(_prefetch_in_blocks)
def prefetch_steps(_table: Ints, _lanes: Ints) -> None:
    """Call it before each round. A move table is smaller, and `step` prefetches in it.

    In gigabytes, even finding a page takes long, and only a tight loop finds many at once.
    """


@inline
def no_prefetch(_job: Any, _lane: Any) -> None:
    """For `round_robin`, beside `prefetch_steps`."""
