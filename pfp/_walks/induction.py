"""Following LF through all rows in time that follows the runs, by Rauzy induction.

LF moves each run as a whole: from the *top*, where the runs lie in the order of the BWT, to the
*bottom*, where they lie in the order of their symbols. Each step cuts rows off the end, and lets
the walks that led there go on until they return. A run's *word* is what such a walk reads. In the
BWT of a text one run of one row is left at last, and its word is the whole text.

A run takes about three steps and 40 bytes. A long run can face short ones over and over, as in
Euclid's algorithm. Then the functions here give up and return None, and a survey is the quicker.
"""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints, StrPath
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._walks.fingerprints import multiply_add
from pfp._walks.survey import not_a_bwt

# The word is held as a fingerprint and the base to the power of its length. For samples it is held
# as its length and an `offset`: the steps from the run's first row to its original first row.
_RUN = np.dtype(
    [(name, np.int64) for name in ("rows", "word", "offset")]
    + [(name, np.int32) for name in ("top_before", "top_after", "bottom_before", "bottom_after")]
)
MOST_RUNS = 2**31 - 2
BYTES_A_RUN = _RUN.itemsize + 24  # with the runs and their samples
_STEPS_A_RUN, _ROWS_A_STEP = 16, 16
_FOR_SAMPLES = 0  # in place of a base


class _Ending(NamedTuple):
    runs: Ints
    last_run: int
    last_dropped: int


def fingerprint_by_induction(bwt: Runs, name: StrPath, base: int) -> int | None:
    """That of the terminator followed by the text."""
    ending = _induce(bwt.symbols, bwt.lengths, name, base)
    return int(ending.runs[ending.last_run]["word"]) if ending else None


def samples_by_induction(bwt: Runs, name: StrPath, *, at_start: bool) -> Ints | None:
    """The suffix array at the runs' first rows, or by the mirrored induction at their last."""
    direction = slice(None, None, 1 if at_start else -1)
    symbols = bwt.symbols if at_start else ~bwt.symbols[::-1]
    if not (ending := _induce(symbols, bwt.lengths[direction], name, _FOR_SAMPLES)):
        return None
    _count_steps(ending.runs, ending.last_dropped)
    steps = ending.runs["offset"][:-1][direction]
    return (steps[bwt.symbols.argmin()] - steps) % int(bwt.lengths.sum())


def _induce(symbols: Bytes, lengths: Ints, name: StrPath, base: int) -> _Ending | None:
    rows, runs = int(lengths.sum()), np.empty(len(symbols) + 1, _RUN)
    runs["rows"][:-1] = lengths
    _link(runs, symbols, base, np.empty((256, 2), np.int64))
    most_steps = _STEPS_A_RUN * len(symbols) + rows // _ROWS_A_STEP
    last_run, last_dropped, left = _shrink(runs, base, most_steps)
    if last_run < 0:
        return None
    if left > 1 or runs[last_run]["rows"] > 1:
        raise not_a_bwt(name, f"some of its {rows:,} rows form a cycle of their own")
    return _Ending(runs, last_run, last_dropped)


@kernel
def _link(runs: Ints, symbols: Bytes, base: int, ends: Ints) -> None:
    """Make the two circular lists, which share the last entry as their head."""
    head = len(symbols)
    ends[:] = head  # by symbol, its first and last run
    for number, symbol in enumerate(symbols):
        run, before = runs[number], ends[symbol, 1]
        run.word, run.offset = (signed(symbol), base) if base else (1, 0)
        run.top_before, run.top_after = number - 1 if number else head, number + 1
        run.bottom_before, runs[before].bottom_after = before, number
        ends[symbol, 0], ends[symbol, 1] = min(ends[symbol, 0], number), number
    last = head
    for symbol in range(len(ends)):
        if ends[symbol, 0] != head:
            runs[last].bottom_after, runs[ends[symbol, 0]].bottom_before = ends[symbol, 0], last
            last = ends[symbol, 1]
    runs[last].bottom_after, runs[head].bottom_before = head, last
    runs[head].top_before, runs[head].top_after = head - 1, 0


@inline
def _join_words(first: Any, second: Any, joined: Any, base: int) -> None:
    if base:
        joined.word, joined.offset = (
            multiply_add(first.word, second.offset, second.word),
            multiply_add(first.offset, second.offset, signed(0)),
        )
    else:
        joined.word = first.word + second.word


@kernel
def _shrink(runs: Ints, base: int, most_steps: int) -> tuple[int, int, int]:
    """Go on until one run is last in both lists, and return it; or -1 after too many steps.

    Also returns the last run that was dropped, and how many are left. A dropped run names the one
    that was dropped before it, and the one whose first row lies `offset` steps before its own.
    """
    head = len(runs) - 1
    top, bottom = signed(runs[head].top_before), signed(runs[head].bottom_before)
    dropped, left = signed(-1), head
    for _ in range(most_steps):
        if top == bottom:
            return top, dropped, left
        a, b = runs[np.uint64(top)], runs[np.uint64(bottom)]
        if b.rows > a.rows:
            b.rows -= a.rows
            a.offset += 0 if base else b.word
            _join_words(b, a, a, base)
            if a.top_before != bottom:
                last = signed(a.top_before)
                a.top_before, a.top_after = bottom, b.top_after
                runs[b.top_after].top_before, b.top_after = top, top
                top = last
            continue
        a.rows -= b.rows
        distance = b.word + a.offset - b.offset
        _join_words(b, a, b, base)
        owner = bottom
        if b.bottom_before != top:
            last = signed(b.bottom_before)
            b.bottom_before, b.bottom_after = top, a.bottom_after
            runs[a.bottom_after].bottom_before, a.bottom_after = bottom, bottom
            bottom = last
        if not a.rows:
            b.bottom_before, runs[a.bottom_before].bottom_after = a.bottom_before, owner
            a.offset, a.bottom_before, a.bottom_after = distance, owner, dropped
            top, dropped, left = signed(a.top_before), top, left - 1
    return -1, dropped, left


@kernel
def _count_steps(runs: Ints, dropped: int) -> None:
    """Make every `offset` the steps from one and the same row."""
    while dropped >= 0:
        run = runs[dropped]
        run.offset += runs[run.bottom_before].offset
        dropped = run.bottom_after
