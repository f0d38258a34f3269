"""Answering a file of patterns, a batch at a time."""

import logging
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np

from pfp._base.types import StrPath
from pfp._formats.container import Stored
from pfp._formats.run_files import RunFile
from pfp._index.bed import bed_lines, pack_names
from pfp._index.search import Matches
from pfp._index.searcher import Hits, Searcher
from pfp._sources import PatternBatch, read_patterns
from pfp._system.output import open_outputs
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)
_BATCH = 4096


@dataclass(frozen=True, kw_only=True)
class Query:
    index: StrPath
    patterns: StrPath
    output: StrPath
    stats: StrPath | None
    both_strands: bool
    threads: int


class _Answer(NamedTuple):
    batch: PatternBatch
    matches: Matches
    seconds: float


def open_index(path: StrPath) -> Searcher:
    return Searcher(RunFile(Stored.read(path, "index")))


def count_patterns(query: Query, stats: Stats) -> None:
    with _answering(query, stats) as (searcher, stream):
        for batch, matches in _search(searcher, query, stats):
            counts = matches.counts.sum(axis=1).tolist()
            stream.write(
                b"".join(b"%b\t%d\n" % row for row in zip(batch.names, counts, strict=True))
            )


def locate_patterns(query: Query, max_hits: int | None, stats: Stats) -> None:
    with _answering(query, stats) as (searcher, stream):
        with stats.phase("load"):
            searcher.prepare_to_locate()
            records = pack_names([name.encode() for name in searcher.names])
        cut: list[bytes] = []
        for batch, matches in _search(searcher, query, stats):
            names, lengths = pack_names(batch.names), np.diff(batch.offsets)
            parts = searcher.hits(matches, lengths, max_hits, query.threads)
            for hits in _timed(parts, stats):
                for lines in bed_lines(hits, records, names, lengths):
                    stream.write(lines.data)
            if max_hits is not None:
                cut += (
                    batch.names[at] for at in np.flatnonzero(matches.counts.sum(axis=1) > max_hits)
                )
        if cut:
            log.warning(
                "warning: --max-hits %d cut the hits of %s pattern%s, the first being %s",
                max_hits, f"{len(cut):,}", "s" * (len(cut) > 1), cut[0].decode(errors="replace"),
            )  # fmt: skip


@contextmanager
def _answering(query: Query, stats: Stats) -> Iterator[tuple[Searcher, BinaryIO]]:
    paths = [query.output, query.stats or os.devnull]
    with open_outputs(paths, [query.index, query.patterns]) as (stream, report):
        with stats.phase("load"):
            searcher = open_index(query.index)
        yield searcher, stream
        stats.write(report)


def _search(
    searcher: Searcher, query: Query, stats: Stats
) -> Iterator[tuple[PatternBatch, Matches]]:
    def answer(batch: PatternBatch) -> _Answer:
        started = time.perf_counter()
        matches = searcher.search(batch.symbols, batch.offsets, query.both_strands)
        return _Answer(batch, matches, time.perf_counter() - started)

    stats.facts.update(threads=query.threads, patterns=0, hits=0)
    stats.add_time("search", 0)
    is_sequences = searcher.bwt.catalog.options.format == "sequences"
    batches = read_patterns(query.patterns, _BATCH, trim=is_sequences)
    for batch, matches, seconds in ordered_map(answer, batches, query.threads):
        stats.add_time("search", seconds)
        stats.facts["patterns"] += len(batch.names)
        stats.facts["hits"] += int(matches.counts.sum())
        yield batch, matches


def _timed(parts: Iterable[Hits], stats: Stats) -> Iterator[Hits]:
    started = time.perf_counter()
    for part in parts:
        stats.add_time("search", time.perf_counter() - started)
        yield part
        started = time.perf_counter()
