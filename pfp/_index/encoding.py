"""Writing the blocks of ranks.py from a stream of runs, and finding them again in a file.

No block crosses a section, so each task encodes some whole sections of the digits on its own.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._formats.container import Stored, Writer
from pfp._index.ranks import COUNT_BITS, LONG, PLANES, PLANES_SPAN, SHORT, START_BITS, Ranks
from pfp._index.spilled_runs import SpilledBlock, SpilledRuns
from pfp._index.tree import DIGITS, SLOTS, Tree
from pfp._index.vectors import BLOCK_BYTES, DIGIT_BITS, HEADER_BYTES
from pfp._kernels.intrinsics import low_bits, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._system.spill import Spill
from pfp._system.threads import ordered_map

SECTION_BITS = COUNT_BITS
ENCODING_BYTES = 22 << 20  # for each thread, with its waiting results, if every run is short
_BLOCKS_AT_ONCE = 1 << 14
_SPILLED_A_TASK = 4  # blocks of runs, at least; a task shares one of them with the next
_WORDS, _HEADER_WORDS = BLOCK_BYTES // 8, HEADER_BYTES // 8


class _Digits(NamedTuple):
    """The sequence of digits, as blocks of runs and the table of each block's node."""

    blocks: list[SpilledBlock]
    tables: list[Bytes]
    offsets: Ints


