"""Writing the blocks of ranks.py from a stream of runs, and finding them again in a file."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._formats.container import Stored, Writer
from pfp._index.ranks import COUNT_BITS, LONG, PLANES, PLANES_SPAN, SHORT, START_BITS, Ranks
from pfp._index.tree import DIGITS, SLOTS, Tree
from pfp._index.vectors import BLOCK_BYTES, DIGIT_BITS, HEADER_BYTES
from pfp._kernels.intrinsics import low_bits, signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._system.spill import Spill

SECTION_BITS = COUNT_BITS
_BLOCKS_AT_ONCE = 1 << 14
_WORDS, _HEADER_WORDS = BLOCK_BYTES // 8, HEADER_BYTES // 8


class SpilledRuns:
    """Runs without samples that wait on disk."""

    def __init__(self) -> None:
        self._symbols, self._lengths = Spill(), Spill()

    def add(self, runs: Runs) -> None:
        self._symbols.add(runs.symbols)
        self._lengths.add_narrowed(runs.lengths)

    def __iter__(self) -> Iterator[Runs]:
        for symbols, lengths in zip(self._symbols, self._lengths, strict=True):
            yield Runs(symbols, lengths.astype(np.int64))


def write_ranks(writer: Writer, runs: Iterable[Runs], tree: Tree) -> dict[str, int]:
    """Add the tables, and return what the metadata must say of them."""
    encoder = _Encoder(tree.length)
    writer.add_table("blocks", encoder.blocks(_digit_runs(runs, tree)))
    shift = min(max((tree.length // encoder.count).bit_length() - 1, 0), SECTION_BITS)
    writer.add_table("guide", _directory(encoder.starts, tree.length, shift))
    writer.add_table("sections", [encoder.sections])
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


def _directory(starts: Iterable[Ints], length: int, shift: int) -> Iterator[Ints]:
    """The entries of `Ranks.directory`, up to the first interval beyond the length."""
    bounds, passed, size = np.empty(0, np.int64), 0, 1 << shift
    for more in chain(starts, [np.array([((length >> shift) + 2) << shift])]):
        bounds = np.append(bounds[-1:], more)
        for first in range(-(-bounds[0] // size) * size, bounds[-1], _BLOCKS_AT_ONCE * size):
            begins = np.arange(first, min(first + _BLOCKS_AT_ONCE * size, bounds[-1]), size)
            following = np.searchsorted(bounds, begins, "right")
            held = np.minimum(bounds[following] - begins, size)
            yield (passed + following - 1) << COUNT_BITS | held - 1
        passed += len(bounds) - 1


def _digit_runs(runs: Iterable[Runs], tree: Tree) -> Iterator[Runs]:
    """The digits of one node after the other. Adjacent runs may have the same."""
    waiting = {0: runs}
    for node, toward in enumerate(tree.toward.reshape(-1, 256)):
        children = tree.edges["node"][SLOTS * node :][:DIGITS].tolist()
        below = {digit: SpilledRuns() for digit, child in enumerate(children) if child}
        for symbols, lengths, *_ in waiting.pop(node):
            digits = np.frombuffer(bytearray(symbols.data).translate(toward.data), np.uint8)
            for digit, spilled in below.items():
                if len(chosen := np.flatnonzero(digits == digit)):
                    spilled.add(Runs(symbols[chosen], lengths[chosen]))
            yield Runs(digits, lengths)
        waiting |= {children[digit]: spilled for digit, spilled in below.items()}


class _Encoder:
    def __init__(self, length: int) -> None:
        self.count, self.starts = 0, Spill()  # of the blocks
        self.sections = np.zeros(DIGITS * ((length >> SECTION_BITS) + 1), np.int64)
        self._totals = np.zeros(DIGITS, np.int64)

    def blocks(self, runs: Iterable[Runs]) -> Iterator[Ints]:
        """A block is made only with all that it might hold in sight, so no cut of `runs` shows."""
        digits, lengths = np.empty(0, np.uint8), np.empty(0, np.int64)
        for more in runs:
            digits, lengths = np.append(digits, more.symbols), np.append(lengths, more.lengths)
            count = _join_equal(digits, lengths)
            digits, lengths = digits[:count], lengths[:count]
            while len(digits) > PLANES_SPAN + 1:
                done, words = self._encode(digits, lengths, len(digits) - PLANES_SPAN - 1)
                digits, lengths = digits[done:], lengths[done:]
                yield words
        digits, lengths = np.append(digits, np.uint8(0)), np.append(lengths, 0)  # the empty block
        while len(digits):
            done, words = self._encode(digits, lengths, len(digits))
            digits, lengths = digits[done:], lengths[done:]
            yield words

    def _encode(self, digits: Bytes, lengths: Ints, stop: int) -> tuple[int, Ints]:
        words = np.empty(_WORDS * _BLOCKS_AT_ONCE, np.int64)
        starts = np.empty(_BLOCKS_AT_ONCE, np.int64)
        done, count = _encode(
            digits, lengths, stop, self._totals, self.sections, SECTION_BITS, words, starts
        )
        self.count += count
        self.starts.add(starts[:count])
        return done, words[: _WORDS * count]


@kernel
def _join_equal(digits: Bytes, lengths: Ints) -> int:
    last = 0
    for run in range(1, len(digits)):
        digit, length = digits[run], lengths[run]
        if digit == digits[last]:
            lengths[last] += length
        else:
            last += 1
            digits[last], lengths[last] = digit, length
    return last + 1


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
        starts[count] = start = totals[0] + totals[1] + totals[2] + totals[3] + totals[4]
        before = sections[DIGITS * (start >> section_bits) :]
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
