"""Files of runs: run-length BWTs, indexes, and the shards that they are gathered from."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._formats.catalog import read_catalog, write_catalog
from pfp._formats.container import Kind, Stored, Writer
from pfp._kernels.jit import kernel
from pfp._model.runs import Runs
from pfp._model.text import Catalog
from pfp._system.threads import ordered_map


class Tally:
    """How many runs and rows each symbol has."""

    def __init__(self) -> None:
        self.runs, self.rows = np.zeros((2, 256), np.int64)

    def add(self, runs: Runs) -> None:
        _tally(runs.symbols, runs.lengths, self.runs, self.rows)

    def merge(self, other: "Tally") -> None:
        self.runs += other.runs
        self.rows += other.rows

    def write(self, writer: Writer) -> None:
        writer.add("symbol_runs", self.runs)
        writer.add("f_array", offsets_of(self.rows))


@kernel
def _tally(symbols: Bytes, lengths: Ints, runs: Ints, rows: Ints) -> None:
    for run, symbol in enumerate(symbols):
        runs[symbol] += 1
        rows[symbol] += lengths[np.uint64(run)]


class RunWriter:
    """Takes maximal runs. The file's bytes do not depend on how they were cut into blocks."""

    def __init__(self, stream: BinaryIO, kind: Kind, *, samples: bool, threads: int = 1) -> None:
        self._writer, self._samples, self._threads = Writer(stream, kind), samples, threads
        self.tally = Tally()

    def write(self, blocks: Iterable[Runs]) -> None:
        """Write all the file's runs."""

        def counted(runs: Runs) -> tuple[Runs, Tally]:
            (tally := Tally()).add(runs)
            if self._samples:  # a run of one row ends where it starts
                runs = runs._replace(last=runs.last * (runs.lengths > 1))
            return runs, tally

        def columns() -> Iterator[tuple[Ints, ...]]:
            for runs, tally in ordered_map(counted, blocks, self._threads):
                self.tally.merge(tally)
                yield runs[: len(names)]

        names = Runs._fields if self._samples else Runs._fields[:2]
        self._writer.add_columns(names, columns(), self._threads)

    def add(self, runs: Runs) -> None:
        self.write([runs])

    def finish(self, catalog: Catalog, **metadata: Any) -> None:
        self.tally.write(self._writer)
        described = write_catalog(self._writer, catalog)
        self._writer.finish({**described, "samples": self._samples, **metadata})


class RunFile:
    """A file of runs, decoded and checked a block at a time."""

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.catalog = read_catalog(stored)
        self.symbol_runs = stored.array("symbol_runs", np.int64)
        self.f_array = stored.array("f_array", np.int64)  # the rows before each symbol's
        with stored.decoding():  # at both ends of every run; an index keeps fewer since version 2
            self.has_samples = (
                bool(stored.metadata["samples"]) and "sample_distance" not in stored.metadata
            )
        has_tables = len(self.symbol_runs) == 256 and len(self.f_array) == 257
        stored.require(has_tables and self.f_array[0] == 0, "its F array is incomplete")
        self.runs = sum(self.symbol_runs.tolist())
        stored.require((np.diff(self.f_array) >= self.symbol_runs).all(), "its runs are miscounted")
        if stored.kind != "runs":
            stored.require(self.f_array[1] == 1, "it lacks its one terminator")
            stored.require(self.f_array[-1] == self.catalog.n + 1, "its length is wrong")

    def blocks(self, *, samples: bool = False) -> Iterator[Runs]:
        stored, n, tally = self.stored, self.catalog.n, Tally()
        for runs in self._unchecked_blocks(samples):
            stored.require(0 < runs.lengths.min() <= runs.lengths.max() <= n + 1, "a run is wrong")
            tally.add(runs)
            spare = self.symbol_runs - tally.runs, np.diff(self.f_array) - tally.rows
            stored.require(np.min(spare) >= 0, "it has too many runs")
            if samples:
                stored.require(max(runs.first.max(), runs.last.max()) <= n, "a sample is too large")
                runs = runs._replace(last=np.where(runs.lengths > 1, runs.last, runs.first))
            yield runs
        is_complete = tally.runs.sum() == self.runs and tally.rows.sum() == self.f_array[-1]
        stored.require(is_complete, "runs are missing")

    def _unchecked_blocks(self, samples: bool) -> Iterator[Runs]:
        names = ("lengths", "first", "last") if samples else ("lengths",)
        dtypes = {"symbols": np.uint8} | dict.fromkeys(names, np.int64)
        return (Runs(*columns) for columns in self.stored.columns(dtypes))
