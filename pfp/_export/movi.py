"""What Movi builds its index from: the text as FASTA, the runs of its BWT, and their thresholds."""

import logging
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._export.parse_lcp import parse_lcp
from pfp._export.thresholds import Minima, join_minima, minima_of
from pfp._export.tool import NEWLINE, OTHER_LETTERS, Encoding, Streams, Tool
from pfp._formats.five_bytes import five_bytes, tap_run_ends
from pfp._model.runs import Runs, maximal
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import Budget

log = logging.getLogger(__name__)

MOST_ROWS = 2**40 - 1
BY_RUN = (".bwt.heads", ".bwt.len", ".thr", ".thr_pos")
# Like the newline, it sorts between the terminator and the bases, so the BWTs differ in no more.
SEPARATOR = b"%"
_IS_OTHER = bytes(byte in OTHER_LETTERS for byte in range(256))
_FOR_OTHERS = np.frombuffer(b"AT", np.uint8)  # by strand


class Block(NamedTuple):
    """The columns of Runs, then those of Minima."""

    symbols: Bytes
    lengths: Ints
    first: Ints
    last: Ints
    lcps: Ints
    rows: Ints
    first_runs: Ints
    borders: Ints


class OthersAsA(Encoding):
    changes_newlines = False

    def __init__(self) -> None:
        self._ended, self._changed = 0, 0

    def __call__(self, text: Bytes) -> Bytes:
        ends = np.flatnonzero(text == NEWLINE)
        others = np.flatnonzero(np.frombuffer(text.tobytes().translate(_IS_OTHER), np.bool_))
        text = text.copy()
        text[others] = _FOR_OTHERS[(np.searchsorted(ends, others) + self._ended) % 2]
        self._ended += len(ends)
        self._changed += len(others)
        return text

    def report(self) -> None:
        log.warning(
            "Movi takes only A, C, G and T, so other letters became A: %s in all; "
            "--non-acgtn drop --remove N would leave them out", f"{self._changed // 2:,}",
        )  # fmt: skip


@dataclass(frozen=True)
class Movi(Tool[Block]):
    ssa: bool = False
    esa: bool = False

    name: ClassVar = "movi"
    block_type: ClassVar = Block
    optional: ClassVar = (".ssa", ".esa")

    @property
    def needs_run_samples(self) -> bool:
        return self.ssa or self.esa

    def check_size_hint(self, n: int) -> None:
        if n >= MOST_ROWS:
            log.warning(
                "the text may have %s symbols, and will be refused once it passes Movi's 2^40",
                f"{n:,}",
            )

    def check_length(self, n: int) -> None:
        if n + 1 > MOST_ROWS:
            raise PfpError(
                f"with both strands the text has at least {n:,} symbols, but Movi's 5-byte fields "
                f"hold only {MOST_ROWS - 1:,}; export fewer genomes at once"
            )

    def stem(self, output: str) -> str:
        return str(Path(output, "ref.fa"))

    def suffixes(self) -> list[str]:
        samples = [".ssa"] * self.ssa + [".esa"] * self.esa
        return ["", ".doc_offsets", *BY_RUN, *samples]

    def encoding(self, catalog: Catalog) -> Encoding:
        return OthersAsA()

    def write_records(self, streams: Streams, parse: TwoLevelParse, catalog: Catalog) -> None:
        write_reference(streams, parse.chunks(), catalog)

    def block_maker(
        self,
        parse: TwoLevelParse,
        ordered: SortedParse,
        catalog: Catalog,
        threads: int,
        budget: Budget,
    ) -> Callable[[RowRange], Block]:
        lcp = parse_lcp(parse, ordered, threads, budget)
        return lambda row_range: Block(*row_range.runs, *minima_of(row_range, lcp))

    def write_blocks(
        self, streams: Streams, blocks: Iterable[Block], phrases: Dictionary, catalog: Catalog
    ) -> int:
        def without_thresholds() -> Iterator[Runs]:
            row_ranges = ((Runs(*block[:4]), Minima(*block[4:])) for block in blocks)
            for runs, lcps, rows in join_minima(row_ranges, phrases.symbols):
                _write_numbers(streams[".thr"], lcps)
                _write_numbers(streams[".thr_pos"], rows)
                yield runs

        count = 0
        for runs in tap_samples(streams, maximal(without_thresholds())):
            streams[".bwt.heads"].write(runs.symbols.tobytes().replace(b"\n", SEPARATOR))
            _write_numbers(streams[".bwt.len"], runs.lengths)
            count += len(runs.symbols)
        return count

    def command(self, output: str) -> str:
        """What makes Movi's index of the files."""
        options = "--preprocessed --separators --skip-prepare --skip-pfp"
        return f"movi build {options} " + shlex.join(
            ["--index", output, "--fasta", self.stem(output)]
        )


def _write_numbers(stream: BinaryIO, numbers: Ints) -> None:
    stream.write(five_bytes(numbers, stream.name))


def tap_samples(streams: Streams, blocks: Iterable[Runs]) -> Iterable[Runs]:
    for suffix in streams.keys() & {".ssa", ".esa"}:
        blocks = tap_run_ends(blocks, streams[suffix], at_start=suffix == ".ssa")
    return blocks


def write_reference(streams: Streams, chunks: Iterable[Bytes], catalog: Catalog) -> None:
    """Write the text with a record for each strand, and where each pair of those ends."""
    headers = (
        f">{name}{strand}\n".encode() for name in catalog.names() for strand in ("", "_rev_comp")
    )
    fasta, ending = streams[""], SEPARATOR + b"\n"
    fasta.write(next(headers))
    for chunk in chunks:
        start = 0
        for end in np.flatnonzero(chunk == NEWLINE).tolist():
            fasta.write(chunk.data[start:end])
            fasta.write(ending + next(headers, b""))
            start = end + 1
        fasta.write(chunk.data[start:])
    ends = catalog.record_offsets()[1:].tolist()
    streams[".doc_offsets"].write("".join(f"{end}\n" for end in ends).encode())
