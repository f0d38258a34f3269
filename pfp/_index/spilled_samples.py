"""The suffix-array samples of all runs on disk, each in about as many bits as a text position has.

Which samples an index keeps depends on their neighbours in the text, but they come by row. So each
block of runs stores its *ends*, the positions before the runs' last samples, ordered by buckets of
the text. Beside them it stores each run's bucket, by row, which can undo that order. `flag` reads
one bucket at a time, and notes in each end how near its neighbours are. `read` then gives a block
back by row, with those notes.

The runs' first samples need no such detour. Phi maps the interval that one of them starts onto the
interval that the last sample of the run above starts, so the gaps between ends are also theirs.
"""

from functools import partial
from threading import Lock
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._index.bucketed_arrays import BucketedArrays
from pfp._kernels.intrinsics import load_word, low_bits, prefetch, signed, store_word
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._system.spill import Spill
from pfp._system.threads import run_all

# No other end lies less than the sample distance after it, or before it, or before it in its cell.
GAP_AFTER, GAP_BEFORE, LEADS_CELL, FLAG_BITS = 1, 2, 4, 3
DROPPED = -1
_LEAST_BITS, _MOST_BITS, _USUAL_BUCKET_BITS = 20, 32 - FLAG_BITS, 6
_ENDS_AT_ONCE = 1 << 19
_WINDOW, _AHEAD = 56, 16  # the bits that one unaligned word is sure to hold


class BitWidths(NamedTuple):
    position: int
    offset: int  # of a position within its bucket

    @classmethod
    def of(cls, n: int) -> "BitWidths":
        offset = min(max(n.bit_length() - _USUAL_BUCKET_BITS, _LEAST_BITS), _MOST_BITS)
        return cls(max(n.bit_length(), offset), offset)

    @property
    def flagging_bytes(self) -> int:
        """The memory of each thread of `SpilledSamples.flag`."""
        return (1 << self.offset) // 8 + 8 * _ENDS_AT_ONCE


class SampleBlock(NamedTuple):
    """The numbers of its two arrays."""

    ends: int
    by_row: int


