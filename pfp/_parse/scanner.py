"""One level of parsing: bytes in, phrase numbers out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import with_room
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.strings import SLACK
from pfp._parse.table import (
    UNKNOWN,
    PhraseTable,
    Table,
    Tags,
    find_each,
    note_successor,
    predict,
    tags_of,
)
from pfp._parse.triggers import Trigger, next_trigger, next_triggers

_BATCH = 1 << 16
_GOOD_STREAK, _MOST_AT_ONCE = 8, 64  # phrases


class Scanned(NamedTuple):
    """Consecutive phrases. The k-th UNKNOWN among them is text[spans[k, 0]:spans[k, 1]]."""

    phrases: Ints
    spans: Ints
    text: Bytes

    def first(self, phrases: int, spans: int) -> "Scanned":
        return Scanned(self.phrases[:phrases].copy(), self.spans[:spans].copy(), self.text)


class Piece(NamedTuple):
    """A segment of text, parsed on its own as far as that is possible.

    `head` ends with a trigger, `middle` leads from it to another, and `tail` begins with that.
    A segment without a trigger is all head.
    """

    head: Bytes
    middle: Scanned | None = None
    tail: Bytes = np.empty(0, np.uint8)
    tags: Tags | None = None  # of the middle's unknown phrases

    @classmethod
    def of(cls, head: Bytes, middle: Scanned, tail: Bytes) -> "Piece":
        return cls(head, middle, tail, tags_of(middle.text, middle.spans))


def room_for(count: int, text: Bytes) -> Scanned:
    return Scanned(np.empty(count, np.uint32), np.empty((count, 2), np.int64), text)


class Scanner:
    """Joins pieces into one padded text, and hands its phrases in order to `consume`."""

    def __init__(self, trigger: Trigger, consume: Callable[[Ints], None], threads: int = 1) -> None:
        self.trigger = trigger
        self.table = PhraseTable(threads)
        self._consume = consume
        self._open = np.empty(0, np.uint8)  # the text since the last committed phrase
        self._filled, self._scanned = 0, 0  # how much there is, and has been searched for triggers

    def cut(self, chunk: Bytes) -> Piece:
        """Parse a chunk's inside. This only reads the table, so threads can do it side by side."""
        limit = len(chunk) - SLACK
        start = next_trigger(self.trigger, chunk, 0, limit)
        if start < 0:
            return Piece(chunk)
        # What does not fit goes into the tail, and is parsed when the piece is added.
        room = room_for(len(chunk) // max(min(self.trigger.modulus // 4, 16), 1), chunk)
        stop, phrases, spans = scan(self.table.arrays, self.trigger, room, start, 0, limit, 0, 0)
        return Piece.of(
            chunk[: start + self.trigger.window], room.first(phrases, spans), chunk[stop:]
        )

    def add(self, piece: Piece) -> None:
        """Its end is scanned together with the next piece's head, which saves a kernel's call."""
        if piece.middle is None and self._filled - self._scanned + len(piece.head) < _BATCH:
            self._append(piece.head)
            return
        self.feed(piece.head)
        if piece.middle is not None:
            self.commit(piece.middle, piece.tags)
            self._filled = self._scanned = 0
            self._append(piece.tail)

    def feed(self, text: Bytes) -> None:
        self._append(text)
        searched = self._scanned - self.trigger.window + self.trigger.stride
        start, count = 0, _BATCH
        while count == _BATCH:
            room = room_for(min(_BATCH, self._filled - self._scanned), self._open)
            start, count, spans = scan(
                self.table.arrays, self.trigger, room, start, searched, self._filled, 0, 0
            )
            self.commit(room.first(count, spans))
        self._scanned = self._filled = self._filled - start
        if start:
            self._open[: self._filled] = self._open[start : start + self._filled]

    def restart(self, tail: Bytes) -> None:
        """Go on from the trigger at which the committed phrases end, which `tail` begins with."""
        self._filled = self._scanned = 0
        self.feed(tail)

    def commit(self, scanned: Scanned, tags: Tags | None = None) -> None:
        if len(scanned.phrases):
            self.table.intern(scanned.phrases, scanned.text, scanned.spans, tags)
            self._consume(scanned.phrases)

    def commit_known(self, phrases: Ints) -> None:
        self.commit(Scanned(phrases, np.empty((0, 2), np.int64), np.empty(0, np.uint8)))

    def unfinished(self) -> Bytes:
        """The text from the trigger at which the committed phrases end."""
        return self._open[: self._filled]

    def finish(self) -> None:
        """End the last phrase with a window of zeros."""
        self.feed(np.empty(0, np.uint8))
        self._append(np.zeros(self.trigger.window, np.uint8))
        spans = np.array([[0, self._filled]], np.int64)
        self.commit(Scanned(np.array([UNKNOWN], np.uint32), spans, self._open))
        self._open = np.empty(0, np.uint8)

    def _append(self, text: Bytes) -> None:
        end = self._filled + len(text)
        self._open = with_room(self._open, self._filled, end + SLACK)
        self._open[self._filled : end] = text
        self._filled = end


@inline
def note_unknown(room: Scanned, spans: int, start: int, end: int) -> int:
    room.spans[spans, 0], room.spans[spans, 1] = start, end
    return spans + 1


@kernel
def scan(
    table: Table,
    trigger: Trigger,
    room: Scanned,
    start: int,
    searched: int,
    limit: int,
    phrases: int,
    spans: int,
) -> tuple[int, int, int]:
    """Append the phrases of room.text[start:limit] to `room`, until the text or the room ends.

    No trigger starts between `start` and `searched`. Returns the start of the next phrase and the
    two new counts. In a repetitive text most phrases are one that came next before, and
    cost one comparison: a phrase holds no inner trigger, so where its bytes match, it is right.
    """
    text, phrase, wanted = room.text, signed(UNKNOWN), 1
    while phrases < len(room.phrases):
        streak = 0
        while phrases < len(room.phrases):
            predicted, end = predict(table, phrase, text, start, limit)
            if end < 0:
                break
            room.phrases[phrases] = phrase = predicted
            phrases, streak, start = phrases + 1, streak + 1, end - trigger.window

        # Where predictions keep failing, ever more phrases are looked up together.
        wanted = 1 if streak >= _GOOD_STREAK else min(2 * wanted, _MOST_AT_ONCE)
        bounds = room.spans[spans : spans + min(wanted, len(room.phrases) - phrases)]
        position = max(start + trigger.stride, searched)
        count = next_triggers(trigger, text, position, limit, bounds[:, 1])
        if not count:
            break
        for index in range(count):
            bounds[index, 0], start = start, bounds[index, 1]
            bounds[index, 1] += trigger.window
        find_each(table, text, bounds, room.phrases[phrases : phrases + count])
        for index in range(count):
            previous, phrase = phrase, signed(room.phrases[phrases + index])
            note_successor(table, previous, phrase)
            note_unknown(room, spans, bounds[index, 0], bounds[index, 1])
            spans += phrase == UNKNOWN
        phrases += count
    return start, phrases, spans
