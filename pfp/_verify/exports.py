"""What the checks of all exports share."""

import io
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, BinaryIO, cast

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._export.tool import Streams
from pfp._model.runs import Runs
from pfp._model.text import Catalog

_BLOCK = 1 << 18


def require(holds: Any, path: str, problem: str) -> None:
    if not holds:
        raise PfpError(f"{path}: {problem}")


class _Comparison(io.BufferedReader):
    """A file that takes what a writer writes only if that is what it holds already."""

    end = 0

    def write(self, data: Any) -> int:
        start, expected = self.tell(), np.frombuffer(data, np.uint8)
        found = np.frombuffer(self.read(len(expected)), np.uint8)
        for place in np.flatnonzero(found != expected[: len(found)])[:1]:
            raise PfpError(f"{self.name}: it does not match the input, at byte {start + place:,}")
        require(len(found) == len(expected), self.name, "it is cut short")
        self.end = max(self.end, self.tell())
        return len(found)


@contextmanager
def comparing(stem: str, suffixes: Iterable[str]) -> Iterator[Streams]:
    with ExitStack() as stack:
        files = {end: stack.enter_context(_Comparison(io.FileIO(stem + end))) for end in suffixes}
        yield cast(dict[str, BinaryIO], files)
        for file in files.values():
            require(file.seek(0, io.SEEK_END) == file.end, file.name, "it goes on after its end")


def in_blocks(runs: Runs) -> Iterator[Runs]:
    return (runs.slice(at, at + _BLOCK) for at in range(0, len(runs.symbols), _BLOCK))


def require_runs(runs: Runs, alphabet: bytes, rows: int, path: str) -> None:
    symbols, lengths = runs.symbols, runs.lengths
    are_maximal = lengths.all() and (symbols[1:] != symbols[:-1]).all()
    strays = symbols.tobytes().translate(None, alphabet)
    require(are_maximal and not strays, path, "its runs are damaged")
    found = int(lengths.sum(dtype=np.float64))  # which no damage can make wrap around
    require(found == rows, path, f"its BWT has {found:,} rows, but the input's has {rows:,}")


def require_separators(runs: Runs, separator: int, catalog: Catalog, path: str) -> int:
    found = int(runs.lengths[runs.symbols == separator].sum())
    strings = len(catalog.records) * (1 + catalog.options.reverse_complements)
    require(found == strings, path, f"it has {found:,} strings, but the input has {strings:,}")
    return strings


def not_as_in_the_input(catalog: Catalog, record: int, path: str) -> PfpError:
    name = catalog.names()[record]
    return PfpError(f"{path}: its BWT does not hold record {name!r} as the input has it")


def cut_runs(runs: Runs, start: int, rows: Ints) -> tuple[Runs, Ints]:
    """The runs from row `start` on, cut before distinct sorted rows; and the parts' bounds."""
    bounds = offsets_of(runs.lengths) + start
    holders = np.searchsorted(bounds, rows, "right")
    is_inside = bounds[holders - 1] != rows
    holders, cuts = holders[is_inside], rows[is_inside]
    bounds = np.insert(bounds, holders, cuts)
    return Runs(
        np.insert(runs.symbols, holders, runs.symbols[holders - 1]), np.diff(bounds)
    ), bounds
