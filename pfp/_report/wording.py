"""Numbers, units and names, written the same way in sentences, tables and figures."""

from collections.abc import Iterable
from math import floor, log10

from pfp._benchmark.tables import Row, method_name

MEGABYTE = 1e6

_SIZES: dict[str, float] = {"TB": 1e12, "GB": 1e9, "MB": MEGABYTE, "kB": 1e3, "bytes": 1}
_COUNTS: dict[str, float] = {"G": 1e9, "M": 1e6, "k": 1e3, "": 1}
_DURATIONS: dict[str, float] = {"h": 3600, "min": 60, "s": 1}


def number(value: float, digits: int = 3) -> str:
    """So many significant digits, but all of those before the point."""
    rounded = float(f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - floor(log10(rounded))) if rounded else 0
    return f"{value:,.{decimals}f}"


def size(count: float) -> str:
    return _with_unit(count, _SIZES)


def duration(seconds: float) -> str:
    return _with_unit(seconds, _DURATIONS, least=2)


def short_count(count: int) -> str:
    """For an axis or a headline: 250 k, 1.5 M."""
    amount, _, unit = _with_unit(count, _COUNTS).partition("\N{NO-BREAK SPACE}")
    return f"{float(amount.replace(',', '')):g}\N{NO-BREAK SPACE}{unit}".strip()


def times(ratio: float) -> str:
    return f"{number(ratio, 3 if 0.95 < ratio < 1.1 else 2)} times"


def plural(count: int, noun: str) -> str:
    several = f"{noun[:-1]}ies" if noun.endswith("ry") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else several}"


def listing(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def extent(row: Row) -> str:
    symbols = f"{_with_unit(row['symbols'], _COUNTS)} symbols"
    return f"{plural(row['genomes'], 'genome')}, {symbols}" if row["genomes"] else symbols


def genome_counts(rows: list[Row]) -> str:
    """Which collections of one dataset: "1, 5 and 10 genomes"."""
    *first, last = (row["genomes"] for row in rows)
    if last is None:
        return "the whole dataset"
    return listing([*(f"{count:,}" for count in first), plural(last, "genome")])


def setting(row: Row) -> str:
    return f"w={row['w']}, p={row['p']}" if row["w"] else ""


def method_and_setting(row: Row) -> str:
    return f"{method_name(row)} ({setting(row)})" if row["w"] else method_name(row)


def _with_unit(value: float, units: dict[str, float], least: int = 1) -> str:
    """In the largest unit of which there are `least`, or else in the smallest."""
    fitting = (unit for unit, scale in units.items() if float(f"{value / scale:.3g}") >= least)
    unit = next(fitting, list(units)[-1])
    is_count = units[unit] == 1 and isinstance(value, int)
    amount = f"{value:,}" if is_count else number(value / units[unit])
    return f"{amount}\N{NO-BREAK SPACE}{unit}".strip()
