"""From the samples at the ends of runs to any part of the suffix array (Gagie, Navarro, Prezza)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import index_dtype, offsets_of
from pfp._base.types import Ints
from pfp._formats.run_files import RunFile
from pfp._index.search import Matches, symbol_bounds
from pfp._index.steps import Steps, build_steps, follow, follow_anchors, points_of
from pfp._model.runs import Runs, concatenate


class Samples(NamedTuple):
    phi: Steps  # from a suffix's position to that of the suffix in the row above
    run_ends: Ints  # the position at each run's last row, in the order of LF's keys
    n: int

    def positions(self, matches: Matches, offsets: Ints) -> Ints:
        """The text positions of each match's last rows, as many as `offsets` allow."""
        toeholds = np.maximum(self.run_ends[matches.runs] - matches.steps, 0)
        return follow(self.phi, toeholds, offsets, self.n)


def load_samples(bwt: RunFile) -> Samples:
    n = bwt.catalog.n
    dtype = index_dtype(n + 1)
    symbols, _, first, last = concatenate(
        Runs(
            runs.symbols, runs.lengths[:0].copy(), runs.first.astype(dtype), runs.last.astype(dtype)
        )
        for runs in bwt.blocks(samples=True)
    )
    bwt.stored.require(first.min() == 0, "no sample is at the text's start")
    by_symbol = last[np.argsort(symbols, kind="stable")]
    run_ends = np.insert(by_symbol, symbol_bounds(bwt)[:-1] - np.arange(256), 0)
    return Samples(_neighbours(first, np.roll(last, 1), n), run_ends, n)


def _neighbours(positions: Ints, neighbours: Ints, n: int) -> Steps:
    order = np.argsort(positions)
    return build_steps(points_of(positions, neighbours, n)[order], n)


def suffix_array(runs: Runs) -> Iterator[Ints]:
    """The suffix array of a sampled BWT, without the terminator's row, in blocks."""
    rows = offsets_of(runs.lengths)
    n = int(rows[-1]) - 1
    below = _neighbours(runs.last, np.roll(runs.first, -1), n)
    return follow_anchors(below, rows[:-1], runs.first, 1, n + 1, n)
