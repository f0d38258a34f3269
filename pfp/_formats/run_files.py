"""Files of runs: run-length BWTs, indexes, and the shards that they are gathered from."""

from collections.abc import Iterator
from functools import cached_property
from itertools import zip_longest
from typing import Any, BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._formats.catalog import read_catalog, write_catalog
from pfp._formats.container import BLOCK, Kind, Stored, Writer
from pfp._model.runs import Runs, concatenate
from pfp._model.text import Catalog

CHECKPOINT_BITS = 18  # an index keeps one row in each such stretch of text, to extract from
_NONE = np.iinfo(np.int64).max


class RunWriter:
    """Takes maximal runs. The file's bytes do not depend on how they were cut into blocks."""

    def __init__(self, stream: BinaryIO, kind: Kind, *, samples: bool) -> None:
        self._writer = Writer(stream, kind)
        self._samples = samples
        self._held: list[Runs] = []
        self._held_count = 0
        self._rows = 0
        self._symbol_runs = np.zeros(256, np.int64)
        self._symbol_rows = np.zeros(256, np.int64)
        self._checkpoints = _Checkpoints() if kind == "index" else None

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
        self._writer.add("symbol_runs", self._symbol_runs)
        self._writer.add("f_array", offsets_of(self._symbol_rows))
        if self._checkpoints is not None:
            self._checkpoints.write(self._writer)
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
        if self._checkpoints is not None:
            self._checkpoints.offer(runs, self._rows)
        self._rows += int(runs.lengths.sum())
        self._symbol_runs += np.bincount(runs.symbols, minlength=256)
        np.add.at(self._symbol_rows, runs.symbols, runs.lengths)


class _Checkpoints:
    """For each stretch of text, the earliest position that starts a run, and its row."""

    def __init__(self) -> None:
        self._positions = np.empty(0, np.int64)
        self._rows = np.empty(0, np.int64)

    def offer(self, runs: Runs, first_row: int) -> None:
        rows, positions = offsets_of(runs.lengths)[:-1] + first_row, runs.first
        if not len(positions):  # without samples, only the terminator's row is known
            rows = rows[runs.symbols == 0]
            positions = np.zeros(len(rows), np.int64)
        stretches = positions >> CHECKPOINT_BITS
        missing = stretches.max(initial=0) + 1 - len(self._rows)
        if missing > 0:
            self._positions = np.pad(self._positions, (0, missing), constant_values=_NONE)
            self._rows = np.pad(self._rows, (0, missing))
        np.minimum.at(self._positions, stretches, positions)
        chosen = self._positions[stretches] == positions
        self._rows[stretches[chosen]] = rows[chosen]

    def write(self, writer: Writer) -> None:
        found = self._positions != _NONE
        writer.add("checkpoint_positions", self._positions[found])
        writer.add("checkpoint_rows", self._rows[found])


class RunFile:
    """A file of runs, decoded and checked a block at a time."""

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.catalog = read_catalog(stored)
        self.symbol_runs = stored.array("symbol_runs", np.int64)
        self.f_array = stored.array("f_array", np.int64)  # the rows before each symbol's
        with stored.decoding():
            self.has_samples = bool(stored.metadata["samples"])
            listed = sum(count for name, count, _ in stored.metadata["blocks"] if name == "symbols")
        has_tables = len(self.symbol_runs) == 256 and len(self.f_array) == 257
        stored.require(has_tables and self.f_array[0] == 0, "its F array is incomplete")
        self.runs = sum(self.symbol_runs.tolist())
        stored.require(self.runs == listed, "its runs are miscounted")
        if stored.kind != "runs":
            stored.require(self.f_array[1] == 1, "it lacks its one terminator")
            stored.require(self.f_array[-1] == self.catalog.n + 1, "its length is wrong")

    def blocks(self, *, samples: bool = False) -> Iterator[Runs]:
        stored, n = self.stored, self.catalog.n
        names = ("lengths", "first", "last") if samples else ("lengths",)
        columns = [
            stored.blocks("symbols", np.uint8),
            *(stored.blocks(name, np.int64) for name in names),
        ]
        runs_left, rows_left = self.symbol_runs.copy(), np.diff(self.f_array)
        for block in zip_longest(*columns, fillvalue=np.empty(0, np.int64)):
            stored.require(len({len(column) for column in block}) == 1, "its columns are uneven")
            runs = Runs(*block)
            stored.require(0 < runs.lengths.min() <= runs.lengths.max() <= n + 1, "a run is wrong")
            runs_left -= np.bincount(runs.symbols, minlength=256)
            np.subtract.at(rows_left, runs.symbols, runs.lengths)
            stored.require(min(runs_left.min(), rows_left.min()) >= 0, "it has too many runs")
            if samples:
                stored.require(max(runs.first.max(), runs.last.max()) <= n, "a sample is too large")
                runs = runs._replace(last=np.where(runs.lengths > 1, runs.last, runs.first))
            yield runs
        stored.require(not (runs_left.any() or rows_left.any()), "runs are missing")

    @cached_property
    def checkpoints(self) -> tuple[Ints, Ints]:
        """Increasing text positions from 0, and their rows."""
        positions = self.stored.array("checkpoint_positions", np.int64)
        rows = self.stored.array("checkpoint_rows", np.int64)
        are_paired = len(positions) == len(rows) > 0 and positions[0] == 0
        are_sound = are_paired and (np.diff(positions) > 0).all()
        are_inside = are_sound and max(positions[-1], rows.max()) <= self.catalog.n
        self.stored.require(are_inside, "its checkpoints are wrong")
        return positions, rows
