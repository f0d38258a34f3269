"""Files of runs: run-length BWTs, indexes, and the shards that they are gathered from."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._formats.catalog import read_catalog, write_catalog
from pfp._formats.container import BLOCK, Kind, Stored, Writer
from pfp._model.runs import Runs, concatenate
from pfp._model.text import Catalog


class Tally:
    """How many runs and rows each symbol has."""

    def __init__(self) -> None:
        self.runs, self.rows = np.zeros((2, 256), np.int64)

    def add(self, runs: Runs) -> None:
        self.runs += np.bincount(runs.symbols, minlength=256)
        np.add.at(self.rows, runs.symbols, runs.lengths)

    def write(self, writer: Writer) -> None:
        writer.add("symbol_runs", self.runs)
        writer.add("f_array", offsets_of(self.rows))


class RunWriter:
    """Takes maximal runs. The file's bytes do not depend on how they were cut into blocks."""

    def __init__(self, stream: BinaryIO, kind: Kind, *, samples: bool) -> None:
        self._writer = Writer(stream, kind)
        self._samples = samples
        self._held: list[Runs] = []
        self._held_count = 0
        self._tally = Tally()

    def add(self, runs: Runs) -> None:
        while len(runs.symbols):
            room = BLOCK - self._held_count
            self._held.append(runs.slice(0, room))
            self._held_count += len(self._held[-1].symbols)
            runs = runs.slice(room, len(runs.symbols))
            if self._held_count == BLOCK:
                self._flush()

    def finish(self, catalog: Catalog, **metadata: Any) -> None:
        self._flush()
        self._tally.write(self._writer)
        described = write_catalog(self._writer, catalog)
        self._writer.finish({**described, "samples": self._samples, **metadata})

    def _flush(self) -> None:
        if not self._held:
            return
        runs = concatenate(self._held)
        self._held, self._held_count = [], 0
        self._writer.add("symbols", runs.symbols)
        self._writer.add("lengths", runs.lengths)
        if self._samples:
            self._writer.add("first", runs.first)
            self._writer.add("last", runs.last * (runs.lengths > 1))  # else it is the first
        self._tally.add(runs)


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
