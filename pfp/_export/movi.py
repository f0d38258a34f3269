"""What Movi builds its index from: the text as FASTA, the runs of its BWT, and their thresholds."""

import logging
import shlex
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._bwt.build import SortedParse
from pfp._bwt.row_ranges import RowRange
from pfp._export.names import name_blocks, reserve_names
from pfp._export.parse_lcp import parse_lcp
from pfp._export.thresholds import Minima, join_minima, minima_of
from pfp._export.tool import NEWLINE, Encoding, Streams, Tool, is_base
from pfp._formats.five_bytes import five_bytes, tap_run_ends
from pfp._kernels.jit import kernel
from pfp._model.genomes import Basis
from pfp._model.runs import Runs, maximal
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import Budget
from pfp._system.threads import Background, read_ahead

log = logging.getLogger(__name__)

MOST_ROWS = 2**40 - 1  # that five bytes hold; a later threshold is stored modulo 2^40
MOST_COLOURS = 2**16 - 1  # Movi numbers them in 16 bits, and keeps the last number for none
COLOURS = (".doc_ids", ".doc_names")
BY_RUN = (".bwt.heads", ".bwt.len", ".thr", ".thr_pos")
# Like the newline, it sorts between the terminator and the bases, so the BWTs differ in no more.
SEPARATOR = b"%"
_FOR_OTHERS = np.frombuffer(b"AT", np.uint8)  # by strand
_DROP = 10
_CHUNKS_AHEAD, _BLOCKS_AHEAD, _LINES_AT_ONCE = 2, 4, 1 << 16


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

    def _encode(self, text: Bytes, ended: int, newlines: int) -> Bytes:
        _replace_others(text := text.copy(), ended)
        return text

    def report(self) -> None:
        if self._others:
            log.warning(
                "Movi takes only A, C, G and T, so other letters became A: %s in all; "
                "--non-acgtn drop --remove N would leave them out", f"{self._others // 2:,}",
            )  # fmt: skip


@kernel
def _replace_others(text: Bytes, strand: int) -> None:
    """Strands take turns, and the second has the complement of what the first got."""
    for index, symbol in enumerate(text):
        if symbol == NEWLINE:
            strand += 1
        elif not is_base(symbol):
            text[index] = _FOR_OTHERS[strand & 1]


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
        if n >= MOST_ROWS and self.needs_run_samples:
            log.warning(
                "the text may have %s symbols, and -s and -e will be refused once it passes 2^40",
                f"{n:,}",
            )

    def check_length(self, n: int) -> None:
        if n + 1 > MOST_ROWS and self.needs_run_samples:
            raise PfpError(
                f"with both strands the text has at least {n:,} symbols, but the 5-byte fields of "
                f"-s and -e hold only {MOST_ROWS - 1:,}; leave those out, as Movi needs neither"
            )

    def stem(self, output: str) -> str:
        return str(Path(output, "ref.fa"))

    def suffixes(self) -> list[str]:
        samples = [".ssa"] * self.ssa + [".esa"] * self.esa
        return ["", ".doc_offsets", *COLOURS, *BY_RUN, *samples]

    def encoding(self) -> Encoding:
        return OthersAsA()

    def write_records(
        self, streams: Streams, parse: TwoLevelParse, catalog: Catalog, threads: int, budget: Budget
    ) -> None:
        chunks = read_ahead(parse.chunks(), _CHUNKS_AHEAD) if threads > 1 else parse.chunks()
        write_reference(streams, chunks, catalog, budget)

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
        self,
        streams: Streams,
        blocks: Iterable[Block],
        phrases: Dictionary,
        catalog: Catalog,
        threads: int,
    ) -> int:
        reader = _ThresholdReader()

        def without_thresholds() -> Iterator[Runs]:
            row_ranges = ((Runs(*block[:4]), Minima(*block[4:])) for block in blocks)
            for runs, lcps, rows in join_minima(row_ranges, phrases.symbols):
                writing.start(partial(_write_numbers, streams[".thr"], lcps))
                writing.start(partial(_write_numbers, streams[".thr_pos"], rows & MOST_ROWS))
                if catalog.n > MOST_ROWS // _DROP:
                    reader.read(rows)
                yield runs

        count, writing = 0, Background(threads, _BLOCKS_AHEAD)
        try:
            for runs in tap_samples(streams, maximal(without_thresholds())):
                streams[".bwt.heads"].write(runs.symbols.tobytes().replace(b"\n", SEPARATOR))
                _write_numbers(streams[".bwt.len"], runs.lengths)
                count += len(runs.symbols)
        finally:
            writing.wait()
        reader.report()
        return count

    def command(self, output: str) -> str:
        """What makes Movi's index of the files."""
        options = "--preprocessed --separators --skip-prepare --skip-pfp"
        return f"movi build {options} " + shlex.join(
            ["--index", output, "--fasta", self.stem(output)]
        )


