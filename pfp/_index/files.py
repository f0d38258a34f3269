"""The file of an index: mapped, to be searched where it lies, or compressed, to be archived."""

import mmap
from collections.abc import Callable, Iterator
from functools import cached_property
from tempfile import TemporaryFile
from typing import Any, BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints, StrPath
from pfp._formats.bwt_input import stored_bwt
from pfp._formats.catalog import write_catalog
from pfp._formats.container import Stored, Writer
from pfp._formats.run_files import RunFile, Tally
from pfp._index.checkpoints import CHECKPOINT
from pfp._index.contents import Contents, gather_contents
from pfp._index.encoding import ENCODING_BYTES, read_ranks, write_ranks
from pfp._index.ranks import Ranks, decode
from pfp._index.sampling import LARGEST_DISTANCE, Subsample
from pfp._index.step_tables import write_steps
from pfp._index.steps import Points, Steps, points_in, read_steps
from pfp._index.tree import build_tree
from pfp._model.runs import Runs, maximal
from pfp._system.memory import Budget
from pfp._system.spill import naming_the_folder

TABLES = ("blocks", "guide", "sections", "marks", "marks_guide", "phi", "phi_guide")
_RUNS_AT_ONCE = 1 << 17
_FEW_THREADS = 4  # for work that is little more than copying


def write_index(
    stream: BinaryIO,
    contents: Contents,
    *,
    compressed: bool,
    threads: int = 1,
    budget: Budget | None = None,
) -> None:
    catalog, tally, runs, checkpoints, samples = contents
    writer, budget = Writer(stream, "index"), budget or Budget()
    metadata: dict[str, Any] = {"compressed": compressed, "samples": samples is not None}
    threads = budget.threads(threads, ENCODING_BYTES)
    few = min(threads, _FEW_THREADS)
    with budget.setting_aside(few * ENCODING_BYTES):  # samples are sorted while they are written
        if compressed:
            writer.add_columns(("symbols", "lengths"), (block[:2] for block in runs), few)
            for field in ("position", "row", "above"):
                writer.add(f"checkpoint_{field}s", checkpoints[field])
        else:
            tree = build_tree(tally.runs, offsets_of(tally.rows))
            metadata |= write_ranks(writer, runs, tree, threads)
            writer.add_table("checkpoints", [checkpoints])
        if samples:
            metadata["sample_distance"] = samples.distance
            for name, points in (("marks", samples.marks), ("phi", samples.phi)):
                if compressed:
                    writer.add_columns((f"{name}_gaps", f"{name}_values"), _as_gaps(points), few)
                else:
                    write_steps(writer, name, points, catalog.n + 1, few)
    tally.write(writer)
    writer.finish({**write_catalog(writer, catalog), **metadata})


def _as_gaps(points: Points) -> Points:
    previous = 0
    for keys, values in points:
        yield np.diff(keys, prepend=previous), values
        previous = keys[-1]


def read_bwt(path: StrPath, threads: int = 1, budget: Budget | None = None) -> RunFile:
    """A plain BWT, a run-length BWT or an index, in memory that follows its runs."""
    stored = stored_bwt(path, threads, budget)
    return IndexFile(stored) if stored.kind == "index" else RunFile(stored)


