"""One figure an experiment: a row of panels for each dataset."""

import io
import textwrap
import warnings
from collections.abc import Callable
from typing import NamedTuple

import matplotlib.style
from matplotlib.figure import Figure

from pfp._benchmark.tables import Row, method_name
from pfp._report import wording
from pfp._report.experiments import panels
from pfp._report.experiments.panels import Quantity, Series
from pfp._report.experiments.results import Results, collections, grouped
from pfp._report.wording import MEGABYTE

_STYLE = {
    "text.parse_math": False,  # a name may hold dollar signs
    "svg.fonttype": "none",  # text stays text, to search and to edit
    "svg.hashsalt": "pfp",  # equal tables give equal files
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "legend.columnspacing": 1.5,
    "figure.constrained_layout.w_pad": 0.1,
    "figure.constrained_layout.h_pad": 0.08,
    "savefig.dpi": 200,
}
_WIDE_INCHES, _NARROW_INCHES = 9, 4.8
_TITLE_LETTERS_AN_INCH = 9.5


class _Plan(NamedTuple):
    quantities: list[Quantity]
    series: Callable[[Row], str]  # names the line or bar to which a row belongs
    across: str = "genomes"  # the column along which lines run

    def has_lines(self, rows: list[Row]) -> bool:
        return self.across == "p" or len(collections(rows)) > 1


_TIME = Quantity("seconds", "Wall time (s)", best="best_time")
_MEMORY = Quantity("peak_bytes", "Peak memory (MB)", MEGABYTE, best="best_memory")
_SIZES = [
    Quantity("dictionary_bytes", "Dictionary (MB)", MEGABYTE),
    Quantity("parse_bytes", "Parse (MB)", MEGABYTE),
    Quantity("percent", "Both (% of input)"),
]
_INDEX = Quantity("index_bytes", "Index on disk (MB)", MEGABYTE)
_OVERVIEW = _Plan([_TIME, _MEMORY], method_name)
_PLANS = {
    "sizes": _Plan(_SIZES, wording.setting),
    "bwt": _Plan([_TIME, _MEMORY], wording.method_and_setting),
    "sweep": _Plan([_TIME, _MEMORY], lambda row: f"w={row['w']}", "p"),
    "index": _Plan([_TIME, _MEMORY, _INDEX], method_name),
    "count": _Plan([Quantity("microseconds", "Search (µs a pattern)"), _MEMORY], method_name),
    "stages": _Plan([_TIME, _MEMORY], method_name),
}


class Drawing(NamedTuple):
    svg: bytes
    png: bytes
    narrow_svg: bytes  # the panels under each other, for a small screen


def draw(results: Results, experiment: str) -> Drawing:
    plan, parts = _PLANS[experiment], results.datasets(experiment)
    if plan.across == "p":
        parts = [runs for rows in parts for runs in collections(rows)]
    return _draw(results, plan, parts)


def draw_overview(results: Results, pairs: list[tuple[Row, Row]]) -> Drawing:
    return _draw(results, _OVERVIEW, [[row for pair in pairs for row in pair]])


def _draw(results: Results, plan: _Plan, parts: list[list[Row]]) -> Drawing:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The font lacks some scripts. The SVG leaves those to the viewer's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        wide, narrow = (_figure(results, plan, parts, narrow=narrow) for narrow in (False, True))
        return Drawing(_file(wide, "svg"), _file(wide, "png"), _file(narrow, "svg"))


def _file(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, metadata={"Date": None})
    figure.set_layout_engine("none")  # laying it out is the slow part, and once is enough
    return stream.getvalue()


def _figure(results: Results, plan: _Plan, parts: list[list[Row]], *, narrow: bool) -> Figure:
    names = list(grouped((row for rows in parts for row in rows), plan.series))
    shape = (len(plan.quantities), 1) if narrow else (1, len(plan.quantities))
    width = _NARROW_INCHES if narrow else _WIDE_INCHES
    heights = [_height(plan, rows, shape[0]) for rows in parts]
    figure = Figure(figsize=(width, sum(heights)), layout="constrained")
    strips = figure.subfigures(len(parts), squeeze=False, height_ratios=heights)[:, 0]
    for strip, rows in zip(strips, parts, strict=True):
        title = textwrap.fill(_title(results, rows), round(width * _TITLE_LETTERS_AN_INCH))
        strip.suptitle(title, x=0.01, ha="left", fontweight="bold")
        series = [
            Series(name, names.index(name), group)
            for name, group in grouped(rows, plan.series).items()
        ]
        lines = plan.has_lines(rows)
        axes = strip.subplots(*shape, sharey=not lines)
        for panel, quantity in zip(axes, plan.quantities, strict=True):
            if quantity in (_TIME, _MEMORY):
                panels.mark_idle(panel, results.provenance["idle"], quantity, upright=not lines)
            if lines:
                panels.draw_lines(panel, series, quantity, plan.across)
            else:
                panels.draw_bars(panel, series, quantity)
        panels.add_legend(strip, series if lines else [], columns=2 if narrow else 3)
    return figure


def _height(plan: _Plan, rows: list[Row], stacked: int) -> float:
    """In inches, of a title, so many panels under each other, and a legend."""
    if plan.has_lines(rows):
        return 1.2 + 2.5 * stacked
    return 0.8 + (0.65 + 0.24 * len(rows)) * stacked


def _title(results: Results, rows: list[Row]) -> str:
    name = rows[0]["dataset"]
    title = results.dataset_name(name)
    if len(collections(rows)) == 1:
        title = results.collection_name(rows[0])
    elif description := results.descriptions.get(name):
        title += f": {textwrap.shorten(description, 70, placeholder=' …')}"
    # XML cannot hold control characters.
    return "".join(letter if letter.isprintable() else " " for letter in title)
