"""The two charts of new sequence, as shapes in a square of side 100 that the page stretches."""

from itertools import pairwise
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from pfp._report import wording
from pfp._report.collection.genomes import Dataset

MOST_BARS = 120
_MOST_POINTS = 600
_MOST_STEPS = 4


class Tick(NamedTuple):
    percent: float  # along its axis
    label: str


class GenomeBar(NamedTuple):
    height: float
    is_flagged: bool
    tip: str


class Chart(NamedTuple):
    across: list[Tick]
    up: list[Tick]
    points: str = ""
    bars: tuple[GenomeBar, ...] = ()


def curve(dataset: Dataset) -> Chart:
    """The sum of new sequence after each genome."""
    count, totals = len(dataset.names), np.append(0, dataset.new.cumsum())
    top, up = _axis(int(totals[-1]))
    # Of many genomes, those that add most are kept with the even sample, so that a jump is steep.
    jumps = np.argsort(dataset.new)[-_MOST_POINTS // 4 :]
    even = np.linspace(0, count, _MOST_POINTS // 2).round().astype(np.int64)
    shown = np.unique(np.concatenate((even, jumps, jumps + 1)))
    points = (f"{100 * at / count:.2f},{100 - 100 * totals[at] / top:.2f}" for at in shown)
    return Chart(_genome_ticks(count, 0), up, points=" ".join(points))


def bars(dataset: Dataset) -> Chart:
    """What each genome after the first added. Of several that share a bar, the most is shown."""
    count = len(dataset.names)
    top, up = _axis(int(dataset.new[1:].max()))
    drawn = []
    for low, high in pairwise(np.linspace(0, count, min(count, MOST_BARS) + 1).round().tolist()):
        low, high = max(int(low), 1), int(high)
        if low == high:
            drawn.append(GenomeBar(0, False, ""))
            continue
        most = low + int(dataset.new[low:high].argmax())
        tip = f"{most + 1:,}. {dataset.names[most]}: {dataset.new[most]:,} new"
        height = round(100 * int(dataset.new[most]) / top, 2)
        drawn.append(GenomeBar(height, bool(dataset.flags[most]), tip))
    return Chart(_genome_ticks(count, 0.5), up, bars=tuple(drawn))


def _axis(largest: int) -> tuple[int, list[Tick]]:
    step = _step(largest)
    top = step * max(ceil(largest / step), 1)
    return top, [Tick(100 * at / top, wording.short_count(at)) for at in range(0, top + 1, step)]


def _genome_ticks(count: int, offset: float) -> list[Tick]:
    step = _step(count)
    return [Tick(100 * (at - offset) / count, f"{at:,}") for at in range(step, count + 1, step)]


def _step(largest: int) -> int:
    """1, 2 or 5 times a power of ten."""
    least = max(largest / (_MOST_STEPS + 1), 1)
    power = 10 ** floor(log10(least))
    return next(step for step in (power, 2 * power, 5 * power, 10 * power) if step >= least)
