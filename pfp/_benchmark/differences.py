"""Whether two measurements differ by more than their noise."""

from typing import NamedTuple

from pfp._benchmark.tables import Row

NOISE = 0.05  # as a share of the smaller figure, even where the repeats agree more closely
NOISE_OF_FEW_TIMINGS = 0.2
ENOUGH_REPEATS = 3


class Gap(NamedTuple):
    amount: float  # one figure less the other
    noise: float

    @property
    def is_clear(self) -> bool:
        return abs(self.amount) > self.noise

    @property
    def is_excess(self) -> bool:
        """Whether the first figure is clearly the greater."""
        return self.is_clear and self.amount > 0


def gap(row: Row, other: Row, column: str) -> Gap:
    """Of one figure of two runs."""
    lower, upper = sorted((row, other), key=lambda run: run[column])
    ranges = spread(lower, column)[1] - lower[column] + upper[column] - spread(upper, column)[0]
    noise = max(ranges, NOISE * lower[column])
    if column != "peak_bytes" and row["repeats"] < ENOUGH_REPEATS:
        noise = max(noise, NOISE_OF_FEW_TIMINGS * lower[column], waiting(upper) * upper[column])
    return Gap(row[column] - other[column], noise)


def waiting(row: Row) -> float:
    """The share of a run's time that it did not compute: it waited for a core or the disk."""
    return max(0, 1 - row["cpu_seconds"] / row["seconds"]) if "cpu_seconds" in row else 0


def rise(rows: list[Row], column: str, idle: Row) -> tuple[Row, Gap]:
    """The nearest collection that the largest clearly exceeds, or else the smallest, and the gap.

    `idle` has the figures of pfp on a few symbols. A rise that is smaller than those counts as
    noise, since an extrapolation would magnify it. A lone collection is compared with `idle`.
    """
    *smaller, largest = rows
    gaps = []
    for row in smaller or [idle | {"genomes": 0}]:
        amount, noise = gap(largest, row, column)
        gaps.append((row, Gap(amount, max(noise, idle[column]))))
    return next(((row, found) for row, found in reversed(gaps) if found.is_excess), gaps[0])


def spread(row: Row, column: str) -> tuple[float, float]:
    """The range of a figure over the repeats."""
    return row.get(f"{column}_min") or row[column], row.get(f"{column}_max") or row[column]
