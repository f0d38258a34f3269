"""`pfp align` from files to files: TSV or PAF, and the alleles as FASTA."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pfp._base.cells import as_cell
from pfp._base.types import Ints, StrPath
from pfp._model.genomes import without_endings
from pfp._patterns.patterns import read_patterns
from pfp._queries.alignment import BATCH_SYMBOLS, AlignmentJob, AlignOptions, QueryBatch
from pfp._queries.alignment_tables import Columns, QueryHits
from pfp._search.searcher import Searcher
from pfp._system.output import open_text_outputs
from pfp._system.stats import Stats

_USERS_TEXT = ("query", "genome", "record")
_PAF_LINE = "%s\t" * 11 + "255\tNM:i:%d\tAS:i:%d\tal:Z:%s\tcg:Z:%s\n"
_LINES_AT_ONCE = 1 << 14


@dataclass(frozen=True, kw_only=True)
class AlignmentFiles:
    index: StrPath
    queries: Sequence[StrPath]
    output: StrPath
    fasta: StrPath | None
    stats: StrPath | None


def print_alignments(files: AlignmentFiles, options: AlignOptions, stats: Stats) -> None:
    """As PAF if the options ask for CIGARs."""
    paths = [files.output, files.fasta or os.devnull, files.stats or os.devnull]
    inputs = [files.index, *files.queries]
    with open_text_outputs(paths, inputs, options.threads) as (stream, fasta, report):
        with stats.phase("load"):
            job = AlignmentJob(Searcher.read(files.index), options)
        if not options.cigars:
            stream.write("\t".join(next(job.rows(job.no_hits()))).encode() + b"\n")
        stats.facts.update(threads=options.threads, queries=0, hits=0)
        written: set[str] = set()
        with stats.phase("search"):
            for found in job.hits(_batches(files.queries, job.batch_size)):
                stats.facts["queries"] += len(found.labels)
                stats.facts["hits"] += len(found.hits.entries)
                if options.cigars:
                    _write_lines(stream, _PAF_LINE, job.tables.as_paf(found))
                else:
                    for columns in job.rows(found):
                        _write_table(stream, columns)
                if files.fasta:
                    _write_alleles(fasta, found, written)
        stats.write(report)


def _batches(paths: Sequence[StrPath], size: int) -> Iterator[QueryBatch]:
    """Queries without names of their own are called seq1, seq2 and so on, through all files."""
    numbers = count(1)
    for place, path in enumerate(paths):
        name = "stdin" if path == "-" else without_endings(Path(path).name)
        for batch in read_patterns(
            path, size, sequences=True, batch_symbols=BATCH_SYMBOLS, own_names=True
        ):
            labels = [
                own.decode(errors="surrogateescape") or f"seq{number}"
                for own, number in zip(batch.names, numbers, strict=False)
            ]
            yield QueryBatch((place, name), labels, batch.symbols, batch.offsets)


def _write_table(stream: BinaryIO, columns: Columns) -> None:
    cell = np.frompyfunc(cache(as_cell), 1, 1)
    shown: Columns = {
        name: np.asarray(cell(columns[name])) for name in _USERS_TEXT if name in columns
    }
    shown |= {name: _short_of_whole(columns[name]) for name in ("identity", "coverage")}
    if "differences" in columns:
        shown["differences"] = np.where(columns["differences"] == "", ".", columns["differences"])
    line = "\t".join("%.2f" if column.dtype.kind == "f" else "%s" for column in columns.values())
    _write_lines(stream, line + "\n", columns | shown)


def _short_of_whole(percentages: Ints) -> Ints:
    """So that 100.00 is printed only when nothing is amiss."""
    return np.where(percentages < 100, np.minimum(percentages, 99.99), 100.0)


def _write_lines(stream: BinaryIO, line: str, columns: Columns) -> None:
    for first in range(0, len(columns["query"]), _LINES_AT_ONCE):
        parts = (column[first : first + _LINES_AT_ONCE].tolist() for column in columns.values())
        lines = "".join(map(line.__mod__, zip(*parts, strict=True)))
        stream.write(lines.encode(errors="surrogateescape"))


def _write_alleles(stream: BinaryIO, found: QueryHits, written: set[str]) -> None:
    """Each once, described by the first query that has it."""
    column = found.hits.column
    for query, allele, sequence in zip(*map(column, ("query", "allele", "sequence")), strict=True):
        if allele not in written:
            written.add(allele)
            record = f">{allele} {found.labels[query]}\n{sequence}\n"
            stream.write(record.encode(errors="surrogateescape"))
