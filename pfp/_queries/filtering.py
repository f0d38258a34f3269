"""Splitting reads by whether they match an index."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pfp._base.errors import UsageError
from pfp._base.types import Ints, StrPath
from pfp._reads import mates
from pfp._reads.batches import Reads
from pfp._reads.files import Purpose, ReadFile, open_reads
from pfp._reads.pipes import read_together
from pfp._reads.sam import SamRecords
from pfp._reads.writing import ReadWriter, open_destinations, read_writer
from pfp._search.searcher import Searcher
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)
MIN_LENGTH, MIN_COVERED = 31, 0.0


@dataclass(frozen=True, kw_only=True)
class Filter:
    index: StrPath
    reads: Sequence[StrPath]  # one file, or two of mates
    matched: Sequence[StrPath] = ()
    unmatched: Sequence[StrPath] = ()
    min_length: int = MIN_LENGTH
    min_covered: float = MIN_COVERED
    interleaved: bool = False
    checks_names: bool = True
    reference: StrPath | None = None  # for CRAM
    threads: int = 1
    stats: StrPath | None = None

    def __post_init__(self) -> None:
        if not (self.matched or self.unmatched):
            raise UsageError("name an output with --matched or --unmatched")
        if self.interleaved and len(self.reads) > 1:
            raise UsageError("--interleaved takes one file of READS, which holds the mates too")
        counts, wanted = [1], "one file without MATES or --interleaved"
        if self.interleaved:
            counts, wanted = [1, 2], "one file, or two to part the mates"
        elif len(self.reads) == 2:
            counts, wanted = [2], "two files for pairs, which come in two or with --interleaved"
        for flag, paths in (("--matched", self.matched), ("--unmatched", self.unmatched)):
            if paths and len(paths) not in counts:
                raise UsageError(f"{flag} takes {wanted}")
        if len({os.path.realpath(path) for path in self.reads}) < len(self.reads):
            raise UsageError(f"{self.reads[0]} is given as its own mates")
        if not 0 <= self.min_covered <= 1:
            raise UsageError(f"--min-covered is {self.min_covered}, not a share from 0 to 1")


class _Selection(NamedTuple):
    """Which reads go to an output."""

    is_matched: bool
    file: int  # of the inputs
    mate: int | None  # 0 or 1, if it gets every other read of that file

    def wanted(self, matches: Ints) -> Ints:
        wanted = matches == self.is_matched
        if self.mate is not None:
            wanted[1 - self.mate :: 2] = False
        return wanted


def filter_reads(job: Filter, stats: Stats) -> None:
    groups = job.matched, job.unmatched
    inputs = [job.index, *job.reads, *filter(None, [job.reference])]
    with ExitStack() as stack:
        destinations, report = stack.enter_context(open_destinations(groups, job.stats, inputs))
        with stats.phase("load"):
            searcher = Searcher.read(job.index)
            searcher.letters.require_both_strands()
        purpose: Purpose = "copy pairs" if job.interleaved else "copy"
        paths = stack.enter_context(read_together(job.reads))
        files = [stack.enter_context(open_reads(path, purpose, job.reference)) for path in paths]
        outputs = [
            (chosen, stack.enter_context(read_writer(destination, files[chosen.file], job.threads)))
            for chosen, destination in zip(_selections(job), destinations, strict=True)
        ]
        with stats.phase("search"):
            total, matched = _split(searcher, _batches(files, job), outputs, job)
        unit = "pairs" if job.interleaved or len(files) == 2 else "reads"
        stats.facts.update({"threads": job.threads, unit: total})
        stats.facts.update(matched=matched, unmatched=total - matched)
        stats.write(report)
    share = matched / (total or 1)
    log.info(f"{total:,} {unit}: {matched:,} matched ({share:.2%}), {total - matched:,} unmatched")


def _selections(job: Filter) -> Iterator[_Selection]:
    for paths, is_matched in ((job.matched, True), (job.unmatched, False)):
        for place in range(len(paths)):
            if job.interleaved and len(paths) == 2:
                yield _Selection(is_matched, file=0, mate=place)
            else:
                yield _Selection(is_matched, file=place, mate=None)


def _batches(files: list[ReadFile], job: Filter) -> Iterator[list[Reads]]:
    if len(files) == 2:
        return mates.side_by_side(*files, checks_names=job.checks_names)
    if job.interleaved:
        return mates.interleaved(files[0], checks_names=job.checks_names)
    return mates.single(files[0])


def _split(
    searcher: Searcher,
    batches: Iterator[list[Reads]],
    outputs: list[tuple[_Selection, ReadWriter]],
    job: Filter,
) -> tuple[int, int]:
    """Write every read where it belongs. Returns how many reads or pairs there are, and match."""

    def prepare(batch: list[Reads]) -> tuple[Ints, list[Any]]:
        matches = _with_mates([_matches(searcher, reads, job) for reads in batch], batch[0], job)
        parts = [
            writer.prepare(batch[chosen.file].originals, chosen.wanted(matches))
            for chosen, writer in outputs
        ]
        return matches[:: 1 + job.interleaved], parts

    total = matched = 0
    with progress("Filtering") as advance:
        for matches, parts in ordered_map(prepare, batches, job.threads):
            for (_, writer), part in zip(outputs, parts, strict=True):
                writer.write(part)
            total, matched = total + len(matches), matched + int(matches.sum())
            advance(len(matches))
    return total, matched


def _matches(searcher: Searcher, reads: Reads, job: Filter) -> Ints:
    if not job.min_covered:
        return searcher.have_matches(reads.symbols, reads.offsets, job.min_length)
    query = reads.symbols, reads.offsets, job.min_length, 1
    mems = searcher.mems(*query, called_only=True, threads=job.threads)
    covered = mems.covered()
    return covered / np.maximum(mems.lengths, 1) >= job.min_covered


def _with_mates(by_file: list[Ints], reads: Reads, job: Filter) -> Ints:
    """For each read of a file, whether it or its mate matches."""
    matches = np.any(by_file, axis=0)
    if job.interleaved:
        return matches.reshape(-1, 2).any(axis=1).repeat(2)
    if len(by_file) == 1 and isinstance(reads.originals, SamRecords):
        return np.isin(reads.originals.templates, reads.originals.templates[matches])
    return matches
