"""Queries on a stored index, in terms of records and strands."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._formats.run_files import RunFile
from pfp._index.samples import Samples, load_samples
from pfp._index.search import Matches, load_lf, search
from pfp._index.walks import TextReader
from pfp._kernels.jit import kernel
from pfp._model.alphabet import reverse_complement
from pfp._system.threads import ordered_map

_HITS_AT_ONCE = 1 << 16


class Hits(NamedTuple):
    """Where patterns occur: one entry a hit in each array, by pattern and then along the text."""

    pattern: NDArray[np.int64]  # its place among the patterns
    record: NDArray[np.int64]  # its place in `Index.names`
    start: NDArray[np.int64]  # from 0, on the forward strand
    reverse: NDArray[np.bool_]  # whether it is on the reverse strand


def empty_hits(count: int) -> Hits:
    pattern, record, start = np.empty((3, count), np.int64)
    return Hits(pattern, record, start, np.empty(count, np.bool_))


class Searcher:
    """Builds each table when a query first needs it. Then any number of threads can query."""

    def __init__(self, bwt: RunFile) -> None:
        self.bwt = bwt
        self.lf = load_lf(bwt)
        self.lengths = np.frombuffer(bwt.catalog.records.lengths, np.int64)
        self._offsets = bwt.catalog.record_offsets()
        self._options = bwt.catalog.options
        self._table = np.arange(256, dtype=np.uint8)
        if self._options.format == "sequences":
            self._table = np.frombuffer(bytearray(self._table).upper(), np.uint8)
            self._table[ord("\n")] = 0
        self.search(
            np.empty(0, np.uint8), np.zeros(1, np.int64), both_strands=False
        )  # load the kernel

    @cached_property
    def names(self) -> list[str]:
        """The records' names. A repeated one gets ~2, ~3 and so on, so that hits stay apart."""
        names = self.bwt.catalog.records.names()
        taken, copies = set(names), Counter[str]()
        for place, name in enumerate(names):
            copies[name] += 1
            if copies[name] > 1:
                while f"{name}~{copies[name]}" in taken:
                    copies[name] += 1
                names[place] = f"{name}~{copies[name]}"
        return names

    @cached_property
    def _samples(self) -> Samples:
        if not self.bwt.has_samples:
            raise PfpError(
                f"{self.bwt.stored.name}: this index can only count; "
                "build it with --locate (in Python, locate=True) to locate"
            )
        return load_samples(self.bwt)

    @cached_property
    def _reader(self) -> TextReader:
        return TextReader(self.bwt, self.lf)

    def search(self, symbols: Bytes, offsets: Ints, both_strands: bool) -> Matches:
        """The patterns' matches, as arrays with a row a pattern and a column a strand searched."""
        symbols, offsets = (
            np.require(symbols, None, ["C", "W"]),
            np.require(offsets, np.int64, ["C", "W"]),
        )
        strands = [search(self.lf, symbols, offsets, self._table)]
        if both_strands and not self._options.reverse_complements:
            mirrored = np.require(reverse_complement(symbols), None, ["C", "W"])
            found = search(self.lf, mirrored, len(symbols) - offsets[::-1], self._table)
            strands.append(Matches(*(column[::-1] for column in found)))
        return Matches(*(np.column_stack(columns) for columns in zip(*strands, strict=True)))

    def prepare_to_locate(self) -> None:
        """Load the samples and the kernels, so that a first query is as quick as the rest."""
        nothing = self.search(np.zeros(1, np.uint8), np.arange(2), both_strands=False)
        list(self.hits(nothing, np.ones(1, np.int64), None, threads=1))

    def hits(
        self, matches: Matches, lengths: Ints, max_hits: int | None, threads: int
    ) -> Iterator[Hits]:
        """The hits of patterns with these lengths, some patterns at a time."""
        samples = self._samples
        counts = matches.counts
        if max_hits is not None:
            counts = np.diff(np.minimum(counts.cumsum(axis=1), max_hits), axis=1, prepend=0)
        totals = offsets_of(counts.sum(axis=1))
        # A pattern's number, a position and a strand are sorted as one integer.
        shift = self.bwt.catalog.n.bit_length() + 1
        by_hits = equal_shares(totals, int(totals[-1]) // _HITS_AT_ONCE + 1)
        bounds = sorted({*by_hits, *range(0, len(counts), 1 << (63 - shift))})

        def hits_between(patterns: tuple[int, int]) -> Hits:
            low, high = patterns
            offsets = offsets_of(counts[low:high].ravel())
            part = Matches(*(column[low:high].ravel() for column in matches))
            found = samples.positions(part, offsets)
            _label(found, offsets, counts.shape[1], shift)
            found.sort()
            hits = empty_hits(len(found))
            _place(found, shift, low, self._offsets, hits)
            return self._fold_strands(hits, lengths) if self._options.reverse_complements else hits

        return ordered_map(hits_between, pairwise(bounds), threads)

    def _fold_strands(self, hits: Hits, lengths: Ints) -> Hits:
        """Turn hits in a record's reverse complement into hits on its reverse strand."""
        length = self.lengths[hits.record]
        reverse = hits.start >= length
        mirrored = 2 * length + self._options.separators - hits.start - lengths[hits.pattern]
        start = np.where(reverse, np.maximum(mirrored, 0), hits.start)
        return hits._replace(start=start, reverse=reverse)

    def record_named(self, name: str) -> int:
        if name not in self.names:
            known = ", ".join(self.names[:3]) + (", ..." if len(self.names) > 3 else "")
            raise PfpError(f"{self.bwt.stored.name}: no record is named {name!r}; it has {known}")
        return self.names.index(name)

    def extract(self, record: int, start: int, end: int) -> Iterator[Bytes]:
        if not 0 <= start <= end <= self.lengths[record]:
            raise PfpError(
                f"{self.bwt.stored.name}: the range is not within {self.names[record]}, "
                f"which has {self.lengths[record]:,} symbols"
            )
        offset = int(self._offsets[record])
        return self._reader.part(offset + start, offset + end)


@kernel
def _label(positions: Ints, offsets: Ints, strands: int, shift: int) -> None:
    for walk in range(len(offsets) - 1):
        label = (walk // strands) << shift | walk % strands
        for index in range(offsets[walk], offsets[walk + 1]):
            positions[index] = positions[index] << 1 | label


@kernel
def _place(labelled: Ints, shift: int, first_pattern: int, offsets: Ints, hits: Hits) -> None:
    records = len(offsets) - 1
    record = 0
    for index, label in enumerate(labelled):
        position = (label & ((1 << shift) - 1)) >> 1
        record += record + 1 < records  # in a collection of like records, most often the next
        if not offsets[record] <= position < offsets[record + 1]:
            record, count = 0, records
            while count > 1:
                half = count >> 1
                record += half * (offsets[record + half] <= position)
                count -= half
        hits.pattern[index] = first_pattern + (label >> shift)
        hits.record[index], hits.start[index] = record, position - offsets[record]
        hits.reverse[index] = label & 1
