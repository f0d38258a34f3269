"""The whole suffix array from its samples at the ends of runs, by the inverse of φ."""

from collections.abc import Iterator

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._index.steps import follow_anchors, steps_of
from pfp._model.runs import Runs


def suffix_array(runs: Runs) -> Iterator[Ints]:
    """The suffix array of a sampled BWT, without the terminator's row, in blocks."""
    rows = offsets_of(runs.lengths)
    n, order = int(rows[-1]) - 1, np.argsort(runs.last)
    below = steps_of(runs.last[order], np.roll(runs.first, -1)[order], n + 1)
    return follow_anchors(below, rows[:-1], runs.first, 1, n + 1, n)
