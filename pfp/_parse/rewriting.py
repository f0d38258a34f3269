"""Changing a parsed text here and there, in time for its dictionary, P and the changed places."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._parse.feeding import intern_phrases
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.scanner import Scanner

_FEWEST_COPIED = 256  # a shorter interval of phrases is quicker to read again than to copy
_BLOCK = 1 << 20


def phrases_with(dictionary: Dictionary, symbols: bytes) -> Ints:
    """For each phrase, whether it holds one of these symbols."""
    holds = np.zeros(len(dictionary), np.bool_)
    table = bytes(byte in symbols for byte in range(256))
    for number, block in enumerate(dictionary.chunks(_BLOCK)):
        places = np.flatnonzero(np.frombuffer(block.tobytes().translate(table), np.bool_))
        holds[np.searchsorted(dictionary.starts, places + number * _BLOCK, "right") - 1] = True
    return holds


def feed_rewritten(
    scanner: Scanner, parse: TwoLevelParse, touched: Ints, rewrite: Callable[[Bytes], Bytes]
) -> None:
    """Feed a text that was parsed with the same trigger, with changes in the `touched` phrases.

    `rewrite` is given pieces of the text in order, which cover those phrases. Others are copied as
    numbers: their triggers are intact, so they are phrases of the new text too.
    """
    dictionary, touched = parse.phrases, touched.copy()
    touched[list(parse.outer_phrases())] = True
    if dictionary.is_packed:
        scanner.table.pack()
    # A table that grew later would be held twice for a moment. Unused room costs no memory.
    scanner.table.reserve(len(dictionary), 0 if dictionary.is_packed else 2 * dictionary.size)
    numbers, padding = None, 1
    for block in parse.phrase_blocks():
        for phrases, is_copied in _intervals(block, touched):
            if is_copied:
                scanner.feed(dictionary[phrases[0]][: dictionary.overlap])
                if numbers is None:  # no sooner, since the first phrase must be number 0
                    numbers = intern_phrases(scanner, dictionary, np.flatnonzero(~touched))
                scanner.commit_known(numbers[phrases])
                scanner.restart(np.empty(0, np.uint8))
            else:
                for chunk in dictionary.decode(phrases):
                    scanner.feed(rewrite(chunk[padding:]))
                    padding = 0


def _intervals(phrases: Ints, touched: Ints) -> Iterator[tuple[Ints, bool]]:
    """The phrases in intervals, and whether each is long and untouched."""
    places = np.concatenate(([-1], np.flatnonzero(touched[phrases]), [len(phrases)]))
    gaps = np.flatnonzero(np.diff(places) > _FEWEST_COPIED)
    bounds = np.column_stack((places[gaps] + 1, places[gaps + 1])).ravel().tolist()
    for number, (begin, end) in enumerate(pairwise([0, *bounds, len(phrases)])):
        yield phrases[begin:end], number % 2 == 1
