"""ropebwt3's index: the BWT of many strings, its sampled suffix array, and the records' lengths.

There, each string ends in its own `$`, and those sort as the strings were given. Here, each newline
is followed by its string's number, in digits that are larger than all letters. That breaks the
same ties, and the rows that start with a digit come last, where they are dropped.
"""

import logging
import struct
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._export.fmd import write_fmd
from pfp._export.names import name_blocks
from pfp._export.pieces import ranges
from pfp._export.positions import Positions
from pfp._export.tool import NEWLINE, OTHER_LETTERS, Encoding, Streams, Tool, is_base
from pfp._kernels.intrinsics import find_byte
from pfp._kernels.jit import kernel
from pfp._model.runs import Runs, maximal
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import Budget

log = logging.getLogger(__name__)

_N = ord("Z")  # which sorts after T, as ropebwt3's N does
_ZERO, _DIGIT_BITS, _LEADING_BITS, _MOST_DIGITS = 128, 7, 4, 8
_LETTERS = bytes.maketrans(OTHER_LETTERS, bytes([_N]) * len(OTHER_LETTERS))
# Digits and the terminator stand before the start of a string, where ropebwt3 has `$`: 0.
_CODES = np.array([bytes([*b"ACGT", _N]).find(byte) + 1 for byte in range(256)], np.uint8)
MOST_SHIFT = 30
_SSA_MAGIC, _SSA_HEADER = b"SSA\1", struct.Struct("<4sIIQQ")
_LONGEST_NAMED = 2**31 - 1
_SAMPLES_AT_ONCE = 1 << 16
_GZIP = 31  # zlib's name for that format


class Block(NamedTuple):
    symbols: Bytes
    lengths: Ints
    strings: Ints  # for each `$` among the symbols, the string that starts at its row
    samples: Ints


class _Strings:
    """The strings of a text, and where they start once they are numbered."""

    def __init__(self, catalog: Catalog, budget: Budget) -> None:
        strands = 1 + catalog.options.reverse_complements
        self.count, self.rows = strands * len(catalog.records), catalog.n
        dtype = index_dtype(catalog.n + _MOST_DIGITS * self.count)
        purpose, advice = f"listing {self.count:,} strings", "allow more, or take fewer records"
        budget.reserve(dtype().itemsize * self.count, purpose, advice)
        self.starts = np.zeros(self.count + 1, dtype)
        spans = self.starts[1:]
        spans.reshape(-1, strands)[:] = np.frombuffer(catalog.records.lengths, np.int64)[:, None]
        spans += 2  # a newline and the leading digit
        for more in range(_MOST_DIGITS - 1):
            spans[1 << (_LEADING_BITS + _DIGIT_BITS * more) :] += 1
        np.cumsum(spans, out=spans)


def _number_bits(strings: int) -> int:
    return max((strings - 1).bit_length(), 1)


def codes_of(text: Bytes) -> Bytes:
    """ropebwt3's number for each symbol of an ordinary text."""
    return _CODES[np.frombuffer(_LETTERS, np.uint8)].take(text)


