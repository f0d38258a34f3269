"""Where a stream of runs goes."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, Literal

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._formats.five_bytes import five_bytes, require_five_bytes, tap_run_ends
from pfp._formats.plain import write_plain
from pfp._formats.run_files import RunWriter
from pfp._index.contents import gather_contents, gathering_bytes, storing_threads
from pfp._index.files import write_index
from pfp._index.sampling import LARGEST_DISTANCE
from pfp._model.options import positive
from pfp._model.runs import Runs
from pfp._model.text import Catalog
from pfp._system.memory import MB, Budget
from pfp._system.output import open_outputs
from pfp._system.progress import progress
from pfp._system.threads import most_ahead
from pfp._walks.suffix_array import SuffixArray

Form = Literal["plain", "rle", "index"]
_SAMPLE_ROLES = ("ssa", "esa", "sa")
# Of a block of runs that waits with what it is encoded as, and of the buffers of the files.
_BLOCK_BYTES, _FIXED_BYTES = 5 * MB, 8 * MB


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """The files that a job writes."""

    bwt: StrPath | None = None
    form: Form = "plain"
    locate: bool = False
    sample_distance: int | None = None
    compressed: bool = False
    ssa: StrPath | None = None
    esa: StrPath | None = None
    sa: StrPath | None = None
    kept_parse: StrPath | None = None
    stats: StrPath | None = None
    genome_stats: StrPath | None = None

    def __post_init__(self) -> None:
        if self.sample_distance is not None:
            if positive("the sample distance", self.sample_distance) > LARGEST_DISTANCE:
                raise UsageError(f"the sample distance can be at most {LARGEST_DISTANCE:,}")
            object.__setattr__(self, "sample_distance", int(self.sample_distance))
            object.__setattr__(self, "locate", True)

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
    roles = ("bwt", "ssa", "esa", "sa", "kept_parse", "stats", "genome_stats")
    paths = {role: path for role in roles if (path := getattr(outputs, role)) is not None}
    with open_outputs(paths.values(), inputs) as streams:
        yield Sinks(outputs, dict(zip(paths, streams, strict=True)))


@dataclass(frozen=True)
class Sinks:
    outputs: Outputs
    streams: dict[str, BinaryIO]  # by the name of their field in Outputs

    def buffer_bytes(self, threads: int, n: int = 0) -> int:
        """The most memory that writing takes while the runs of a text of n symbols arrive."""
        outputs, taps = self.outputs, len(self.streams.keys() & set(_SAMPLE_ROLES))
        size = (
            _BLOCK_BYTES * most_ahead(storing_threads(threads)) * (taps + (outputs.form != "index"))
        )
        if outputs.form == "index":
            size += gathering_bytes(n, threads, locate=outputs.locate)
        return size + _FIXED_BYTES

    def write(
        self,
        blocks: Iterable[Runs],
        catalog: Catalog,
        threads: int = 1,
        budget: Budget | None = None,
    ) -> int:
        """Write all the maximal runs of a BWT to every output, and return their number."""
        budget, few = budget or Budget(), storing_threads(threads)
        tally = _RowCount(catalog.n + 1)
        blocks, stream, outputs = tally.checked(blocks), self.streams.get("bwt"), self.outputs
        for role in filter(self.streams.__contains__, _SAMPLE_ROLES):
            require_five_bytes(catalog.n, (tap := self.streams[role]).name)
            if role == "sa":
                blocks = _tap_suffix_array(blocks, tap, catalog.n, threads, budget)
            else:
                blocks = tap_run_ends(blocks, tap, at_start=role == "ssa", threads=few)
        if stream is None:
            deque(blocks, maxlen=0)
        elif outputs.form == "index":
            contents = gather_contents(
                blocks,
                catalog,
                locate=outputs.locate,
                distance=outputs.sample_distance,
                threads=threads,
                budget=budget,
            )
            write_index(
                stream, contents, compressed=outputs.compressed, threads=threads, budget=budget
            )
        elif outputs.form == "rle":
            writer = RunWriter(stream, "rle", samples=False, threads=few)
            writer.write(blocks)
            writer.finish(catalog)
        else:
            write_plain(stream, blocks, few)
        return tally.runs


@dataclass
class _RowCount:
    expected: int
    runs: int = 0

    def checked(self, blocks: Iterable[Runs]) -> Iterator[Runs]:
        rows = 0
        with progress("Writing the BWT", self.expected) as advance:
            for runs in blocks:
                self.runs += len(runs.symbols)
                rows += (length := int(runs.lengths.sum()))
                advance(length)
                yield runs
        if rows != self.expected:
            raise PfpError(
                f"the BWT came to {rows:,} rows, not {self.expected:,}: an input is damaged"
            )


def _tap_suffix_array(
    blocks: Iterable[Runs], stream: BinaryIO, n: int, threads: int, budget: Budget
) -> Iterator[Runs]:
    suffix_array = SuffixArray(n)
    for runs in blocks:
        suffix_array.add(runs)
        yield runs
    for block in suffix_array.blocks(threads, budget):
        stream.write(five_bytes(block, stream.name))
