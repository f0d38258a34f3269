"""Sorting long suffixes in memory that does not grow with the gaps in them.

A *gap* is a long run of one symbol, such as the Ns of a scaffold. A suffix that starts with SPAN
or more of its symbols is *deep*. Deep suffixes are never stored, since their order follows from
the gaps' own. Of two with the same symbol, one whose gap is followed by a smaller symbol comes
before one whose gap is followed by a larger. Among the first kind the shorter run comes first,
and among the second the longer. Equal runs sort as what follows them does.

The other long suffixes are sorted by induction, in a copy of their phrases where each gap is
shortened to SPAN symbols, a number that compares as its length does, and SPAN - 1 symbols.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import even_blocks, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._bwt import long
from pfp._bwt.induced import suffix_array
from pfp._bwt.trie import Trie, owned_end
from pfp._kernels.bisection import piece_at
from pfp._kernels.intrinsics import byte_swap, signed, store_word
from pfp._kernels.jit import kernel
from pfp._kernels.symbols import Symbols, read, symbol_at, symbols_at, word_at
from pfp._parse.model import Dictionary

_LEAST_SPAN = 128
_NUMBER = 8  # bytes
_LONGEST = 1 << 62


class _Pieces(NamedTuple):
    """The long phrases, cut so that each piece ends with its phrase or with a gap's deep part."""

    phrases: Ints
    starts: Ints
    stops: Ints  # where the deep suffixes begin to start
    ends: Ints  # and where they stop to
    offsets: Ints  # of the pieces in the shortened copy
    span: int