class _Numbering(Encoding):
    def _encode(self, text: Bytes, ended: int, newlines: int) -> Bytes:
        digits = 1 + max(-((_LEADING_BITS - (ended + newlines).bit_length()) // _DIGIT_BITS), 0)
        out = np.empty(len(text) + digits * newlines, np.uint8)
        return out[: _number_strings(text, ended, _DIGIT_BITS, out)]


@kernel
def _number_strings(text: Bytes, number: int, digit_bits: int, out: Bytes) -> int:
    """A number's leading digit says how many follow, so no count of the strings is needed first."""
    begin, at = 0, 0
    while True:
        end = find_byte(text, begin, NEWLINE)
        for index in range(end - begin):
            symbol = text[np.uint64(begin + index)]
            out[np.uint64(at + index)] = symbol if is_base(symbol) else np.uint8(_N)
        at += end - begin
        if end == len(text):
            return at
        more = 0
        while number >> (_LEADING_BITS + digit_bits * more):
            more += 1
        out[at], out[at + 1] = (
            NEWLINE,
            _ZERO + (more << _LEADING_BITS) + (number >> digit_bits * more),
        )
        for digit in range(more):
            shift = digit_bits * (more - 1 - digit)
            out[at + 2 + digit] = _ZERO + (number >> shift & ((1 << digit_bits) - 1))
        begin, at, number = end + 1, at + 2 + more, number + 1


@dataclass(frozen=True)
class Ropebwt3(Tool[Block]):
    forward_only: bool = False
    ssa_shift: int | None = 8  # None for no sampled suffix array

    name: ClassVar = "ropebwt3"
    block_type: ClassVar = Block
    optional: ClassVar = (".ssa",)

    @property
    def both_strands(self) -> bool:
        return not self.forward_only

    @property
    def needs_positions(self) -> bool:
        return self.ssa_shift is not None

    @property
    def row_bytes(self) -> float:
        return 0 if self.ssa_shift is None else 16 / 2**self.ssa_shift

    def stem(self, output: str) -> str:
        return output

    def suffixes(self) -> list[str]:
        return ["", ".len.gz", *([".ssa"] if self.needs_positions else [])]

    def encoding(self) -> Encoding:
        return _Numbering()

    def write_records(
        self, streams: Streams, parse: TwoLevelParse, catalog: Catalog, threads: int, budget: Budget
    ) -> None:
        lengths = np.frombuffer(catalog.records.lengths, np.int64)
        for record in np.flatnonzero((lengths == 0) | (lengths > _LONGEST_NAMED))[:1].tolist():
            name = next(islice(chain.from_iterable(name_blocks(catalog, budget)), record, None))
            log.warning(
                "record %r has %s bases, and ropebwt3 reads its list of names only if all have "
                "from 1 to 2^31 - 1", name, f"{lengths[record]:,}",
            )  # fmt: skip
        compressor = zlib.compressobj(3, wbits=_GZIP)
        streams[".len.gz"].writelines(map(compressor.compress, _length_lines(catalog, budget)))
        streams[".len.gz"].write(compressor.flush())

    def block_maker(
        self,
        parse: TwoLevelParse,
        ordered: SortedParse,
        catalog: Catalog,
        threads: int,
        budget: Budget,
    ) -> Callable[[RowRange], Block]:
        positions = Positions(ordered, threads, budget) if self.needs_positions else None
        return partial(_block_of, _Strings(catalog, budget), positions, self.ssa_shift or 0)

    def write_blocks(
        self,
        streams: Streams,
        blocks: Iterable[Block],
        phrases: Dictionary,
        catalog: Catalog,
        threads: int,
    ) -> int:
        if self.ssa_shift is not None:
            strings = len(catalog.records) * (1 + self.both_strands)
            blocks = tap_ssa(streams[".ssa"], blocks, strings, self.ssa_shift)
        return write_fmd(streams[""], maximal(Runs(*block[:2]) for block in blocks))


def length_table(catalog: Catalog) -> bytes:
    return b"".join(_length_lines(catalog, None))


def _length_lines(catalog: Catalog, budget: Budget | None) -> Iterator[bytes]:
    lengths = iter(catalog.records.lengths)
    for names in name_blocks(catalog, budget):
        yield "".join(f"{name}\t{next(lengths)}\n" for name in names).encode()


def _block_of(
    strings: _Strings, positions: Positions | None, shift: int, row_range: RowRange
) -> Block:
    symbols, bounds = _kept_runs(row_range, strings.rows)
    lengths, nothing = np.diff(bounds), np.empty(0, np.int64)
    if positions is None:
        return Block(symbols, lengths, nothing, nothing)

    def locate(rows: Ints) -> tuple[Ints, Ints]:
        found = positions.at(row_range, rows)
        numbers = np.searchsorted(strings.starts, found.astype(strings.starts.dtype), "right") - 1
        return numbers, found - strings.starts[numbers]

    dollars = np.flatnonzero(symbols == 0)
    starting, _ = locate(ranges(bounds[dollars], lengths[dollars]))
    first = max(bounds[0], strings.count + 1)  # the rows that start with `$` have no samples
    first += (strings.count + 1 - first) % (1 << shift)
    samples = np.arange(first, bounds[-1], 1 << shift)
    for rows in np.array_split(samples, len(samples) // _SAMPLES_AT_ONCE + 1):
        rows[:] = pack_samples(*locate(rows), strings.count)
    return Block(symbols, lengths, starting, samples)


def _kept_runs(row_range: RowRange, rows: int) -> tuple[Bytes, Ints]:
    """ropebwt3's runs, and their bounds. Its rows are ours from 1, after the terminator's."""
    bounds = np.clip(offsets_of(row_range.runs.lengths) + row_range.rows[0], 1, rows + 1)
    begin = np.searchsorted(bounds, bounds[0], "right") - 1
    end = np.searchsorted(bounds, bounds[-1])
    symbols = _CODES.take(row_range.runs.symbols[begin:end])
    is_bound = np.ones(len(symbols) + 1, np.bool_)
    is_bound[1:-1] = symbols[1:] != symbols[:-1]
    return symbols[is_bound[:-1]], bounds[begin:][: len(is_bound)][is_bound]


def pack_samples(numbers: Ints, offsets: Ints, strings: int) -> Ints:
    return offsets << _number_bits(strings) | numbers


def tap_ssa(stream: BinaryIO, blocks: Iterable[Block], strings: int, shift: int) -> Iterator[Block]:
    """Write the .ssa file as the blocks pass: a header, the strings in order, and the samples."""
    listed, samples = 0, 0
    for block in blocks:
        for numbers, place in ((block.strings, listed), (block.samples, strings + samples)):
            if len(numbers):
                stream.seek(_SSA_HEADER.size + 8 * place)
                stream.write(numbers.view(np.uint8).data)
        listed, samples = listed + len(block.strings), samples + len(block.samples)
        yield block
    stream.seek(0)
    stream.write(_SSA_HEADER.pack(_SSA_MAGIC, shift, _number_bits(strings), strings, samples))


def stored_shift(path: str) -> int:
    with Path(path).open("rb") as stream:
        magic, shift, *_ = _SSA_HEADER.unpack(stream.read(_SSA_HEADER.size).ljust(_SSA_HEADER.size))
    if magic != _SSA_MAGIC or shift > MOST_SHIFT:
        raise PfpError(f"{path}: it is no sampled suffix array of ropebwt3's")
    return int(shift)
