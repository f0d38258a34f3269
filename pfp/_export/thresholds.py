"""Thresholds: the least LCP, and the first row that has it, between two runs of one symbol.

Rows of one dictionary suffix share all of it, and rows of two share less than either. So where
the two runs lie in different suffixes, the dictionary decides: one comparison gives the LCP, and a
binary search its row. Within one suffix, the parse's LCP array does.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._bwt.row_ranges import RowRange
from pfp._export.parse_lcp import ENDLESS, ParseLcp, common_prefix
from pfp._export.pieces import pieces_of
from pfp._kernels.jit import inline, kernel
from pfp._kernels.symbols import Symbols, symbol_at
from pfp._model.runs import Runs

ALPHABET = np.frombuffer(bytearray(b"\0\nACGT"), np.uint8)
_SUFFIX, _ROW, _FIRST_RUN = range(3)


class Minima(NamedTuple):
    """A row range's thresholds on its own: its borders stand in for the runs that lie beyond."""

    lcps: Ints  # by run, and then for one more run of each symbol of the ALPHABET at the end
    rows: Ints
    first_runs: Ints  # by symbol of the ALPHABET: its first run plus one, or 0
    borders: Ints  # the first row, the first suffix and the last suffix


def minima_of(row_range: RowRange, lcp: ParseLcp) -> Minima:
    symbols, lengths, *_ = row_range.runs
    lcps, rows = np.empty((2, len(symbols) + len(ALPHABET)), np.int64)
    latest = np.zeros((256, 3), np.int64)
    within = np.empty((4, len(symbols)), np.int64)
    text = row_range.level.trie.symbols
    count = _across_suffixes(
        text, row_range.suffixes, row_range.rows, symbols, lengths, latest, lcps, rows, within
    )
    runs, suffixes, above, below = within[:, :count]
    starts = row_range.level.trie.phrases["start"][row_range.sharers(suffixes)[0]]
    is_whole = row_range.suffixes[suffixes] == starts
    for chosen, find in ((is_whole, _within_phrases), (~is_whole, _within_suffixes)):
        found = find(row_range, lcp, suffixes[chosen], above[chosen], below[chosen])
        lcps[runs[chosen]], rows[runs[chosen]] = found
    borders = np.array([row_range.rows[0], row_range.suffixes[0], row_range.suffixes[-1]])
    return Minima(lcps, rows, latest[ALPHABET, _FIRST_RUN], borders)


def _within_phrases(
    row_range: RowRange, lcp: ParseLcp, suffixes: Ints, above: Ints, below: Ints
) -> tuple[Ints, Ints]:
    """The rows of a whole phrase are its own rows in the parse's BWT."""
    lists = row_range.level.lists
    shifts = lists.own_row[row_range.sharers(suffixes)[0]] - row_range.rows[suffixes]
    ends = (np.searchsorted(lists.rows, rows + shifts, "right") - 1 for rows in (above, below))
    lcps, runs, offsets = lcp.least(*ends)
    return lcps, lists.rows[runs] + offsets - shifts


def _within_suffixes(
    row_range: RowRange, lcp: ParseLcp, suffixes: Ints, above: Ints, below: Ints
) -> tuple[Ints, Ints]:
    """A least row that belongs to other phrases counts for the next piece's first row."""
    lcps, rows = np.empty((2, len(suffixes)), np.int64)
    for batch, pieces in pieces_of(row_range, suffixes):
        ends = (pieces.runs[pieces.at_rows(end[batch])] for end in (above, below))
        least, runs, offsets = lcp.least(*ends)
        found = pieces.first_from(suffixes[batch], runs)
        lcps[batch] = least + pieces.distances[found]
        rows[batch] = pieces.rows[found] + offsets * (pieces.runs[found] == runs)
    return lcps, rows


@inline
def _between(text: Symbols, suffixes: Ints, low: int, high: int) -> tuple[int, int]:
    """The LCP of two sorted suffixes, and the first from one to the other that leaves the first."""
    if low == high:
        return ENDLESS, low
    lcp = common_prefix(text, suffixes[low], suffixes[high])
    symbol = symbol_at(text, suffixes[low] + lcp)
    while high - low > 1:
        middle = (low + high) // 2
        stays = symbol_at(text, suffixes[middle] + lcp) == symbol
        low, high = (middle, high) if stays else (low, middle)
    return lcp, high


@kernel
def _across_suffixes(
    text: Symbols,
    suffixes: Ints,
    suffix_rows: Ints,
    symbols: Bytes,
    lengths: Ints,
    latest: Ints,
    lcps: Ints,
    rows: Ints,
    within: Ints,
) -> int:
    """Fill in the minima that span suffixes. List the others, and return their number."""
    suffix, row, count = 0, suffix_rows[0], 0
    for run, symbol in enumerate(symbols):
        suffix += suffix_rows[suffix + 1] == row
        above = latest[symbol]
        lcps[run], found = _between(text, suffixes, above[_SUFFIX], suffix)
        rows[run] = suffix_rows[found]
        if not above[_FIRST_RUN]:
            above[_FIRST_RUN] = run + 1
        elif above[_SUFFIX] == suffix:
            within[0, count], within[1, count] = run, suffix
            within[2, count], within[3, count] = above[_ROW], row
            count += 1
        row += lengths[run]
        while suffix_rows[suffix + 1] < row:
            suffix += 1
        above[_SUFFIX], above[_ROW] = suffix, row - 1
    for run, symbol in enumerate(ALPHABET, len(symbols)):
        lcps[run], found = _between(text, suffixes, latest[symbol, _SUFFIX], suffix)
        rows[run] = suffix_rows[found]
    return count


@kernel
def _border_lcp(text: Symbols, left: int, right: int) -> int:
    return common_prefix(text, left, right)


def join_minima(
    row_ranges: Iterable[tuple[Runs, Minima]], dictionary: Symbols
) -> Iterator[tuple[Runs, Ints, Ints]]:
    """Each row range's runs, with the LCPs and rows of the thresholds of those that start in it."""
    # By symbol, the least since its latest run. Nothing is less than the 0 of a first run.
    least = [(0, 0)] * len(ALPHABET)
    last_suffix, last_symbol = None, None
    for runs, (lcps, rows, first_runs, borders) in row_ranges:
        first_row, first_suffix, next_last = borders.tolist()
        if last_suffix is not None:
            border = (_border_lcp(dictionary, last_suffix, first_suffix), first_row)
            least = [min(pair, border) for pair in least]
        count = len(runs.symbols)
        for symbol, run in enumerate((first_runs - 1).tolist()):
            if run >= 0:
                lcps[run], rows[run] = min(least[symbol], (lcps[run], rows[run]))
                least[symbol] = (ENDLESS, 0)
            least[symbol] = min(least[symbol], (lcps[count + symbol], rows[count + symbol]))
        new = slice(int(runs.symbols[0] == last_symbol), count)
        last_suffix, last_symbol = next_last, runs.symbols[-1]
        yield runs, lcps[new], rows[new]
