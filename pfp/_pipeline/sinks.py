"""Where a stream of runs goes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, Literal

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._formats.five_bytes import five_bytes, require_five_bytes
from pfp._formats.plain import expand
from pfp._formats.run_files import RunWriter
from pfp._index.samples import suffix_array
from pfp._model.runs import Runs, concatenate
from pfp._model.text import Catalog
from pfp._system.output import open_outputs
from pfp._system.progress import progress

Form = Literal["plain", "rle", "index"]


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """The files that a job writes."""

    bwt: StrPath | None = None
    form: Form = "plain"
    locate: bool = False
    ssa: StrPath | None = None
    esa: StrPath | None = None
    sa: StrPath | None = None
    kept_parse: StrPath | None = None
    stats: StrPath | None = None

    @property
    def need_samples(self) -> bool:
        return self.locate or bool(self.ssa or self.esa or self.sa)

    @property
    def want_samples(self) -> bool:
        """An index that only counts keeps a few, to start extraction from."""
        return self.need_samples or self.form == "index"


def beside(output: str, suffix: str) -> str:
    """The name of a file that accompanies a BWT."""
    if output == "-":
        raise UsageError(f"the {suffix} file is named after the output, so give one with -o")
    return output.removesuffix(".rle").removesuffix(".bwt").removesuffix(".pfi") + suffix


@contextmanager
def open_sinks(outputs: Outputs, inputs: Iterable[StrPath]) -> Iterator["Sinks"]:
    roles = ("bwt", "ssa", "esa", "sa", "kept_parse", "stats")
    paths = {role: path for role in roles if (path := getattr(outputs, role)) is not None}
    with open_outputs(paths.values(), inputs) as streams:
        yield Sinks(outputs, dict(zip(paths, streams, strict=True)))


@dataclass(frozen=True)
class Sinks:
    outputs: Outputs
    streams: dict[str, BinaryIO]  # by the name of their field in Outputs

    def write(self, blocks: Iterable[Runs], catalog: Catalog) -> int:
        """Write all the maximal runs of a BWT to every output, and return their number."""
        for role in self.streams.keys() & {"ssa", "esa", "sa"}:
            require_five_bytes(catalog.n, self.streams[role].name)
            blocks = self._tap_samples(blocks, role)
        if "bwt" in self.streams:
            is_plain = self.outputs.form == "plain"
            blocks = self._tap_plain(blocks) if is_plain else self._tap_encoded(blocks, catalog)
        count, rows = 0, 0
        with progress("Writing the BWT", catalog.n + 1) as advance:
            for runs in blocks:
                count += len(runs.symbols)
                rows += (length := int(runs.lengths.sum()))
                advance(length)
        if rows != catalog.n + 1:
            raise PfpError(
                f"the BWT came to {rows:,} rows, not {catalog.n + 1:,}: an input is damaged"
            )
        return count

    def _tap_plain(self, blocks: Iterable[Runs]) -> Iterator[Runs]:

        for runs in blocks:
            for chunk in expand(runs):
                self.streams["bwt"].write(chunk.data)
            yield runs

    def _tap_encoded(self, blocks: Iterable[Runs], catalog: Catalog) -> Iterator[Runs]:

        kind: Literal["index", "rle"] = "index" if self.outputs.form == "index" else "rle"
        writer = RunWriter(self.streams["bwt"], kind, samples=self.outputs.locate)
        for runs in blocks:
            writer.add(runs)
            yield runs
        writer.finish(catalog)

    def _tap_samples(self, blocks: Iterable[Runs], role: str) -> Iterator[Runs]:
        if role == "sa":
            return _tap_suffix_array(blocks, self.streams[role])
        return _tap_run_ends(blocks, self.streams[role], at_start=role == "ssa")


def _tap_run_ends(blocks: Iterable[Runs], stream: BinaryIO, *, at_start: bool) -> Iterator[Runs]:
    row = 0
    for runs in blocks:
        rows = offsets_of(runs.lengths) + row
        pairs = (rows[:-1], runs.first) if at_start else (rows[1:] - 1, runs.last)
        stream.write(five_bytes(np.column_stack(pairs).ravel(), stream.name))
        row = int(rows[-1])
        yield runs


def _tap_suffix_array(blocks: Iterable[Runs], stream: BinaryIO) -> Iterator[Runs]:

    runs = concatenate(blocks)
    for block in suffix_array(runs):
        stream.write(five_bytes(block, stream.name))
    yield runs