class SpilledSamples:
    """Threads may store and read different blocks side by side."""

    def __init__(self, n: int) -> None:
        self._n, self.widths = n, BitWidths.of(n)
        self._buckets = (n >> self.widths.offset) + 1
        self._ends, self.by_row = BucketedArrays(np.dtype(np.uint32)), Spill()
        self._lock = Lock()
        self._least, self._most = np.full(self._buckets, 2**62), np.full(self._buckets, -(2**62))

    @property
    def size(self) -> int:
        return self._ends.spill.size + self.by_row.size

    def store(self, runs: Runs, previous: int) -> SampleBlock:
        """`previous` is the last sample of the run before these."""
        ends, bounds = np.append(previous, runs.last), np.zeros(self._buckets + 2, np.int64)
        entries, least, most = np.empty(len(ends), np.uint32), self._least.copy(), self._most.copy()
        _distribute(ends, self._n, self.widths.offset, bounds, least, most, entries)
        with self._lock:
            np.minimum(self._least, least, out=self._least)
            np.maximum(self._most, most, out=self._most)
        by_row = self.store_by_row(self.by_row, ends, runs.first, runs.lengths)
        return SampleBlock(self._ends.add(entries, bounds[:-1]), by_row)

    def store_by_row(self, spill: Spill, ends: Ints, firsts: Ints, lengths: Ints) -> int:
        data = np.empty(len(ends) * (2 * self.widths.position + 1) // 8 + 16, np.uint8)
        return spill.add(data[: _encode_by_row(ends, firsts, lengths, self.widths, data) + 16])

    def flag(self, distance: int, cell_bits: int, threads: int) -> int:
        """Set every end's flags, and return how many lead a cell.

        Cells are `distance` positions long, and begin anew at each multiple of 2^cell_bits.
        """
        around = self._least.min() + self._n + 1  # the text is a cycle
        after = np.minimum.accumulate(np.append(self._least[1:], around)[::-1])[::-1]
        before = np.maximum.accumulate(np.append(-(2**62), self._most[:-1]))
        tasks = (
            partial(self._flag, bucket, [before[bucket], after[bucket]], distance, cell_bits)
            for bucket in np.flatnonzero(self._most >= 0).tolist()
        )
        return sum(run_all(tasks, threads))

    def read(self, block: SampleBlock, lengths: Ints) -> tuple[Ints, Ints]:
        """The ends, from the run before the block on, and the runs' first samples or DROPPED.

        An end is shifted left by FLAG_BITS, to make room for its flags.
        """
        ends, firsts = np.empty(len(lengths) + 1, np.int64), np.empty(len(lengths), np.int64)
        cursors = self._ends.bounds[block.ends].astype(np.int64)
        stored = self.by_row.read(block.by_row), self._ends.spill.read(block.ends), cursors
        _decode_by_row(*stored, lengths, self._n, self.widths, ends, firsts)
        return ends, firsts

    def release(self, block: SampleBlock) -> None:
        self._ends.spill.release(block.ends)
        self.by_row.release(block.by_row)

    def _flag(self, bucket: int, neighbours: list[int], distance: int, cell_bits: int) -> int:
        first, size = bucket << self.widths.offset, 1 << self.widths.offset
        bitmap = np.zeros((size + 2 * distance) // 8 + 16, np.uint8)  # with margins of `distance`
        for bit in (int(position) - first + distance for position in neighbours):
            if 0 <= bit < size + 2 * distance:
                bitmap[bit >> 3] |= 1 << (bit & 7)
        batches, leading = list(self._ends.batches(bucket, _ENDS_AT_ONCE)), 0
        for batch in batches:
            _enter(entries := self._ends.read(batch), distance, bitmap)
        for batch in reversed(batches):
            entries = entries if batch is batches[-1] else self._ends.read(batch)
            leading += _set_flags(entries, first, distance, cell_bits, bitmap)
            self._ends.overwrite(batch, entries)
        return leading


@kernel
def _distribute(
    ends: Ints, n: int, bits: int, bounds: Ints, least: Ints, most: Ints, entries: Ints
) -> None:
    """Turn last samples into ends, and sort those by counting."""
    for index, last in enumerate(ends):
        end = last - 1 if last else n
        ends[np.uint64(index)] = end << FLAG_BITS
        bounds[np.uint64((end >> bits) + 2)] += 1
    for bucket in range(2, len(bounds)):
        bounds[bucket] += bounds[bucket - 1]
    for shifted in ends:
        end = shifted >> FLAG_BITS
        own, slot = np.uint64(end >> bits), np.uint64((end >> bits) + 1)
        entries[np.uint64(bounds[slot])] = shifted & low_bits(bits + FLAG_BITS)
        bounds[slot] += 1
        least[own], most[own] = min(least[own], end), max(most[own], end)


@inline
def _put(out: Bytes, bit: int, word: int, value: int, width: int) -> tuple[int, int]:
    """Append bits. `word` holds those of the last, unfinished byte."""
    word |= value << (bit & 7)
    store_word(out, bit >> 3, np.uint64(word))
    return bit + width, word >> (((bit & 7) + width) & ~7)


@inline
def _get(data: Bytes, bit: int, width: int) -> int:
    return signed(load_word(data, bit >> 3)) >> (bit & 7) & ((1 << width) - 1)


@kernel
def _encode_by_row(ends: Ints, firsts: Ints, lengths: Ints, widths: BitWidths, out: Bytes) -> int:
    """Each end's bucket, and a bit that says whether its run's first sample follows."""
    bucket_bits, shift = widths.position - widths.offset, widths.offset + FLAG_BITS
    bit, word = _put(out, signed(0), signed(0), ends[0] >> shift, bucket_bits)
    for run, first in enumerate(firsts):
        follows = signed((first != DROPPED) & (lengths[np.uint64(run)] > 1))
        bucket = ends[np.uint64(run + 1)] >> shift
        bit, word = _put(out, bit, word, bucket << 1 | follows, bucket_bits + 1)
        bit, word = _put(out, bit, word, first & -follows, widths.position & -follows)
    return bit >> 3


@inline
def _next_end(entries: Ints, cursors: Ints, bucket: int, widths: BitWidths) -> int:
    cursors[np.uint64(bucket)] += 1
    entry = entries[np.uint64(cursors[np.uint64(bucket)] - 1)]
    return bucket << (widths.offset + FLAG_BITS) | signed(entry)


@kernel
def _decode_by_row(
    data: Bytes,
    entries: Ints,
    cursors: Ints,
    lengths: Ints,
    n: int,
    widths: BitWidths,
    ends: Ints,
    firsts: Ints,
) -> None:
    bit = bucket_bits = widths.position - widths.offset
    ends[0] = _next_end(entries, cursors, _get(data, signed(0), bucket_bits), widths)
    for run, length in enumerate(lengths):
        head = _get(data, bit, bucket_bits + 1)
        ends[np.uint64(run + 1)] = end = _next_end(entries, cursors, head >> 1, widths)
        stored, follows = _get(data, bit + bucket_bits + 1, widths.position), -(head & 1)
        implied = last_sample(end, n) | -signed(length > 1)  # all ones are DROPPED
        firsts[np.uint64(run)] = stored & follows | implied & ~follows
        bit += bucket_bits + 1 + (widths.position & follows)


@inline
def last_sample(end: int, n: int) -> int:
    return (end >> FLAG_BITS) + 1 if end >> FLAG_BITS < n else 0


@kernel
def _enter(entries: Ints, margin: int, bitmap: Bytes) -> None:
    for entry in entries:
        bit = (signed(entry) >> FLAG_BITS) + margin
        bitmap[np.uint64(bit >> 3)] |= 1 << (bit & 7)


@inline
def _is_clear(bitmap: Bytes, begin: int, count: int) -> int:
    while count > _WINDOW:
        if _get(bitmap, begin, signed(_WINDOW)):
            return 0
        begin, count = begin + _WINDOW, count - _WINDOW
    return signed(_get(bitmap, begin, count) == 0)


@kernel
def _set_flags(entries: Ints, first: int, distance: int, cell_bits: int, bitmap: Bytes) -> int:
    leading = 0
    for index, entry in enumerate(entries):
        prefetch(bitmap, entries[np.uint64(min(index + _AHEAD, len(entries) - 1))] >> FLAG_BITS + 3)
        offset = signed(entry) >> FLAG_BITS
        within = signed(np.uint32((first + offset) & low_bits(cell_bits)) % np.uint32(distance))
        leads = _is_clear(bitmap, offset + distance - within, within)
        entries[np.uint64(index)] = (
            offset << FLAG_BITS
            | GAP_AFTER * _is_clear(bitmap, offset + distance + 1, distance - 1)
            | GAP_BEFORE * _is_clear(bitmap, offset + 1, distance - 1)
            | LEADS_CELL * leads
        )
        leading += leads
    return leading
