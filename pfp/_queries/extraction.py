"""Giving sequence back from an index, as FASTA."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._patterns.bed import read_bed
from pfp._readers.streams import display_name
from pfp._search.searcher import Searcher
from pfp._system.output import open_text_output

_LINE_WIDTH = 60
_PIECE = _LINE_WIDTH << 16  # a chromosome is read in pieces of whole lines
_RANGE = re.compile(r"(.*):(\d[\d,]*)-(\d[\d,]*)")


@dataclass(frozen=True, kw_only=True)
class Extraction:
    index: StrPath
    regions: Sequence[str]
    beds: Sequence[StrPath]
    genomes: Sequence[str]
    flank: int
    output: StrPath
    threads: int


class _Excerpt(NamedTuple):
    header: str
    record: int
    start: int
    end: int
    is_reverse: bool = False


def extract_regions(asked: Extraction) -> None:
    if not (asked.regions or asked.beds or asked.genomes):
        raise UsageError("give a record's NAME, NAME:START-END, --bed FILE or --genome NAME")
    with open_text_output(asked.output, [asked.index, *asked.beds], asked.threads) as stream:
        searcher = Searcher.read(asked.index)
        # Every region is checked before the first is written.
        excerpts = [_of_region(searcher, region, asked.flank) for region in asked.regions]
        excerpts += [item for bed in asked.beds for item in _of_bed(searcher, bed, asked.flank)]
        excerpts += [item for genome in asked.genomes for item in _of_genome(searcher, genome)]
        _write(stream, searcher, excerpts, asked.threads)


def _of_region(searcher: Searcher, region: str, flank: int) -> _Excerpt:
    """A whole name wins, since names such as 20:1000001-4000000 look like ranges."""
    if region in searcher.records or not (found := _RANGE.fullmatch(region)):
        record = searcher.record_named(region)
        return _Excerpt(region, record, 0, int(searcher.lengths[record]))
    first, last = (int(number.replace(",", "")) for number in found.groups()[1:])
    record = searcher.record_named(found[1])
    if first > last:
        raise PfpError(
            f"{region}: the range is reversed; write {found[1]}:{last}-{first}, and for the other "
            "strand use --bed"
        )
    if not first:
        raise PfpError(
            f"{region}: the range is not within {found[1]}, since positions count from 1"
        )
    excerpt = _flanked(searcher, record, first - 1, last, flank)
    return excerpt if flank else excerpt._replace(header=region)


def _of_bed(searcher: Searcher, path: StrPath, flank: int) -> Iterator[_Excerpt]:
    for line in read_bed(path):
        try:
            record = searcher.record_named(line.record)
            excerpt = _flanked(searcher, record, line.start, line.end, flank)
        except PfpError as error:
            raise PfpError(f"{display_name(path)}, line {line.number}: {error}") from None
        header = f"{excerpt.header}{'/rc' * line.is_reverse} {line.name}".rstrip()
        yield excerpt._replace(header=header, is_reverse=line.is_reverse)


def _of_genome(searcher: Searcher, genome: str) -> Iterator[_Excerpt]:
    for record in searcher.records_of(genome).tolist():
        yield _Excerpt(searcher.names[record], record, 0, int(searcher.lengths[record]))


def _flanked(searcher: Searcher, record: int, start: int, end: int, flank: int) -> _Excerpt:
    searcher.require_within(record, start, end)
    start, end = max(start - flank, 0), min(end + flank, int(searcher.lengths[record]))
    return _Excerpt(f"{searcher.names[record]}:{start + 1}-{end}", record, start, end)


def _write(stream: BinaryIO, searcher: Searcher, excerpts: list[_Excerpt], threads: int) -> None:
    pieces = [piece for excerpt in excerpts for piece in _pieces(excerpt)]
    records, starts, ends, reverse = np.array([p[1:] for p in pieces], np.int64).reshape(-1, 4).T
    sequences = searcher.extract_many(records, starts, ends, reverse, threads)
    for piece, sequence in zip(pieces, sequences, strict=True):
        stream.write(os.fsencode(piece.header) + _wrapped(sequence))


def _pieces(excerpt: _Excerpt) -> Iterator[_Excerpt]:
    """In the order of writing. The first one's header is the whole line, and the others' empty."""
    header, record, start, end, is_reverse = excerpt
    for done in range(0, max(end - start, 1), _PIECE):
        size = min(end - start - done, _PIECE)
        low = end - done - size if is_reverse else start + done
        yield _Excerpt("" if done else f">{header}\n", record, low, low + size, is_reverse)


def _wrapped(sequence: bytes) -> bytes:
    lines = [sequence[at : at + _LINE_WIDTH] for at in range(0, len(sequence), _LINE_WIDTH)]
    return b"\n".join([*lines, b""])
