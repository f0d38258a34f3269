"""Splitting reads by whether they match an index."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Ints, StrPath
from pfp._patterns.verbatim import ReadFile, Reads, first_unpaired
from pfp._readers.streams import Stream
from pfp._search.searcher import Searcher
from pfp._system.compression import compression_of
from pfp._system.output import open_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)
MIN_LENGTH, MIN_COVERED = 31, 0.0
_BATCH = 8192


@dataclass(frozen=True, kw_only=True)
class Filter:
    index: StrPath
    reads: Sequence[StrPath]  # one file, or two of mates
    matched: Sequence[StrPath] = ()
    unmatched: Sequence[StrPath] = ()
    min_length: int = MIN_LENGTH
    min_covered: float = MIN_COVERED
    threads: int = 1
    stats: StrPath | None = None

    def __post_init__(self) -> None:
        if not (self.matched or self.unmatched):
            raise UsageError("name an output with --matched or --unmatched")
        for flag, paths in (("--matched", self.matched), ("--unmatched", self.unmatched)):
            if paths and len(paths) != len(self.reads):
                wanted = "two files for pairs" if len(self.reads) == 2 else "one file without MATES"
                raise UsageError(f"{flag} takes {wanted}")
        if len({os.path.realpath(path) for path in self.reads}) < len(self.reads):
            raise UsageError(f"{self.reads[0]} is given as its own mates")
        if not 0 <= self.min_covered <= 1:
            raise UsageError(f"--min-covered is {self.min_covered}, not a share from 0 to 1")


def filter_reads(job: Filter, stats: Stats) -> None:
    outputs = [
        (path, mate, is_matched)
        for paths, is_matched in ((job.matched, True), (job.unmatched, False))
        for mate, path in enumerate(paths)
    ]
    paths = [*(path for path, *_ in outputs), job.stats or os.devnull]
    with open_outputs(paths, [job.index, *job.reads]) as (*streams, report), ExitStack() as stack:
        with stats.phase("load"):
            searcher = Searcher.read(job.index)
            searcher.letters.require_both_strands()
        files = [ReadFile(stack.enter_context(Stream(path))) for path in job.reads]

        def split(batch: list[Reads]) -> tuple[Ints, list[Any]]:
            matches = np.any([_matches(searcher, reads, job) for reads in batch], axis=0)
            parts = [
                (batch[mate].chosen(matches == wanted), path) for path, mate, wanted in outputs
            ]
            return matches, [
                compression_of(path).compress(text.data) if len(text) else b""
                for text, path in parts
                for text, path in parts
            ]

        matched = 0
        with stats.phase("search"), progress("Filtering") as advance:
            for matches, parts in ordered_map(split, _batches(files), job.threads):
                for stream, part in zip(streams, parts, strict=True):
                    stream.write(part)
                matched += int(matches.sum())
                advance(len(matches))
        for stream, (path, *_) in zip(streams, outputs, strict=True):
            stream.write(compression_of(path).ending())
        total, unit = files[0].count, "pairs" if len(files) == 2 else "reads"
        stats.facts.update({"threads": job.threads, unit: total})
        stats.facts.update(matched=matched, unmatched=total - matched)
        stats.write(report)
    share = matched / (total or 1)
    log.info(f"{total:,} {unit}: {matched:,} matched ({share:.2%}), {total - matched:,} unmatched")


def _matches(searcher: Searcher, reads: Reads, job: Filter) -> Ints:
    mems = searcher.mems(reads.symbols, reads.offsets, job.min_length, 1)
    covered = mems.covered()
    return (covered > 0) & (covered / np.maximum(mems.lengths, 1) >= job.min_covered)


def _batches(files: list[ReadFile]) -> Iterator[list[Reads]]:
    first, *others = files
    while True:
        batch = [reads := first.take(_BATCH)]
        count = len(reads.names)
        for other in others:
            batch.append(mates := other.take(count or 1, exactly=True))
            if len(mates.names) != count:
                short, long = (other, first) if count else (first, other)
                raise PfpError(
                    f"{short.label} ends after {short.count:,} reads, but {long.label} goes on"
                )
            if (place := first_unpaired(reads, mates)) >= 0:
                number, names = (
                    first.count - count + place + 1,
                    (reads.name(place), mates.name(place)),
                )
                raise PfpError(
                    f"{first.label} and {other.label} do not pair up: "
                    f"read {number:,} is {names[0]} in one and {names[1]} in the other"
                )
        if not count:
            return
        yield batch
