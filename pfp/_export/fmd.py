"""ropebwt3's FMD file: a header, the runs in blocks, and a table of *frames* into the blocks.

A block is eight 64-bit words. It opens with seven counts of the block before: its length, then
each symbol. They take 16, 32 or 64 bits each, as the top two bits of the first word say. Runs
follow from the top bit down, each its length in Elias's delta code and its symbol in three bits.
"""

import struct
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._system.spill import Spill

SYMBOLS = 6
_MAGIC = b"RLD\3" + struct.pack("<HHQ", 3, SYMBOLS, 0)  # a block has 2**3 words
_HEADER = struct.Struct(f"<{len(_MAGIC)}sQQ{SYMBOLS}Q")  # the blocks' bytes, the frames, the counts
_WORDS, _SYMBOL_BITS = 8, 3
_CHUNK_BLOCKS = 1 << 20  # ropebwt3 allocates so many at a time, and leaves their last word unused
_BLOCKS_AT_ONCE = 1 << 12
_BYTE_LOGS = np.array([max(byte.bit_length() - 1, 0) for byte in range(256)])


def write_fmd(stream: BinaryIO, blocks: Iterable[Runs]) -> int:
    """Write maximal runs of the symbols 0 to 5, and return their number."""
    stream.seek(_HEADER.size)
    packer = _Packer(stream)
    for runs in blocks:
        packer.add(runs)
    size, total = packer.finish(), int(packer.totals[0])
    shift = (total // (size // (8 * _WORDS) + 1)).bit_length() + 3
    frames = -(-total >> shift) + 1
    for data in _frames(packer.all_counts, shift, frames):
        stream.write(data)
    stream.seek(0)
    stream.write(_HEADER.pack(_MAGIC, size, frames, *packer.totals[1:]))
    return packer.runs


class _Packer:
    def __init__(self, stream: BinaryIO) -> None:
        self.runs, self.totals = 0, np.zeros(SYMBOLS + 1, np.int64)
        self.all_counts = Spill()  # the frames' spacing is known only after the last block
        self._stream = stream
        self._blocks, self._counts = 0, np.zeros(SYMBOLS + 1, np.int64)
        self._symbols, self._lengths = np.empty(0, np.uint8), np.empty(0, np.int64)

    def add(self, runs: Runs) -> None:
        self.runs += len(runs.symbols)
        self._symbols = np.concatenate((self._symbols, runs.symbols))
        self._lengths = np.concatenate((self._lengths, runs.lengths))
        while self._write_blocks(is_last=False) == _BLOCKS_AT_ONCE:
            pass

    def finish(self) -> int:
        """Write the open block and one that has only its counts. Returns the bytes of all."""
        self._write_blocks(is_last=True)
        words = np.zeros(_WORDS, np.uint64)
        used = _open_block(words, self._counts)
        self._stream.write(words[:used].tobytes())
        return 8 * (_WORDS * self._blocks + used)

    def _write_blocks(self, *, is_last: bool) -> int:
        room = min(len(self._symbols), _BLOCKS_AT_ONCE)
        words = np.empty((room, _WORDS), np.uint64)
        counts = np.empty((room + 1, SYMBOLS + 1), np.int64)
        counts[0] = self._counts
        short = (-self._blocks - 1) % _CHUNK_BLOCKS
        runs, blocks = _pack(
            self._symbols, self._lengths, is_last, short, counts, self.totals, words
        )
        self._stream.write(words[:blocks].ravel().view(np.uint8).data)
        self.all_counts.add_narrowed(counts[1 : blocks + 1].ravel())
        self._symbols, self._lengths = self._symbols[runs:], self._lengths[runs:]
        self._blocks, self._counts = self._blocks + blocks, counts[blocks]
        return blocks


def _frames(all_counts: Iterable[Ints], shift: int, count: int) -> Iterator[bytes]:
    """Frame k is the last block that starts before row k << shift: its word, and the counts."""
    totals, first_block, done = np.zeros((1, SYMBOLS + 1), np.int64), 0, 0

    def frames_until(end: int) -> bytes:
        blocks = np.searchsorted(totals[1:, 0], np.arange(done, end) << shift)
        return np.column_stack((_WORDS * (first_block + blocks), totals[blocks, 1:])).tobytes()

    for counts in all_counts:
        first_block += len(totals) - 1
        totals = np.vstack((totals[-1:], counts.reshape(-1, SYMBOLS + 1).astype(np.int64))).cumsum(
            0
        )
        yield frames_until(end := (int(totals[-1, 0]) >> shift) + 1)
        done = end
    yield frames_until(count)


@inline
def _log2(value: int) -> int:
    bits = 0
    while value >> bits > 255:
        bits += 8
    return bits + _BYTE_LOGS[value >> bits]


@inline
def _counts_words(kind: int) -> int:
    return ((SYMBOLS + 1) * (16 << kind) + 63) // 64


@kernel
def _open_block(words: Ints, counts: Ints) -> int:
    """Write the counts of the block before, and return the words that they take."""
    kind = signed(counts[0] >= 1 << 14) + signed(counts[0] >= 1 << 30)
    for index, count in enumerate(counts):
        bit = index * (16 << kind)
        words[bit >> 6] |= np.uint64(count) << np.uint64(bit & 63)
    words[0] |= np.uint64(kind) << np.uint64(62)
    return _counts_words(kind)


@kernel
def _pack(
    symbols: Bytes,
    lengths: Ints,
    is_last: bool,
    short: int,
    counts: Ints,
    totals: Ints,
    words: Ints,
) -> tuple[int, int]:
    """Fill blocks, of which number `short` lacks a word. Returns the runs and the blocks done."""
    run = 0
    for block in range(len(words)):
        words[block], counts[block + 1] = 0, 0
        first, bit = run, 64 * _open_block(words[block], counts[block])
        end = 64 * (_WORDS - signed(block == short))
        while run < len(symbols):
            length, symbol = lengths[run], signed(symbols[run])
            log = _log2(length)
            width = 2 * _BYTE_LOGS[log + 1] + 1 + log + _SYMBOL_BITS
            if bit + width >= end:
                break
            code = np.uint64(((log << log) + length << _SYMBOL_BITS | symbol) << (64 - width))
            words[block, bit >> 6] |= code >> np.uint64(bit & 63)
            if (bit & 63) + width > 64:
                words[block, (bit >> 6) + 1] |= code << np.uint64(64 - (bit & 63))
            counts[block + 1, 0] += length
            counts[block + 1, symbol + 1] += length
            bit, run = bit + width, run + 1
        if run == len(symbols) and not is_last:
            return first, block
        for column in range(SYMBOLS + 1):
            totals[column] += counts[block + 1, column]
        if run == len(symbols):
            return run, block + 1
    return run, len(words)


def read_fmd(path: StrPath) -> Runs:
    """The runs in a file's blocks. Its counts and frames are not checked."""
    with open(path, "rb") as stream:  # noqa: PTH123 (errors keep the name as it was typed)
        header = stream.read(_HEADER.size)
        if len(header) < _HEADER.size or not header.startswith(_MAGIC):
            raise PfpError(f"{path}: it is no FMD file of ropebwt3's")
        words = np.fromfile(stream, np.uint64)[: _HEADER.unpack(header)[1] // 8]
    blocks = words[: len(words) // _WORDS * _WORDS].reshape(-1, _WORDS)
    count = _unpack(blocks, np.empty(0, np.uint8), np.empty(0, np.int64))
    runs = Runs(np.empty(count, np.uint8), np.empty(count, np.int64))
    _unpack(blocks, runs.symbols, runs.lengths)
    return runs


@kernel
def _unpack(blocks: Ints, symbols: Bytes, lengths: Ints) -> int:
    """Count the runs, and store them while there is room."""
    count = 0
    for words in blocks:
        bit = 64 * _counts_words(signed(words[0] >> np.uint64(62)))
        while bit < 64 * _WORDS:
            code = words[bit >> 6] << np.uint64(bit & 63)
            if bit & 63 and (bit >> 6) + 1 < _WORDS:
                code |= words[(bit >> 6) + 1] >> np.uint64(64 - (bit & 63))
            prefix = 2 * (7 - _BYTE_LOGS[code >> np.uint64(56)]) + 1
            log = signed(code >> np.uint64(64 - prefix)) - 1
            width = prefix + log + _SYMBOL_BITS
            if log < 0 or width > 64:  # the zeros that pad a block, or damage
                break
            if count < len(symbols):
                fields = signed(code >> np.uint64(64 - width))
                symbols[count] = fields & ((1 << _SYMBOL_BITS) - 1)
                lengths[count] = (fields >> _SYMBOL_BITS) - (log << log)
            bit, count = bit + width, count + 1
    return count
