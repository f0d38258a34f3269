"""Feeding a text to a parser: pieces are cut side by side, and added in order meanwhile."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._model.text import EditedRecord
from pfp._parse.edits import Reference, cut_edited, parse_reference
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.scanner import Piece, Scanner
from pfp._parse.table import UNKNOWN
from pfp._system.threads import ordered_map

Part = Bytes | EditedRecord
_BLOCK = 1 << 20


def feed_parts(scanner: Scanner, parts: Iterable[Part], threads: int) -> Iterator[int]:
    """Parse the parts, and yield the length of each when it has been added."""
    references: dict[tuple[int, bool], Reference] = {}

    def cutter(part: Part) -> tuple[Callable[[], Piece], int]:
        if not isinstance(part, EditedRecord):
            return partial(scanner.cut, np.require(part, requirements=["C", "W"])), len(part)
        key = id(part.reference), part.is_reversed
        if key not in references:
            references[key] = parse_reference(part.strand, scanner.trigger)
        return partial(cut_edited, scanner, references[key], part), part.length()

    for piece, length in ordered_map(lambda job: (job[0](), job[1]), map(cutter, parts), threads):
        scanner.add(piece)
        yield length


def feed_parse(scanner: Scanner, parse: TwoLevelParse) -> None:
    """Append a text that was parsed with the same trigger, in time for its dictionary and P.

    Only its first and last phrases are read again, since padding ended them and no trigger.
    """
    dictionary, window = parse.phrases, parse.phrases.overlap
    first, last = parse.outer_phrases()
    if first == last:
        scanner.feed(dictionary[first][1:-window])
        return
    scanner.feed(dictionary[first][1:])
    inner = np.setdiff1d(np.arange(len(dictionary)), [first, last], assume_unique=True)
    numbers = intern_phrases(scanner, dictionary, inner)
    for block in parse.phrase_blocks():
        phrases = numbers[block]
        scanner.commit_known(phrases[phrases != UNKNOWN])
    scanner.restart(dictionary[last][:-window])


def intern_phrases(scanner: Scanner, dictionary: Dictionary, phrases: Ints) -> Ints:
    """Enter increasing phrases into the table. Returns their numbers, and UNKNOWN for others."""
    numbers = np.full(len(dictionary), UNKNOWN, np.uint32)
    for share in dictionary.shares(_BLOCK):
        chosen = phrases[slice(*np.searchsorted(phrases, share))]
        part, interned = dictionary.select(chosen), np.full(len(chosen), UNKNOWN, np.uint32)
        spans = np.column_stack((part.starts[:-1], part.starts[1:]))
        scanner.table.intern(interned, part.array, spans)
        numbers[chosen] = interned
    return numbers