class _Deep:
    """The deep suffixes of gaps with one symbol and of one kind. Step s of a gap is a position."""

    def __init__(self, begins: Ints, ends: Ints, origins: Ints, *, is_rising: bool) -> None:
        """The gaps come in the order of what follows them, which starts at their `origins`."""
        self._origins, self._sign = origins, 1 if is_rising else -1
        self._lows = begins - origins if is_rising else origins - ends + 1
        self._highs = self._lows + (ends - begins)
        self._steps = np.unique([self._lows, self._highs])  # between two, the same gaps take part
        begun, ended = (
            np.sort(steps).searchsorted(self._steps[:-1], "right")
            for steps in (self._lows, self._highs)
        )
        self._offsets = offsets_of((begun - ended) * np.diff(self._steps))

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def __getitem__(self, part: slice) -> Ints:
        at, end, _ = part.indices(len(self))
        found = [np.empty(0, np.int64)]
        while at < end:
            segment = self._offsets.searchsorted(at, "right") - 1
            step, count = self._steps[segment], min(self._offsets[segment + 1], end) - at
            origins = self._origins[(self._lows <= step) & (step < self._highs)]
            done, skipped = divmod(at - self._offsets[segment], len(origins))
            steps = step + done + np.arange((skipped + count - 1) // len(origins) + 1)
            found.append((origins + self._sign * steps[:, None]).ravel()[skipped:][:count])
            at += count
        return np.concatenate(found)


class LongSuffixes:
    """The sorted long suffixes that a dictionary of bytes owns."""

    def __init__(self, dictionary: Dictionary, trie: Trie) -> None:
        pieces = _pieces_of(dictionary)
        text = np.empty(pieces.offsets[-1], np.uint8)
        _shorten(dictionary.symbols, pieces, text)
        order = suffix_array(text, 256)
        del text
        order = order.astype(np.promote_types(order.dtype, trie.phrases["start"].dtype), copy=False)
        places, ranks = np.zeros((2, len(pieces.starts)), np.int64)
        self.listed = order[: _keep_owned(trie, pieces, long.LONGEST_SHORT, order, places, ranks)]
        self._parts: list[Ints | _Deep] = []  # listed and deep ones in turn
        done = 0
        for place, deep in _deep_suffixes(trie, pieces, places, ranks):
            self._parts += [self.listed[done:place], deep]
            done = place
        self._parts.append(self.listed[done:])
        sizes = np.array([len(part) for part in self._parts])
        self._offsets = offsets_of(sizes)
        sizes[1::2] = 0
        self._listed_offsets = offsets_of(sizes)

    def listed_before(self, numbers: Ints) -> Ints:
        """How many of the first so many suffixes are `listed`, and not deep."""
        parts = self._offsets[:-1].searchsorted(numbers, "right") - 1
        return self._listed_offsets[parts] + (numbers - self._offsets[parts]) * (parts % 2 == 0)

    def slices(self, begin: int, end: int) -> Iterator[Ints]:
        """The positions of some consecutive ones."""
        found = (
            [part[at - offset : min(at + long.SLICE, end) - offset].astype(np.int64)]
            for part, offset in zip(self._parts, self._offsets.tolist(), strict=False)
            for at in range(max(begin, offset), min(end, offset + len(part)), long.SLICE)
        )
        return (positions for (positions,) in even_blocks(found, long.SLICE))


def memory_for_long(dictionary: Dictionary) -> int:
    """The bytes that `LongSuffixes` takes at the most."""
    return long.memory_to_sort(int(_pieces_of(dictionary).offsets[-1]), 1, dictionary.size)


def _pieces_of(dictionary: Dictionary) -> _Pieces:
    # A run of more than a window at a phrase's end would hold triggers, so no gap lies there.
    span = max(_LEAST_SPAN, dictionary.overlap + 2)
    phrases, found = dictionary.longer_than(long.LONGEST_SHORT), np.empty((0, 4), np.int64)
    while (count := _cut(dictionary.symbols, dictionary.starts, phrases, span, found)) > len(found):
        found = np.empty((count, 4), np.int64)
    phrases, starts, stops, ends = map(np.ascontiguousarray, found.T)
    sizes = stops - starts + (stops < ends) * (span + _NUMBER)
    return _Pieces(phrases, starts, stops, ends, offsets_of(sizes), span)


def _deep_suffixes(
    trie: Trie, pieces: _Pieces, places: Ints, ranks: Ints
) -> Iterator[tuple[int, _Deep]]:
    """In order, each with the number of listed suffixes that precede it."""
    gaps = np.flatnonzero(pieces.stops < pieces.ends)
    gaps = gaps[ranks[gaps + 1].argsort()]
    owners, begins = pieces.phrases[gaps], pieces.stops[gaps]
    origins = pieces.ends[gaps] + pieces.span - 1
    unwanted = np.maximum(trie.phrases["shared"][owners], max(trie.overlap, long.LONGEST_SHORT))
    ends = np.clip(trie.phrases["start"][owners + 1] - unwanted, begins, pieces.ends[gaps])
    symbols = symbols_at(trie.symbols, begins)
    kinds = 2 * symbols.astype(np.int64) + (symbols_at(trie.symbols, origins) > symbols)
    for kind in sorted(set(kinds.tolist())):
        own = kinds == kind
        deep = _Deep(begins[own], ends[own], origins[own], is_rising=kind % 2 == 1)
        yield int(places[gaps[own][0]]), deep


@kernel
def _cut(symbols: Symbols, starts: Ints, phrases: Ints, span: int, pieces: Ints) -> int:
    """Count the pieces, and note those that fit."""
    count = 0
    for phrase in phrases:
        start, end = starts[phrase], starts[phrase + 1]
        at = start
        while start < end:
            run, symbol = at, symbol_at(symbols, at)
            word = np.uint64(symbol) * np.uint64(0x0101010101010101)
            while at + 8 <= end and word_at(symbols, at) == word:
                at += 8
            while at < end and symbol_at(symbols, at) == symbol:
                at += 1
            if at - run >= span or at == end:
                stop, following = (end, end) if at == end else (run, at - span + 1)
                if count < len(pieces):
                    pieces[count, 0], pieces[count, 1] = phrase, start
                    pieces[count, 2], pieces[count, 3] = stop, following
                count, start = count + 1, following
    return count


@kernel
def _shorten(symbols: Symbols, pieces: _Pieces, out: Bytes) -> None:
    for piece in range(len(pieces.starts)):
        start, stop, end = pieces.starts[piece], pieces.stops[piece], pieces.ends[piece]
        read(symbols, start, stop - start + (stop < end) * pieces.span, out, pieces.offsets[piece])
        if stop < end:
            is_rising = symbol_at(symbols, end + pieces.span - 1) > symbol_at(symbols, stop)
            number = _LONGEST - (end - stop) if is_rising else end - stop
            store_word(out, pieces.offsets[piece + 1] - _NUMBER, byte_swap(np.uint64(number)))


@kernel
def _keep_owned(
    trie: Trie, pieces: _Pieces, longer_than: int, order: Ints, places: Ints, ranks: Ints
) -> int:
    """Turn places in the copy into positions, and keep those that are long, owned and not deep.

    Notes for each piece the rank of its start, and how many are kept before its gap.
    """
    kept = 0
    for rank in range(len(order)):
        piece = piece_at(pieces.offsets, order[rank])
        phrase = pieces.phrases[piece]
        position = pieces.starts[piece] + order[rank] - pieces.offsets[piece]
        if position == pieces.starts[piece]:
            ranks[piece] = rank
        if position == pieces.stops[piece]:
            places[piece] = kept
        stop = min(signed(owned_end(trie, phrase)), trie.phrases[phrase + 1].start - longer_than)
        order[kept] = min(position, stop)
        kept += position < min(stop, pieces.stops[piece])
    return kept
