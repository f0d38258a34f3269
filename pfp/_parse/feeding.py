"""Feeding a text to a parser: pieces are cut side by side, and added in order meanwhile."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from operator import itemgetter

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._model.text import EditedRecord
from pfp._parse.edits import Interval, Reference, cut_edited, intervals_of, parse_reference
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.scanner import Piece, Scanner
from pfp._parse.table import UNKNOWN, Tags, tags_of
from pfp._system.memory import Budget
from pfp._system.threads import bundled, most_ahead, ordered_map

Part = Bytes | Interval
MOST_THREADS = 16  # more would only wait for the one that adds their pieces
_BLOCK = 1 << 20
_LEAST_TASK = 3 << 19  # symbols
# Bases of an interval, while its reference's phrases may be new to the table and afterwards.
_FIRST_INTERVAL, _LATER_INTERVAL = 1 << 21, 1 << 24
_MOST_EDITS = 1 << 13
_CUT_BYTES = 20


def intervals_in(records: Iterable[EditedRecord]) -> Iterator[Interval]:
    """The records as parts. Only phrases that the table lacks are written out, and take memory."""
    count, known_from = 0, dict[tuple[int, bool], int]()
    for record in records:
        key = id(record.reference), record.is_reversed
        longest = _LATER_INTERVAL if count >= known_from.get(key, count + 1) else _FIRST_INTERVAL
        for interval in intervals_of(record, longest, _MOST_EDITS):
            yield interval
            count += 1
        known_from.setdefault(key, count + most_ahead(MOST_THREADS))


def feed_parts(
    scanner: Scanner, parts: Iterable[Part], threads: int, budget: Budget
) -> Generator[int, None, None]:
    """Parse the parts, and yield the length of each when it has been added."""
    references: dict[tuple[int, bool], Reference] = {}

    def cutter(part: Part) -> tuple[Callable[[], Piece], int]:
        if not isinstance(part, Interval):
            return partial(scanner.cut, np.require(part, requirements=["C", "W"])), len(part)
        key = id(part.record.reference), part.record.is_reversed
        if key not in references:
            need = _CUT_BYTES * len(part.record.reference) // scanner.trigger.modulus
            budget.reserve(need, "the reference's phrases")
            references[key] = parse_reference(part.record.strand, scanner.trigger)
        return partial(cut_edited, scanner, references[key], part), part.length()

    bundles = bundled(map(cutter, parts), itemgetter(1), _LEAST_TASK)
    pieces = ordered_map(lambda jobs: [(cut(), length) for cut, length in jobs], bundles, threads)
    with closing(pieces):
        for piece, length in chain.from_iterable(pieces):
            scanner.add(piece)
            yield length


def feed_parse(scanner: Scanner, parse: TwoLevelParse, threads: int) -> Iterator[None]:
    """Append a text that was parsed with the same trigger, in time for its dictionary and P.

    Only its first and last phrases are read again, since padding ended them and no trigger. It
    pauses after each step, in which the tables grow by a few megabytes.
    """
    dictionary, window = parse.phrases, parse.phrases.overlap
    first, last = parse.outer_phrases()
    if first == last:
        scanner.feed(dictionary[first][1:-window])
        return
    scanner.feed(dictionary[first][1:])
    inner = np.setdiff1d(np.arange(len(dictionary)), [first, last], assume_unique=True)
    numbers = np.full(len(dictionary), UNKNOWN, np.uint32)
    yield from _intern_in_steps(scanner, dictionary, inner, numbers, threads)
    for block in parse.phrase_blocks():
        phrases = numbers[block]
        scanner.commit_known(phrases[phrases != UNKNOWN])
        yield
    scanner.restart(dictionary[last][:-window])


def intern_phrases(
    scanner: Scanner, dictionary: Dictionary, phrases: Ints, threads: int = 1
) -> Ints:
    """Enter increasing phrases into the table. Returns their numbers, and UNKNOWN for others."""
    numbers = np.full(len(dictionary), UNKNOWN, np.uint32)
    deque(_intern_in_steps(scanner, dictionary, phrases, numbers, threads), maxlen=0)
    return numbers


def _intern_in_steps(
    scanner: Scanner, dictionary: Dictionary, phrases: Ints, numbers: Ints, threads: int
) -> Iterator[None]:
    def prepare(share: tuple[int, int]) -> tuple[Ints, Bytes, Ints, Tags]:
        chosen = phrases[slice(*np.searchsorted(phrases, share))]
        part = dictionary.select(chosen)
        spans = np.column_stack((part.starts[:-1], part.starts[1:]))
        return chosen, part.array, spans, tags_of(part.array, spans)

    shares = dictionary.shares(_BLOCK)
    for chosen, text, spans, tags in ordered_map(prepare, shares, min(threads, 3)):
        interned = np.full(len(chosen), UNKNOWN, np.uint32)
        scanner.table.intern(interned, text, spans, tags)
        numbers[chosen] = interned
        yield
