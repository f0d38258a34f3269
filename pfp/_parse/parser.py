"""The two-level parser. The second level takes phrases as they come, so P is never stored."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from pfp._base.arrays import inverse
from pfp._base.types import Ints
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._parse.moving import moved_into_order, renumber
from pfp._parse.ordering import sorted_order
from pfp._parse.scanner import Piece, Scanner
from pfp._parse.table import PhraseTable
from pfp._parse.triggers import hash_trigger, trigger_for
from pfp._system.memory import MB, Budget
from pfp._system.pages import grown
from pfp._system.threads import Relay, run_all

GROUP_MODULUS = 16  # phrases a group, on average
_NUMBER_BYTES, _BATCH_BYTES = 4, 1 << 18
_MOST_GROUPERS = 6
_STEP_BYTES = 12 * MB  # what one more chunk, and the kernels that are yet to load, may add
_PHRASE_BYTES = 50  # for ordering it, or for the tables' growth


class _Sequence:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self.groups = np.empty(0, np.uint32)
        self.length = 0

    def extend(self, groups: Ints) -> None:
        used, self.length = self.length, self.length + len(groups)
        self.groups = grown(self.groups, used, self.length, self._threads)
        self.groups[used : self.length] = groups


class _Grouper:
    """The second level, which takes phrases in batches and works beside the first."""

    def __init__(self, threads: int) -> None:
        self.sequence = _Sequence(threads)
        trigger = hash_trigger(_NUMBER_BYTES, GROUP_MODULUS, stride=_NUMBER_BYTES)
        self.scanner = Scanner(trigger, self.sequence.extend, threads)
        self._relay = Relay(self.scanner.cut, self.scanner.add, min(threads, _MOST_GROUPERS))
        self._waiting = bytearray()

    def add(self, phrases: Ints) -> None:
        self._waiting += phrases.data
        if len(self._waiting) >= _BATCH_BYTES:
            self._start()

    def catch_up(self) -> None:
        self._start()
        self._relay.wait()

    def parse(self) -> tuple[Dictionary, Ints]:
        sequence = self.sequence.groups[: self.sequence.length]
        as_bytes = _as_dictionary(self.scanner.table, _NUMBER_BYTES)
        numbers, starts = as_bytes.array.view(np.uint32), as_bytes.starts // _NUMBER_BYTES
        return Dictionary(numbers, starts, 1), sequence

    def _start(self) -> None:
        batch, self._waiting = np.frombuffer(self._waiting, np.uint8), bytearray()
        self._relay.put(batch)


class Parser:
    """Takes text through `scanner`, and yields a Parse when it is finished."""

    def __init__(
        self, options: ParseOptions, threads: int = 1, budget: Budget | None = None
    ) -> None:
        self.options, self.threads, self.budget = options, threads, budget or Budget()
        self._grouper = _Grouper(threads)
        self.scanner = Scanner(trigger_for(options), self._grouper.add, threads)
        self.scanner.add(Piece(np.zeros(1, np.uint8)))

    def make_room(self, size: int) -> None:
        """Spare the dictionary being moved as it grows, if room that stays unused is free."""
        if not self.budget.counts_addresses and not self.scanner.table.is_packed:
            self.scanner.table.reserve(0, size)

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
            (phrases.bytes_in_memory if phrases.is_packed else phrases.size // 16)
            + _PHRASE_BYTES * phrases.count
            + groups.size
            + 20 * self._grouper.sequence.length
        )

    def reserve_for_growth(self, purpose: str, more: int = 0, *, at_least: int = 0) -> None:
        """Refuse to go on unless the tables can grow once more, and `more` bytes are left too."""
        scanners = self.scanner, self._grouper.scanner
        phrases, groups = (scanner.table for scanner in scanners)
        # Arrays are copied as they grow, but only packed symbols are held twice meanwhile.
        need = _PHRASE_BYTES * (phrases.count + groups.count) // 2
        need += 4 * self._grouper.sequence.length + phrases.bytes_in_memory * phrases.is_packed
        need += sum(2 * len(scanner.unfinished()) for scanner in scanners)
        moved = (phrases.bytes_in_memory + groups.size) * 9 // 8
        self.budget.reserve(max(need + more + _STEP_BYTES, at_least), purpose, untouched=moved)

    def finish(self, catalog: Catalog, threads: int | None = None) -> TwoLevelParse:
        """With the parser's own threads, unless more are at hand by now."""
        self.scanner.finish()
        self._grouper.catch_up()
        self._grouper.scanner.finish()  # its zeros are the number of the first phrase: P is a cycle
        phrases, (groups, sequence), budget = self.dictionary(), self._grouper.parse(), self.budget
        del self.scanner, self._grouper
        budget.tidy()
        need = _PHRASE_BYTES * (len(phrases) + len(groups))
        budget.reserve(need, "putting the dictionary in order")
        threads = budget.threads(threads or self.threads, MB, besides=need)

        phrase_order, alphabetical, group_order = run_all(
            [
                partial(sorted_order, phrases.symbols, phrases.starts[1:], threads, backward=True),
                partial(sorted_order, phrases.symbols, phrases.starts[:-1], threads),
                partial(_groups_by_ending, groups, threads),
            ],
            threads,
        )
        ranks = inverse(alphabetical, np.uint32)[phrase_order]
        del alphabetical
        budget.tidy()

        def renumbered_groups() -> Dictionary:
            ordered = moved_into_order(groups, group_order, threads, budget)
            renumber(ordered.array, inverse(phrase_order, np.uint32), threads)
            renumber(sequence, inverse(group_order, np.uint32), threads)
            return ordered

        both = phrases.bytes_in_memory + groups.bytes_in_memory + need + _STEP_BYTES
        phrases, groups = run_all(
            [partial(moved_into_order, phrases, phrase_order, threads, budget), renumbered_groups],
            budget.threads(min(threads, 2), both),
        )
        return TwoLevelParse(phrases, ranks, groups, sequence, self.options, catalog)


def _as_dictionary(table: PhraseTable, overlap: int) -> Dictionary:
    return Dictionary(table.arrays.symbols, table.arrays.starts[: table.count + 1], overlap)


def _groups_by_ending(groups: Dictionary, threads: int) -> Ints:
    ends = groups.starts[1:] * _NUMBER_BYTES
    return sorted_order(groups.array.view(np.uint8), ends, threads, backward=True)