class IndexFile(RunFile):
    """An index of any version and form. Only a mapped one has `ranks` and `steps`."""

    def __init__(self, stored: Stored) -> None:
        super().__init__(stored)
        self.is_mapped = stored.has("blocks")
        with stored.decoding():
            self.can_locate = bool(stored.metadata["samples"])
            is_sampled = self.can_locate and not self.has_samples
            self.distance = int(stored.metadata["sample_distance"]) if is_sampled else 1
        stored.require(1 <= self.distance <= LARGEST_DISTANCE, "its sample distance is wrong")

    @classmethod
    def read(cls, path: StrPath) -> "IndexFile":
        return cls(Stored.read(path, "index"))

    def mapped(self) -> "IndexFile":
        """This index, unpacked into a nameless temporary file unless it is mapped already."""
        return self if self.is_mapped else IndexFile.of_contents(self.contents(), self.stored.name)

    @classmethod
    def of_contents(cls, contents: Contents, name: StrPath) -> "IndexFile":
        return cls.written_by(lambda stream: write_index(stream, contents, compressed=False), name)

    @classmethod
    def written_by(cls, write: Callable[[BinaryIO], object], name: StrPath) -> "IndexFile":
        with TemporaryFile() as stream, naming_the_folder():
            write(stream)
            stream.flush()
            return cls(Stored(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), name))

    def contents(self) -> Contents:
        if self.has_samples:  # the first version
            return gather_contents(self.blocks(samples=True), self.catalog, locate=True)
        tally, samples = Tally(), None
        tally.runs, tally.rows = self.symbol_runs, np.diff(self.f_array)
        if self.can_locate:
            samples = Subsample(self.distance, self._points("marks"), self._points("phi"))
        return Contents(self.catalog, tally, self.blocks(), self.checkpoints, samples)

    @cached_property
    def ranks(self) -> Ranks:
        tree = build_tree(self.symbol_runs, self.f_array)
        return read_ranks(self.stored, tree, self.catalog.n + 1)

    def steps(self, name: str) -> Steps:
        return read_steps(self.stored, name, self.catalog.n + 1)

    @cached_property
    def checkpoints(self) -> Ints:
        stored, n = self.stored, self.catalog.n
        with stored.decoding():
            points = (
                stored.table("checkpoints").view(CHECKPOINT) if self.is_mapped else self._listed()
            )
        positions, rows, aboves = points["position"], points["row"], points["above"]
        stored.require(
            len(points)
            and (positions[0], positions[-1]) == (0, n)
            and (np.diff(positions) > 0).all()
            and 0 <= rows.min() <= rows.max() <= n
            and 0 <= aboves.min() <= aboves.max() <= n + 1,
            "its checkpoints are wrong",
        )
        return points

    def _listed(self) -> Ints:
        positions = self.stored.array("checkpoint_positions", np.int64)
        # The first version has no `above`, and may lack the text's end, whose row is 0.
        points = np.zeros(len(positions) + (self.catalog.n not in positions[-1:]), CHECKPOINT)
        points["position"] = self.catalog.n
        for field in ("position", "row", "above"):
            if self.stored.has(name := f"checkpoint_{field}s"):
                points[field][: len(positions)] = self.stored.array(name, np.int64)
        return points

    def _points(self, name: str) -> Points:
        previous, largest = -1, self.catalog.n + 1
        for keys, values in points_in(self.steps(name)) if self.is_mapped else self._summed(name):
            rise = np.diff(keys, prepend=previous).min() > 0 and (previous >= 0 or keys[0] == 0)
            fit = max(keys[-1], values.max()) <= largest
            self.stored.require(rise and fit, "its samples are wrong")
            yield keys, values
            previous = keys[-1]
        self.stored.require(previous >= 0, "its samples are missing")

    def _summed(self, name: str) -> Points:
        previous = 0
        for gaps, values in self.stored.columns(
            {f"{name}_gaps": np.int64, f"{name}_values": np.int64}
        ):
            yield (keys := gaps.cumsum() + previous), values
            previous = keys[-1]

    def _unchecked_blocks(self, samples: bool) -> Iterator[Runs]:
        return maximal(self._decoded()) if self.is_mapped else super()._unchecked_blocks(samples)

    def _decoded(self) -> Iterator[Runs]:
        row = 0
        while row < self.ranks.rows:
            runs = Runs(np.empty(_RUNS_AT_ONCE, np.uint8), np.empty(_RUNS_AT_ONCE, np.int64))
            row, count = decode(self.ranks, row, runs.symbols, runs.lengths)
            yield runs.slice(0, count)
