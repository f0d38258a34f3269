"""The two kinds of panel: lines over several collections or settings, and bars for one."""

import textwrap
from math import log10
from operator import itemgetter
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from pfp._benchmark.differences import spread
from pfp._benchmark.tables import OK, Row
from pfp._report import wording
from pfp._report.experiments.results import grouped

# Okabe and Ito's colours, which the colour-blind can tell apart, without the faint yellow.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9")
_MARKERS = "os^DvPX<>p"
_ACROSS = {"genomes": "Genomes", "p": "Modulus p"}
_LINEAR_RANGE = 8  # values further apart than this factor get a logarithmic axis
_LEGEND_LETTERS = 28
_TICK_INCHES = 0.45
_TICK = "{x:,.10g}"


class Quantity(NamedTuple):
    column: str
    label: str
    scale: float = 1
    best: str = ""  # the column that marks the winning row, in the sweep


class Series(NamedTuple):
    name: str
    rank: int  # in the whole figure, so that it looks the same in every panel
    rows: list[Row]

    @property
    def colour(self) -> str:
        return _COLOURS[self.rank % len(_COLOURS)]

    @property
    def style(self) -> dict[str, Any]:
        """Of its line. The markers are hollow, so that one does not hide another."""
        marker = _MARKERS[self.rank % len(_MARKERS)]
        return {"color": self.colour, "marker": marker, "fillstyle": "none", "linewidth": 1.3}

    def key(self) -> Line2D:
        """Its entry in the legend, which says why any of its figures are missing."""
        statuses = grouped(self.rows, lambda row: row.get("status", OK))
        gaps = ", ".join(status for status in statuses if status != OK)
        label, style = self.name, self.style
        if OK not in statuses:
            label, style = f"{label}: {gaps}", {"color": "none"}
        elif gaps:
            label += f" (gaps: {gaps})"
        return Line2D([], [], label=textwrap.fill(label, _LEGEND_LETTERS), **style)


def draw_lines(panel: Axes, series: list[Series], quantity: Quantity, across: str) -> None:
    values = []
    for line in series:
        rows = sorted(_with_figures(line, quantity), key=itemgetter(across))
        if not rows:
            continue
        places = [row[across] for row in rows]
        medians = [row[quantity.column] / quantity.scale for row in rows]
        panel.errorbar(places, medians, _whiskers(rows, quantity), **line.style)
        values += medians
        for row, place, median in zip(rows, places, medians, strict=True):
            if row.get(quantity.best):
                panel.plot(
                    place, median, "ko", markersize=14, fillstyle="none", label="clearly the best"
                )
    _scale_places(panel, sorted({row[across] for line in series for row in line.rows}))
    is_logarithmic = max(values) > _LINEAR_RANGE * min(values) > 0
    if is_logarithmic:
        _scale_logarithmically(panel)
    else:
        panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    panel.yaxis.set_major_formatter(_TICK)
    panel.set_xlabel(f"{_ACROSS[across]}, log scale")
    panel.set_ylabel(quantity.label + ", log scale" * is_logarithmic)
    panel.grid()


def draw_bars(panel: Axes, series: list[Series], quantity: Quantity) -> None:
    for place, bar in enumerate(series):
        (row,) = bar.rows
        text, end = row.get("status", OK), 0.0
        if _with_figures(bar, quantity):
            median = row[quantity.column] / quantity.scale
            whiskers = _whiskers([row], quantity)
            panel.barh(place, median, 0.66, xerr=whiskers, color=bar.colour, ecolor="#777777")
            text, end = wording.number(median), spread(row, quantity.column)[1] / quantity.scale
        if text != OK:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            panel.annotate(
                text, (end, place), (4, 0), textcoords="offset points", va="center", bbox=backing
            )
    panel.set_yticks(range(len(series)), [bar.name for bar in series])
    panel.set_ylim(len(series) - 0.4, -0.6)
    panel.set_xlim(0, 1.15 * panel.get_xlim()[1])
    panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panel.xaxis.set_major_formatter(_TICK)
    panel.tick_params(axis="y", length=0)
    panel.set_xlabel(quantity.label)
    panel.grid(axis="x")


def mark_idle(panel: Axes, idle: dict[str, Row], quantity: Quantity, *, upright: bool) -> None:
    """Rule a panel of time or memory at what a process takes before it does any work."""
    rule = panel.axvline if upright else panel.axhline
    style: dict[str, Any] = {"color": "#666666", "linewidth": 1}
    ours, bare = idle["pfp"], idle["interpreter"]["peak_bytes"]
    cost = f"{wording.duration(ours['seconds'])}, {wording.size(ours['peak_bytes'])}"
    rule(ours[quantity.column] / quantity.scale, ls="--", label=f"pfp's start-up: {cost}", **style)
    if quantity.column == "peak_bytes":
        rule(
            bare / quantity.scale, ls=":", label=f"idle interpreter: {wording.size(bare)}", **style
        )


def add_legend(strip: SubFigure, series: list[Series], columns: int) -> None:
    keys = [line.key() for line in series] if len(series) > 1 else []
    marks = {
        label: handle
        for panel in strip.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if handles := [*keys, *marks.values()]:
        strip.legend(
            handles=handles, loc="outside lower center", ncols=2 if len(handles) == 4 else columns
        )


def _with_figures(series: Series, quantity: Quantity) -> list[Row]:
    return [row for row in series.rows if row[quantity.column] is not None]


def _whiskers(rows: list[Row], quantity: Quantity) -> list[list[float]] | None:
    below, above = (
        [
            abs(spread(row, quantity.column)[end] - row[quantity.column]) / quantity.scale
            for row in rows
        ]
        for end in (0, 1)
    )
    return [below, above] if any(below + above) else None


def _scale_places(panel: Axes, places: list[int]) -> None:
    """Label the places that were measured, but not those too close to the next label."""
    inches = panel.bbox.width / panel.figure.dpi
    room = log10(places[-1] / places[0]) * _TICK_INCHES / inches
    ticks = [places[-1]]
    for place in reversed(places[:-1]):
        if log10(ticks[-1] / place) >= room:
            ticks.append(place)
    panel.set_xscale("log")
    panel.set_xlim(places[0] / 1.2, places[-1] * 1.2)
    panel.set_xticks(ticks, [f"{tick:,}" for tick in ticks])
    panel.xaxis.set_minor_locator(NullLocator())


def _scale_logarithmically(panel: Axes) -> None:
    panel.set_yscale("log")
    low, high = panel.get_ylim()
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 500 * low else (1,)))
    panel.yaxis.set_minor_locator(NullLocator())
