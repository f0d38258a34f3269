"""Queries on an index, in terms of records, genomes and strands."""

import logging
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._index.checkpoints import read_ranges
from pfp._index.files import IndexFile
from pfp._search.backward import Matches, search
from pfp._search.hits import Found, Locator
from pfp._search.letters import Letters
from pfp._search.long_queries import find_mems_in_pieces
from pfp._search.mems import Mems, find_mems

log = logging.getLogger(__name__)
_CELLS_AT_ONCE = 1 << 18


class Searcher:
    """Any number of threads can query one."""

    def __init__(self, index: IndexFile) -> None:
        self.index = index.mapped()
        self.letters = Letters(self.index)
        self.lengths = np.frombuffer(index.catalog.records.lengths, np.int64)

    @classmethod
    def read(cls, path: StrPath) -> "Searcher":
        return cls(IndexFile.read(path))

    @cached_property
    def names(self) -> list[str]:
        return self.index.catalog.names()

    @cached_property
    def genomes(self) -> tuple[list[str], Ints]:
        """Their names, and each record's place among them."""
        if not self.index.catalog.records.genomes_recorded:
            log.warning(
                "warning: %s is from a release that did not record genomes, so each PanSN prefix "
                "or else each record counts as one; build it again to group records by their files",
                self.index.stored.name,
            )
        return self.index.catalog.records.genomes()

    @cached_property
    def locator(self) -> Locator:
        return Locator(self.index)

    def warm_up(self, *, locate: bool = False) -> None:
        """Load the kernels, so that a first query is as quick as the rest."""
        found = self.search(np.empty(0, np.uint8), np.zeros(2, np.int64))
        if locate:
            list(self.locator.places(found, None, threads=1))

    def search(
        self, symbols: Bytes, offsets: Ints, *, both_strands: bool = False, locate: bool = False
    ) -> Found:
        """The patterns symbols[offsets[i]:offsets[i + 1]]. With `locate`, ready for the locator."""
        self.index.stored.require_unchanged()
        strands = [self._strand(symbols, offsets, locate)]
        if both_strands and not self.index.catalog.options.reverse_complements:
            mirrored = self.letters.other_strand(symbols), len(symbols) - offsets[::-1]
            strands.append(self._strand(*mirrored, locate)[:, ::-1])
        self.index.stored.require_unchanged()
        fields, patterns, encodings = strands[0].shape
        columns = np.stack(strands, axis=3).reshape(fields, patterns, encodings * len(strands))
        return Found(Matches(*columns), np.diff(offsets), len(strands))

    def _strand(self, symbols: Bytes, offsets: Ints, locate: bool) -> Ints:
        """By field of `Matches`, pattern and encoding."""
        symbols, offsets = _for_kernels(symbols, offsets)
        encodings = [
            np.array(search(self.index.ranks, symbols, offsets, table, locate=locate)) * is_new
            for table, is_new in self.letters.encodings(symbols, offsets)
        ]
        return np.stack(encodings, axis=2)

    def mems(
        self,
        symbols: Bytes,
        offsets: Ints,
        min_length: int,
        min_count: int,
        *,
        locate: bool = False,
        called_only: bool = False,
        threads: int = 1,
    ) -> Mems:
        """With `called_only`, no match includes an N or another code for several bases."""
        self.index.stored.require_unchanged()
        tables = self.letters.for_called_bases if called_only else self.letters.for_reads
        queries = *_for_kernels(symbols, offsets), tables, min_length, min_count
        mems = find_mems_in_pieces(self.index.ranks, *queries, locate=locate, threads=threads)
        self.index.stored.require_unchanged()
        return mems

    def have_matches(self, symbols: Bytes, offsets: Ints, min_length: int) -> Ints:
        """Whether each query has a match of so many called bases. The first ends its search."""
        self.index.stored.require_unchanged()
        queries = *_for_kernels(symbols, offsets), self.letters.for_called_bases, min_length, 1
        mems = find_mems(self.index.ranks, *queries, locate=False, first_only=True)
        self.index.stored.require_unchanged()
        return mems.covered() > 0

    def presence(self, found: Found, threads: int) -> Iterator[Ints]:
        """The counts by pattern and genome, some patterns at a time."""
        names, genome_of = self.genomes
        step = max(_CELLS_AT_ONCE // len(names), 1)
        for begin in range(0, len(found.lengths), step):
            part = found.part(begin, begin + step)
            counts = np.zeros((len(part.lengths), len(names)), np.int64)
            for hits in self.locator.places(part, None, threads):
                np.add.at(counts.ravel(), hits.pattern * len(names) + genome_of[hits.record], 1)
            yield counts

    @cached_property
    def records(self) -> dict[str, int]:
        return {name: record for record, name in enumerate(self.names)}

    def record_named(self, name: str) -> int:
        if name not in self.records:
            raise self._unknown("record", name, self.names)
        return self.records[name]

    def records_of(self, genome: str) -> Ints:
        names, of_record = self.genomes
        if genome not in names:
            raise self._unknown("genome", genome, names)
        return np.flatnonzero(of_record == names.index(genome))

    def _unknown(self, kind: str, name: str, names: list[str]) -> PfpError:
        known = ", ".join(names[:3]) + (", ..." if len(names) > 3 else "")
        return PfpError(f"{self.index.stored.name}: no {kind} is named {name!r}; it has {known}")

    def require_within(self, record: int, start: int, end: int) -> None:
        if not 0 <= start <= end <= self.lengths[record]:
            raise PfpError(
                f"{self.index.stored.name}: the range is {'reversed, so ' * (start > end)}"
                f"not within {self.names[record]}, which has {self.lengths[record]:,} symbols"
            )

    def extract(self, record: int, start: int, end: int, threads: int = 1) -> Iterator[Bytes]:
        """A range of a record, counted from 0 and without its end, in chunks."""
        self.require_within(record, start, end)
        return self._read(np.array([record]), np.array([start]), np.array([end]), threads)

    def extract_many(
        self,
        records: Ints,
        starts: Ints,
        ends: Ints,
        reverse: Ints | None = None,
        threads: int = 1,
    ) -> Iterator[bytes]:
        """The symbols of each range, or where `reverse` is true those of its other strand.

        Ranges may come in any order. Near ones share a walk, so ask for all in one call.
        """
        records, starts, ends = (np.asarray(part, np.int64) for part in (records, starts, ends))
        is_outside = (starts < 0) | (starts > ends) | (ends > self.lengths[records])
        for first in np.flatnonzero(is_outside)[:1]:
            self.require_within(records[first], starts[first], ends[first])
        sequences = _cut(self._read(records, starts, ends, threads), (ends - starts).tolist())
        if reverse is None or not np.any(reverse):
            return sequences
        self.letters.require_other_strand()
        return (
            self.letters.stored_other_strand(sequence) if is_reverse else sequence
            for sequence, is_reverse in zip(sequences, reverse, strict=True)
        )

    @cached_property
    def _offsets(self) -> Ints:
        return self.index.catalog.record_offsets()

    def _read(self, records: Ints, starts: Ints, ends: Ints, threads: int) -> Iterator[Bytes]:
        index, offsets = self.index, self._offsets[records]
        index.stored.require_unchanged()
        ranges = offsets + starts, offsets + ends
        for chunk in read_ranges(index.ranks, index.checkpoints, *ranges, threads):
            index.stored.require_unchanged()
            yield chunk


def _cut(chunks: Iterator[Bytes], lengths: list[int]) -> Iterator[bytes]:
    """The chunks' symbols as consecutive strings of these lengths."""
    unread = memoryview(b"")
    for missing in lengths:
        pieces = []
        while missing > len(unread):
            pieces.append(unread)
            missing, unread = missing - len(unread), next(chunks).data
        yield b"".join([*pieces, unread[:missing]])
        unread = unread[missing:]


def _for_kernels(symbols: Bytes, offsets: Ints) -> tuple[Bytes, Ints]:
    """Of one type, so that each kernel is compiled once."""
    symbols = np.ascontiguousarray(symbols).view()
    symbols.flags.writeable = False
    return symbols, np.require(offsets, np.int64, ["C", "W"])
