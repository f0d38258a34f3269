"""Answering a file of patterns, a batch at a time."""

import logging
import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice, product
from typing import BinaryIO

import numpy as np

from pfp._base.cells import as_cell
from pfp._base.types import Bytes, StrPath
from pfp._patterns.patterns import PatternBatch, read_patterns
from pfp._queries.cautions import Cautions
from pfp._queries.lines import Names, bed_lines, join_names, number_lines
from pfp._search.hits import Found, Places
from pfp._search.searcher import Searcher
from pfp._system.output import open_text_outputs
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


def count_patterns(query: Query, stats: Stats) -> None:
    with _answering(query, stats, locate=False) as (_, answers, stream):
        for batch, found in answers:
            every = np.arange(len(batch.names))
            write_lines(
                stream, number_lines(join_names(batch.names), every, found.counts()[:, None])
            )


def locate_patterns(query: Query, max_hits: int | None, stats: Stats) -> None:
    with _answering(query, stats, locate=True) as (searcher, answers, stream):
        with stats.phase("load"):
            records = record_names(searcher)
        cut, first_cut = 0, b""
        for batch, found in answers:
            names = join_names(batch.names)
            for hits in _timed(searcher.locator.places(found, max_hits, query.threads), stats):
                write_lines(stream, bed_lines(hits, records, names, found.lengths))
            if max_hits is not None and len(over := np.flatnonzero(found.counts() > max_hits)):
                cut, first_cut = cut + len(over), first_cut if cut else batch.names[over[0]]
        if cut:
            log.warning(
                "warning: --max-hits %d cut the hits of %s pattern%s, the first being %s",
                max_hits, f"{cut:,}", "s" * (cut > 1), first_cut.decode(errors="replace"),
            )  # fmt: skip


def tabulate_presence(query: Query, stats: Stats, *, long: bool) -> None:
    with _answering(query, stats, locate=True) as (searcher, answers, stream):
        Cautions(searcher).check_genomes()
        genomes = [_cell(name.encode()) for name in searcher.genomes[0]]
        stream.write(
            b"\t".join([b"pattern", *([b"genome", b"count"] if long else genomes)]) + b"\n"
        )
        for batch, found in answers:
            patterns = map(_cell, batch.names)
            for counts in searcher.presence(found, query.threads):
                names = list(islice(patterns, len(counts)))
                if long:
                    names = [b"%b\t%b" % pair for pair in product(names, genomes)]
                rows = counts.reshape(len(names), -1)
                write_lines(stream, number_lines(join_names(names), np.arange(len(names)), rows))


def _cell(name: bytes) -> bytes:
    return as_cell(name.decode(errors="surrogateescape")).encode(errors="surrogateescape")


def record_names(searcher: Searcher) -> Names:
    return join_names([name.encode() for name in searcher.names])


def write_lines(stream: BinaryIO, lines: Iterable[Bytes]) -> None:
    stream.writelines(chunk.data for chunk in lines)


@contextmanager
def _answering(
    query: Query, stats: Stats, *, locate: bool
) -> Iterator[tuple[Searcher, Iterator[tuple[PatternBatch, Found]], BinaryIO]]:
    paths = [query.output, query.stats or os.devnull]
    with open_text_outputs(paths, [query.index, query.patterns], query.threads) as (stream, report):
        with stats.phase("load"):
            searcher = Searcher.read(query.index)
            searcher.warm_up(locate=locate)
        yield searcher, _search(searcher, query, stats, locate), stream
        stats.write(report)


def _search(
    searcher: Searcher, query: Query, stats: Stats, locate: bool
) -> Iterator[tuple[PatternBatch, Found]]:
    def answer(batch: PatternBatch) -> tuple[PatternBatch, Found, float]:
        started = time.perf_counter()
        found = searcher.search(*batch[1:], both_strands=query.both_strands, locate=locate)
        return batch, found, time.perf_counter() - started

    stats.facts.update(threads=query.threads, patterns=0, hits=0)
    stats.add_time("search", 0)
    batches = read_patterns(query.patterns, _BATCH, sequences=searcher.letters.are_sequences)
    cautions = Cautions(searcher)
    for batch, found, seconds in ordered_map(answer, batches, query.threads):
        cautions.check_patterns(*batch[1:], both_strands=query.both_strands)
        stats.add_time("search", seconds)
        stats.facts["patterns"] += len(batch.names)
        stats.facts["hits"] += int(found.matches.counts.sum())
        yield batch, found


def _timed(parts: Iterable[Places], stats: Stats) -> Iterator[Places]:
    started = time.perf_counter()
    for part in parts:
        stats.add_time("search", time.perf_counter() - started)
        yield part
        started = time.perf_counter()