def write_ranks(
    writer: Writer, runs: Iterable[Runs], tree: Tree, threads: int = 1
) -> dict[str, int]:
    """Add the tables, and return what the metadata must say of them."""
    digits, starts = _digits_of(SpilledRuns.of(runs, threads), tree, threads), Spill()
    cuts = sorted({*(digits.offsets[:-1:_SPILLED_A_TASK] >> SECTION_BITS << SECTION_BITS).tolist()})
    sections, totals = [], np.zeros(DIGITS, np.int64)
    batches: list[tuple[int, int, int]] = []  # of blocks: the first one, its start, their `starts`
    count = 0

    def blocks() -> Iterator[Ints]:
        nonlocal count
        spans = pairwise([*cuts, tree.length + 1])
        for encoder in ordered_map(lambda span: _Encoder(digits, *span), spans, threads):
            sections.append(encoder.sections.reshape(-1, DIGITS) + totals)
            np.add(totals, encoder.totals, out=totals)
            for words, own in zip(encoder.words, encoder.starts, strict=True):
                batches.append((count, int(own[0]), starts.add_narrowed(own - own[0])))
                count += len(own)
                yield words

    def directory(job: tuple[tuple[int, int, int], int]) -> Ints:
        (first, start, number), end = job
        return _directory(
            np.append(starts.read(number).astype(np.int64) + start, end), first, shift
        )

    writer.add_table("blocks", blocks())
    shift = min(max((tree.length // count).bit_length() - 1, 0), SECTION_BITS)
    ends = [*(start for _, start, _ in batches[1:]), ((tree.length >> shift) + 2) << shift]
    writer.add_table("guide", ordered_map(directory, zip(batches, ends, strict=True), threads))
    writer.add_table("sections", [table.ravel() for table in sections])
    return {"guide_shift": shift, "section_bits": SECTION_BITS}


def read_ranks(stored: Stored, tree: Tree, rows: int) -> Ranks:
    with stored.decoding():
        shift, bits = (int(stored.metadata[key]) for key in ("guide_shift", "section_bits"))
    blocks, directory = stored.table("blocks"), stored.table("guide", np.int64)
    sections = stored.table("sections", np.int64)
    stored.require(
        0 <= shift <= bits <= COUNT_BITS
        and len(blocks) > 0 == len(blocks) % BLOCK_BYTES
        and len(directory) == (tree.length >> shift) + 2
        and len(sections) == DIGITS * ((tree.length >> bits) + 1),
        "its tables do not fit its length",
    )
    return Ranks(blocks, directory, shift, sections, bits, *tree, rows)


def _directory(bounds: Ints, first: int, shift: int) -> Ints:
    """The entries of `Ranks.directory` for the intervals that begin in the blocks from `first`."""
    size = 1 << shift
    begins = np.arange(-(-bounds[0] // size) * size, bounds[-1], size)
    following = np.searchsorted(bounds, begins, "right")
    held = np.minimum(bounds[following] - begins, size)
    return (first + following - 1) << COUNT_BITS | held - 1


def _digits_of(runs: SpilledRuns, tree: Tree, threads: int) -> _Digits:
    """The digits of one node after the other."""
    waiting, blocks, tables = {0: runs.blocks}, [], []
    for node, toward in enumerate(tree.toward.reshape(-1, 256)):
        own = waiting.pop(node)
        blocks += own
        tables += [toward] * len(own)
        for digit, child in enumerate(tree.edges["node"][SLOTS * node :][:DIGITS].tolist()):
            if child:
                is_below = toward == digit
                holders = (block for block in own if block.rows[is_below].any())
                below = ordered_map(partial(_runs_with, is_below), holders, threads)
                waiting[child] = SpilledRuns.of(below, threads).blocks
    return _Digits(blocks, tables, offsets_of(np.array([block.rows.sum() for block in blocks])))


def _runs_with(is_wanted: Ints, block: SpilledBlock) -> Runs:
    symbols, lengths, *_ = block.read()
    chosen = np.flatnonzero(is_wanted.take(symbols))
    return Runs(symbols[chosen], lengths[chosen])


class _Encoder:
    """The blocks of the positions from `begin` to `end`, with counts from `begin` on.

    The position after the last digit has the empty block.
    """

    def __init__(self, digits: _Digits, begin: int, end: int) -> None:
        self.words: list[Ints] = []
        self.starts: list[Ints] = []
        self.sections = np.zeros(DIGITS * -((begin - end) >> SECTION_BITS), np.int64)
        self.totals, self._begin = np.zeros(DIGITS, np.int64), begin
        held = Runs(np.empty(0, np.uint8), np.empty(0, np.int64))
        low, high = np.searchsorted(digits.offsets[:-1], [begin, end - 1], "right").tolist()
        for number in range(low - 1, high):
            runs, offset = digits.blocks[number].read(), int(digits.offsets[number])
            room = Runs(*(np.append(*pair) for pair in zip(held[:2], runs[:2], strict=True)))
            span = begin - offset, end - offset
            count = _as_digits(*room[:2], len(held.symbols), digits.tables[number], *span)
            # A block is made only with all that it might hold in sight, so that no cut shows.
            held = self._encode(room.slice(0, count), PLANES_SPAN + 1)
        if end > digits.offsets[-1]:
            held = Runs(np.append(held.symbols, np.uint8(0)), np.append(held.lengths, 0))
        self._encode(held, 0)

    def _encode(self, runs: Runs, spared: int) -> Runs:
        """Make the blocks that start before the last `spared` runs, and return the runs left."""
        while (stop := len(runs.symbols) - spared) > 0:
            words = np.empty(_WORDS * _BLOCKS_AT_ONCE, np.int64)
            starts = np.empty(_BLOCKS_AT_ONCE, np.int64)
            counts = self._begin, self.totals, self.sections, SECTION_BITS
            done, count = _encode(runs.symbols, runs.lengths, stop, *counts, words, starts)
            self.words.append(words[: _WORDS * count].copy())
            self.starts.append(starts[:count].copy())
            runs = runs.slice(done, len(runs.symbols))
        return runs


@kernel
def _as_digits(
    symbols: Bytes, lengths: Ints, count: int, table: Bytes, begin: int, end: int
) -> int:
    """After `count` runs of digits, turn rows `begin` to `end` of the other runs into such too."""
    row, done = 0, np.uint64(count)
    for run in range(done, np.uint64(len(symbols))):
        digit, length = table[symbols[run]], min(row + lengths[run], end) - max(row, begin)
        row += lengths[run]
        if length > 0:
            if done and symbols[done - np.uint64(1)] == digit:
                lengths[done - np.uint64(1)] += length
            else:
                symbols[done], lengths[done] = digit, length
                done += np.uint64(1)
    return signed(done)


@inline
def _span(lengths: Ints, run: int, bits: int, room: int) -> int:
    """How many digits a block with lanes of so many bits would hold."""
    longest, span, left = (1 << (bits - DIGIT_BITS)) - 1, 0, lengths[run]
    for _ in range(8 * (BLOCK_BYTES - HEADER_BYTES) // bits):
        span += min(left, longest)
        left -= longest
        if left <= 0:
            run += 1
            if run == len(lengths):
                break
            left = lengths[run]
    return min(span, room, (1 << bits) - 1)


@inline
def _fill_lanes(
    digits: Bytes, lengths: Ints, run: int, span: int, bits: int, totals: Ints, words: Ints
) -> int:
    at = 8 * HEADER_BYTES
    while span:
        taken = min(lengths[run], span, (1 << (bits - DIGIT_BITS)) - 1)
        words[at >> 6] |= (taken << DIGIT_BITS | digits[run]) << (at & 63)
        totals[digits[run]] += taken
        lengths[run] -= taken
        run, span, at = run + (lengths[run] == 0), span - taken, at + bits
    return run


@inline
def _fill_planes(
    digits: Bytes, lengths: Ints, run: int, span: int, totals: Ints, words: Ints
) -> int:
    for half in range(2):
        low, middle, high, at, end = 0, 0, 0, 0, min(span - 64 * half, 64)
        while at < end and run < len(lengths) and lengths[run]:
            digit, taken = signed(digits[run]), min(lengths[run], end - at)
            bits = low_bits(taken) << at
            low |= bits & -(digit & 1)
            middle |= bits & -(digit >> 1 & 1)
            high |= bits & -(digit >> 2)
            totals[digit] += taken
            lengths[run] -= taken
            run, at = run + (lengths[run] == 0), at + taken
        planes = words[_HEADER_WORDS + half :]
        planes[0], planes[2], planes[4] = low, middle, high
    return run


@kernel
def _encode(
    digits: Bytes,
    lengths: Ints,
    stop: int,
    origin: int,
    totals: Ints,
    sections: Ints,
    section_bits: int,
    out: Ints,
    starts: Ints,
) -> tuple[int, int]:
    """Make blocks that start before run `stop`, each in the layout that holds the most digits.

    Lengths are used up in place. Returns the runs that are done, and the blocks.
    """
    run, count = 0, 0
    while run < stop and count < len(starts):
        done = totals[0] + totals[1] + totals[2] + totals[3] + totals[4]
        starts[count] = start = origin + done
        before = sections[DIGITS * (done >> section_bits) :]
        room = (1 << section_bits) - start % (1 << section_bits)
        if room == 1 << section_bits:
            for digit in range(DIGITS):
                before[digit] = totals[digit]
        short, long = _span(lengths, run, 16, room), _span(lengths, run, 32, room)
        layout = LONG if long > short else SHORT
        if 0 < max(short, long) < min(PLANES_SPAN, room):
            layout = PLANES
        words = out[_WORDS * count :][:_WORDS]
        words[:] = 0
        third = totals[2] - before[2]  # it straddles the two words
        words[0] = totals[0] - before[0] | (totals[1] - before[1]) << 24 | third << 48
        words[1] = third >> 16 | (totals[3] - before[3]) << 8
        words[1] |= (start % (1 << START_BITS) | layout << START_BITS) << 32
        if layout == PLANES:
            run = _fill_planes(digits, lengths, run, min(PLANES_SPAN, room), totals, words)
        else:
            bits = 32 if layout == LONG else 16
            run = _fill_lanes(digits, lengths, run, max(short, long), bits, totals, words)
        run += short == 0
        count += 1
    return run, count
