"""The one reader of reads, for `mem` and `filter`."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from typing import Any, Literal, NamedTuple

import numpy as np

from pfp._base.arrays import joined
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, StrPath
from pfp._patterns.cleaning import clean_pattern
from pfp._patterns.patterns import read_patterns
from pfp._readers.decoding import decoded_head
from pfp._readers.detect import Kind, refuse_impostor, sequence_kind
from pfp._readers.sequences import SEQUENCE_SYMBOLS
from pfp._readers.streams import OpenFile, Stream
from pfp._reads import batches
from pfp._reads.batches import Reads, split
from pfp._reads.sam import SamFile, sam_kind
from pfp._reads.texts import text_reads

Purpose = Literal["search", "search lines", "copy", "copy pairs"]
_A, _Z = b"AZ"
_CHECKED_AT_ONCE = 1 << 22


class ReadFile(NamedTuple):
    label: str
    batches: Iterator[Reads]  # none is empty
    sam_header: Any = None  # pysam's, if it is SAM, BAM or CRAM


@contextmanager
def open_reads(
    path: StrPath, purpose: Purpose, reference: StrPath | None = None
) -> Iterator[ReadFile]:
    """Open FASTQ, FASTA, SAM, BAM, CRAM or one read a line.

    For a search, any file of patterns will do as well. "search lines" takes every line for a read.
    For copying, the reads come with their `originals`, and "copy pairs" keeps neighbours together.
    """
    stream = Stream(path)
    multiple, all_lines = 1 + (purpose == "copy pairs"), purpose == "search lines"
    if not all_lines and (sam := sam_kind(stream)):
        with closing(SamFile(stream, sam, reference)) as file:
            yield ReadFile(
                stream.label, _checked(file.batches(multiple), stream.label), file.header
            )
        return
    with stream:
        kind = Kind.TEXT if all_lines else sequence_kind(stream) or Kind.TEXT
        if purpose == "search" and kind not in (Kind.FASTQ, Kind.FASTA):
            yield ReadFile(stream.label, _patterns(stream))
            return
        if kind not in (Kind.FASTQ, Kind.FASTA, Kind.TEXT):
            raise PfpError(
                f"{stream.label}: it is {kind.value}; "
                "reads are FASTQ, FASTA, SAM, BAM, CRAM or one a line"
            )
        if kind is Kind.TEXT and decoded_head(stream) and not all_lines:
            refuse_impostor(stream)
        reads = text_reads(stream, kind, multiple=multiple, blank_lines_count=all_lines)
        yield ReadFile(stream.label, _checked(reads, stream.label, cleans=kind is not Kind.FASTQ))


def _patterns(stream: Stream) -> Iterator[Reads]:
    file = OpenFile.of(stream.label, stream.read)
    for batch in read_patterns(file, batches.BATCH_READS, sequences=True, own_names=True):
        yield Reads(batch.symbols, batch.offsets, *joined(batch.names))


def _checked(reads: Iterable[Reads], label: str, *, cleans: bool = False) -> Iterator[Reads]:
    """Refuse what is no sequence. If it `cleans`, notation such as 5'- is dropped first."""
    done = 0
    for batch in reads:
        stray = _first_stray(batch.symbols)
        if stray >= 0 and cleans:
            symbols, offsets = joined(list(map(clean_pattern, split(batch.symbols, batch.offsets))))
            batch, stray = batch._replace(symbols=symbols, offsets=offsets), _first_stray(symbols)
        if stray >= 0:
            read = int(np.searchsorted(batch.offsets, stray, "right")) - 1
            named = f" (its name is {name!r})" if (name := batch.name(read)) else ""
            raise PfpError(
                f"{label}: read {done + read + 1:,} has something else than letters in its "
                f"sequence: {chr(batch.symbols[stray])!a}{named}"
            )
        done += batch.size
        yield batch


def _first_stray(symbols: Bytes) -> int:
    for begin in range(0, len(symbols), _CHECKED_AT_ONCE):
        part = symbols[begin : begin + _CHECKED_AT_ONCE]
        if part.min() >= _A and part.max() <= _Z:
            continue
        if strays := (text := part.tobytes()).translate(None, SEQUENCE_SYMBOLS):
            return begin + text.index(strays[0])
    return -1
