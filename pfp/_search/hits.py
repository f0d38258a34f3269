"""From matching rows to hits in records, in order and in bounded memory."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfp._base.arrays import equal_shares, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._index.buckets import Pairs, in_order
from pfp._index.files import IndexFile
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import kernel
from pfp._search.backward import Matches
from pfp._search.positions import UNKNOWN, Samples, last_positions, positions_above
from pfp._system.threads import ordered_map

_HITS_AT_ONCE = 1 << 15
_MOVES_A_HIT = 4


class Found(NamedTuple):
    """Matches with a row a pattern, and a column for each encoding and strand that was searched."""

    matches: Matches
    lengths: Ints
    strands: int = 1  # if 2, every other column is of the reverse strand

    def counts(self) -> Ints:
        return self.matches.counts.sum(axis=1)

    def part(self, begin: int, end: int) -> "Found":
        matches = Matches(*(column[begin:end] for column in self.matches))
        return Found(matches, self.lengths[begin:end], self.strands)


class Places(NamedTuple):
    """One entry a hit in each array, by pattern and then along the text."""

    pattern: NDArray[np.int64]  # its place among the patterns
    record: NDArray[np.int64]  # its place in `Index.names`
    start: NDArray[np.int64]  # from 0, on the forward strand
    reverse: NDArray[np.bool_]  # whether it is on the reverse strand


def empty_places(count: int) -> Places:
    pattern, record, start = np.empty((3, count), np.int64)
    return Places(pattern, record, start, np.empty(count, np.bool_))


class Locator:
    def __init__(self, index: IndexFile) -> None:
        if not index.can_locate:
            raise PfpError(
                f"{index.stored.name}: this index can only count; build it with --locate to locate"
            )
        self._index, self._ranks = index, index.ranks
        self._samples = Samples(index.steps("marks"), index.steps("phi"), index.distance)
        self._offsets = index.catalog.record_offsets()
        self._lengths = np.frombuffer(index.catalog.records.lengths, np.int64)
        # A pattern's number, a position and a strand are sorted as one integer.
        self._shift = index.catalog.n.bit_length() + 1

    def places(self, found: Found, max_hits: int | None, threads: int) -> Iterator[Places]:
        """All hits, or any `max_hits` of each pattern's, some at a time."""
        if max_hits is not None:
            capped = np.minimum(found.matches.counts.cumsum(axis=1), max_hits)
            counts = np.diff(capped, axis=1, prepend=0)
            found = found._replace(matches=found.matches._replace(counts=counts))
        totals = offsets_of(found.counts())
        is_frequent = np.diff(totals) > _HITS_AT_ONCE
        frequent = np.flatnonzero(is_frequent)
        shares = equal_shares(totals, min(int(totals[-1]) // _HITS_AT_ONCE + 1, len(totals)))
        labelled = range(0, len(is_frequent), 1 << (63 - self._shift))
        bounds = sorted({*shares, *labelled, *frequent.tolist(), *(frequent + 1).tolist()})
        for is_alone, spans in groupby(pairwise(bounds), lambda span: is_frequent[span[0]]):
            if is_alone:
                for pattern, _ in spans:
                    yield from self._of_frequent(found, pattern)
            else:
                yield from ordered_map(lambda span: self._of_rare(found, *span), spans, threads)

    def _of_rare(self, found: Found, low: int, high: int) -> Places:
        matches = Matches(*(column[low:high].ravel() for column in found.matches))
        known = last_positions(self._ranks, self._samples, matches)
        positions = self._positions(matches.bottoms - 1, known, matches.counts)
        offsets, labels = offsets_of(matches.counts), np.empty_like(positions)
        columns, cursors = found.matches.counts.shape[1], np.zeros(len(labels) + 1, np.int64)
        layout = columns, found.strands, self._shift, self._ranks.rows
        if not _label_in_order(positions, offsets, *layout, cursors, labels):
            labels.sort()
        return self._placed(labels, low, found.lengths)

    def _of_frequent(self, found: Found, pattern: int) -> Iterator[Places]:
        matches = Matches(*(column[pattern] for column in found.matches))

        def unordered() -> Iterator[Pairs]:
            lasts = last_positions(self._ranks, self._samples, matches)
            for column, (count, bottom) in enumerate(zip(*matches[:2], strict=True)):
                known = lasts[column : column + 1]
                for done in range(0, count, _HITS_AT_ONCE):
                    # One row too many, which starts the next batch.
                    size = np.array([min(_HITS_AT_ONCE + 1, count - done)])
                    positions = self._positions(np.array([bottom - 1 - done]), known, size)
                    known, labels = positions[-1:], positions[:_HITS_AT_ONCE] << 1
                    yield labels | column % found.strands, labels

        for labels, _ in in_order(unordered(), (1 << self._shift) - 1):
            yield self._placed(labels, pattern, found.lengths)

    def _positions(self, rows: Ints, known: Ints, counts: Ints) -> Ints:
        positions = positions_above(self._ranks, self._samples, rows, known, counts)
        self._index.stored.require_unchanged()
        self._index.stored.require(positions.min(initial=0) != UNKNOWN, "its samples are wrong")
        return positions

    def _placed(self, labels: Ints, first_pattern: int, lengths: Ints) -> Places:
        places, options = empty_places(len(labels)), self._index.catalog.options
        _place(labels, self._shift, first_pattern, self._offsets, places)
        if options.reverse_complements:
            _fold_strands(places, self._lengths, lengths, int(options.separators))
        return places


@kernel
def _label_in_order(
    positions: Ints,
    offsets: Ints,
    columns: int,
    strands: int,
    shift: int,
    rows: int,
    cursors: Ints,
    labels: Ints,
) -> bool:
    """Join each hit's pattern, position and strand into a label, and try to sort the labels.

    A pattern's hits are mostly spread over the text, so each is put where its position suggests,
    and insertion mends the rest. If they crowd together, this gives up and says so.
    """
    for is_placing in (False, True):
        for column in range(len(offsets) - 1):
            begin, end = (
                offsets[column - column % columns],
                offsets[column - column % columns + columns],
            )
            label, scale = (column // columns) << shift | column % strands, (end - begin) / rows
            for position in positions[offsets[column] : offsets[column + 1]]:
                slot = np.uint64(min(begin + signed(position * scale), end - 1))
                if is_placing:
                    cursors[slot] -= 1
                    labels[np.uint64(cursors[slot])] = position << 1 | label
                else:
                    cursors[slot] += 1
        for index in range(0 if is_placing else len(labels)):
            cursors[index + 1] += cursors[index]
    moves = 0
    for index, label in enumerate(labels):
        while index and labels[np.uint64(index - 1)] > label:
            labels[np.uint64(index)] = labels[np.uint64(index - 1)]
            index, moves = index - 1, moves + 1
        labels[np.uint64(index)] = label
        if moves > _MOVES_A_HIT * len(labels):
            return False
    return True


@kernel
def _place(labelled: Ints, shift: int, first_pattern: int, offsets: Ints, hits: Places) -> None:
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


@kernel
def _fold_strands(hits: Places, records: Ints, patterns: Ints, separator: int) -> None:
    """Turn hits in a record's reverse complement into hits on its reverse strand."""
    for index, start in enumerate(hits.start):
        length = records[hits.record[index]]
        mirrored = max(2 * length + separator - start - patterns[hits.pattern[index]], 0)
        hits.start[index], hits.reverse[index] = (
            mirrored if start >= length else start,
            start >= length,
        )
