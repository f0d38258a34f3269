"""Feeding a text to a parser: pieces are cut side by side, then added in order."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._model.text import EditedRecord
from pfp._parse.edits import Reference, cut_edited, parse_reference
from pfp._parse.model import Dictionary, Parse
from pfp._parse.scanner import Piece, Scanner
from pfp._parse.table import UNKNOWN

Part = Bytes | EditedRecord
_PARTS_A_THREAD = 4


def length_of(part: Part) -> int:
    return part.length() if isinstance(part, EditedRecord) else len(part)


def feed_parts(scanner: Scanner, parts: Iterable[Part], threads: int) -> Iterator[int]:
    """Parse the parts in rounds, and yield the length of each round.

    The table changes only between rounds, so the threads that cut need no lock.
    """
    references: dict[int, Reference] = {}

    def cutter(part: Part) -> Callable[[], Piece]:
        if not isinstance(part, EditedRecord):
            return partial(scanner.cut, np.require(part, requirements=["C", "W"]))
        key = id(part.reference)
        if key not in references:
            references[key] = parse_reference(part.reference, scanner.trigger)
        return partial(cut_edited, scanner, references[key], part)

    parts = iter(parts)
    with ThreadPoolExecutor(threads) as pool:
        while batch := list(islice(parts, 1 if threads == 1 else _PARTS_A_THREAD * threads)):
            spread = pool.map if len(batch) > 1 else map
            for piece in list(spread(lambda cut: cut(), [cutter(part) for part in batch])):
                scanner.add(piece)
            yield sum(map(length_of, batch))


def feed_parse(scanner: Scanner, parse: Parse) -> None:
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
    """Enter some phrases into the table. Returns the number of each, and UNKNOWN for the others."""
    spans = np.column_stack((dictionary.starts[phrases], dictionary.starts[phrases + 1]))
    interned = np.full(len(phrases), UNKNOWN, np.uint32)
    scanner.table.intern(interned, dictionary.symbols, spans)
    numbers = np.full(len(dictionary), UNKNOWN, np.uint32)
    numbers[phrases] = interned
    return numbers
