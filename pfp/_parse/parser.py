"""The two-level parser. The second level takes phrases as they come, so P is never stored."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pfp._base.arrays import inverse, translate, with_room
from pfp._base.types import Ints
from pfp._kernels.strings import sorted_order
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.moving import moved_into_order
from pfp._parse.scanner import Scanner
from pfp._parse.table import PhraseTable
from pfp._parse.triggers import hash_trigger, trigger_for
from pfp._system.allocator import release_freed_memory
from pfp._system.threads import Background, run_all

GROUP_MODULUS = 16  # phrases a group, on average
_NUMBER_BYTES, _BATCH_BYTES = 4, 1 << 18


class _Sequence:
    def __init__(self) -> None:
        self.groups = np.empty(0, np.uint32)
        self.length = 0

    def extend(self, groups: Ints) -> None:
        used, self.length = self.length, self.length + len(groups)
        self.groups = with_room(self.groups, used, self.length)
        self.groups[used : self.length] = groups


class _Grouper:
    """The second level, which takes phrases in batches and works beside the first."""

    def __init__(self, threads: int) -> None:
        self.sequence = _Sequence()
        trigger = hash_trigger(_NUMBER_BYTES, GROUP_MODULUS, stride=_NUMBER_BYTES)
        self.scanner = Scanner(trigger, self.sequence.extend)
        self._background, self._waiting = Background(threads), bytearray()

    def add(self, phrases: Ints) -> None:
        self._waiting += phrases.data
        if len(self._waiting) >= _BATCH_BYTES:
            self._start()

    def catch_up(self) -> None:
        self._start()
        self._background.wait()

    def parse(self) -> tuple[Dictionary, Ints]:
        sequence = self.sequence.groups[: self.sequence.length]
        as_bytes = _as_dictionary(self.scanner.table, _NUMBER_BYTES)
        numbers, starts = as_bytes.array.view(np.uint32), as_bytes.starts // _NUMBER_BYTES
        return Dictionary(numbers, starts, 1), sequence

    def _start(self) -> None:
        batch, self._waiting = np.frombuffer(self._waiting, np.uint8), bytearray()
        self._background.start(partial(self.scanner.feed, batch))


class Parser:
    """Takes text through `scanner`, and yields a Parse when it is finished."""

    def __init__(self, options: ParseOptions, threads: int = 1) -> None:
        self.options, self.threads = options, threads
        self._grouper = _Grouper(threads)
        self.scanner = Scanner(trigger_for(options), self._grouper.add)
        self.scanner.feed(np.zeros(1, np.uint8))

    def dictionary(self) -> Dictionary:
        """The phrases so far, by number, until more text is fed."""
        return _as_dictionary(self.scanner.table, self.options.w)

    def phrase_blocks(self) -> Iterator[Ints]:
        """The parse so far."""
        self._grouper.catch_up()
        groups, sequence = self._grouper.parse()
        yield from groups.decode(sequence)
        yield self._grouper.scanner.unfinished().view(np.uint32)

    def memory_to_finish(self) -> int:
        """Roughly the bytes that finishing and sorting would add, for the text so far."""
        phrases, groups = self.scanner.table, self._grouper.scanner.table
        return (
            phrases.size // 4
            + 50 * phrases.count
            + 4 * (groups.size // _NUMBER_BYTES)
            + 20 * self._grouper.sequence.length
        )

    def finish(self, catalog: Catalog) -> TwoLevelParse:
        self.scanner.finish()
        self._grouper.catch_up()
        self._grouper.scanner.finish()  # its zeros are the number of the first phrase: P is a cycle
        phrases, (groups, sequence), threads = (
            self.dictionary(),
            self._grouper.parse(),
            self.threads,
        )
        del self.scanner, self._grouper
        release_freed_memory()

        phrase_order, alphabetical, group_order = run_all(
            [
                partial(_phrases_by_ending, phrases),
                partial(sorted_order, phrases.symbols, phrases.starts[:-1]),
                partial(_groups_by_ending, groups),
            ],
            threads,
        )
        ranks = inverse(alphabetical, np.uint32)[phrase_order]
        del alphabetical
        release_freed_memory()
        renumbered = partial(_renumbered, groups, group_order, inverse(phrase_order, np.uint32))
        phrases, groups = run_all(
            [partial(moved_into_order, phrases, phrase_order, threads), renumbered], threads
        )
        return TwoLevelParse(
            phrases=phrases,
            ranks=ranks,
            groups=groups,
            sequence=inverse(group_order, np.uint32)[sequence],
            options=self.options,
            catalog=catalog,
        )


def _renumbered(groups: Dictionary, order: Ints, numbers: Ints) -> Dictionary:
    groups = moved_into_order(groups, order, threads=1)
    translate(groups.array, numbers)
    return groups


def _as_dictionary(table: PhraseTable, overlap: int) -> Dictionary:
    return Dictionary(table.arrays.symbols, table.arrays.starts[: table.count + 1], overlap)


def _phrases_by_ending(phrases: Dictionary) -> Ints:
    return sorted_order(phrases.symbols, phrases.starts[1:], backward=True)


def _groups_by_ending(groups: Dictionary) -> Ints:
    ends = groups.starts[1:] * _NUMBER_BYTES
    return sorted_order(groups.array.view(np.uint8), ends, backward=True)