class _ThresholdReader:
    """Restores thresholds as Movi's `read_thresholds` does, to warn where that goes wrong.

    It takes a drop to less than a tenth, from more than a tenth of 2^40, for a wrap around 2^40.
    But thresholds do not rise steadily.
    """

    def __init__(self) -> None:
        self._previous, self._wraps, self._runs, self._misread = 0, 0, 0, 0

    def read(self, rows: Ints) -> None:
        stored = np.append(self._previous, rows & MOST_ROWS)
        before, now = stored[:-1], stored[1:]
        drops = (now != 0) & (now < before // _DROP) & (before > (MOST_ROWS + 1) // _DROP)
        wraps = np.append(self._wraps, drops).cumsum()
        self._misread += int(((now + wraps[1:] * (MOST_ROWS + 1) != rows) & (rows > 0)).sum())
        self._previous, self._wraps, self._runs = stored[-1], wraps[-1], self._runs + len(rows)

    def report(self) -> None:
        if self._misread:
            log.warning(
                "Movi guesses where thresholds pass 2^40, and as of its commit 9bc0acc it will "
                "misread %s of these %s, which spoils its index; export fewer genomes at once",
                f"{self._misread:,}", f"{self._runs:,}",
            )  # fmt: skip


def _write_numbers(stream: BinaryIO, numbers: Ints) -> None:
    stream.write(five_bytes(numbers, stream.name))


def tap_samples(streams: Streams, blocks: Iterable[Runs]) -> Iterable[Runs]:
    for suffix in streams.keys() & {".ssa", ".esa"}:
        blocks = tap_run_ends(blocks, streams[suffix], at_start=suffix == ".ssa")
    return blocks


def write_reference(
    streams: Streams, chunks: Iterable[Bytes], catalog: Catalog, budget: Budget | None = None
) -> None:
    """Write the text with a record for each strand, and each pair's end and colour."""
    names = chain.from_iterable(name_blocks(catalog, budget))
    headers = (f">{name}{strand}\n".encode() for name in names for strand in ("", "_rev_comp"))
    fasta, ending = streams[""], SEPARATOR + b"\n"
    fasta.write(next(headers))
    for chunk in chunks:
        start = 0
        for end in np.flatnonzero(chunk == NEWLINE).tolist():
            fasta.write(chunk.data[start:end])
            fasta.write(ending + next(headers, b""))
            start = end + 1
        fasta.write(chunk.data[start:])
    _write_lines(streams[".doc_offsets"], catalog.record_offsets()[1:])
    if streams.keys() >= set(COLOURS):
        _write_colours(streams, catalog, budget)


def _write_colours(streams: Streams, catalog: Catalog, budget: Budget | None) -> None:
    """A colour for each genome, from 1, since Movi prints 0 for a read that has none."""
    if any(group.basis is Basis.RECORD for group in catalog.records.groups):
        reserve_names(catalog, budget)
    genomes, places = catalog.records.genomes()
    if len(genomes) > MOST_COLOURS:
        log.warning(
            "there are %s genomes, but Movi's --color can tell only %s apart; "
            "give genomes the same number in ref.fa.doc_ids to group them",
            f"{len(genomes):,}", f"{MOST_COLOURS:,}",
        )  # fmt: skip
    _write_lines(streams[".doc_ids"], places + 1)
    lines = (f"{colour}\t{genome}\n".encode() for colour, genome in enumerate(genomes, 1))
    streams[".doc_names"].writelines(lines)


def _write_lines(stream: BinaryIO, numbers: Ints) -> None:
    for begin in range(0, len(numbers), _LINES_AT_ONCE):
        block = numbers[begin : begin + _LINES_AT_ONCE].tolist()
        stream.write("".join(f"{number}\n" for number in block).encode())
