"""The two-level parser. The second level takes phrases as they come, so P is never stored."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from pfp._base.arrays import inverse, with_room
from pfp._base.types import Ints
from pfp._kernels.strings import sorted_order
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog
from pfp._parse.model import Dictionary, Parse
from pfp._parse.moving import moved_into_order
from pfp._parse.scanner import Scanner
from pfp._parse.table import PhraseTable
from pfp._parse.triggers import hash_trigger, trigger_for
from pfp._system.allocator import release_freed_memory
from pfp._system.threads import run_all

GROUP_MODULUS = 16  # phrases a group, on average
_NUMBER_BYTES = 4


class _Sequence:
    def __init__(self) -> None:
        self.groups = np.empty(0, np.uint32)
        self.length = 0

    def extend(self, groups: Ints) -> None:
        used, self.length = self.length, self.length + len(groups)
        self.groups = with_room(self.groups, used, self.length)
        self.groups[used : self.length] = groups


class Parser:
    """Takes text through `scanner`, and yields a Parse when it is finished."""

    def __init__(self, options: ParseOptions) -> None:
        self.options = options
        self._sequence = _Sequence()
        group_trigger = hash_trigger(_NUMBER_BYTES, GROUP_MODULUS, stride=_NUMBER_BYTES)
        self.grouper = grouper = Scanner(group_trigger, self._sequence.extend)
        self.scanner = Scanner(trigger_for(options), lambda done: grouper.feed(done.view(np.uint8)))
        self.scanner.feed(np.zeros(1, np.uint8))

    def dictionary(self) -> Dictionary:
        """The phrases so far, by number, until more text is fed."""
        return _as_dictionary(self.scanner.table, np.uint8, self.options.w)

    def phrase_blocks(self) -> Iterator[Ints]:
        """The parse so far."""
        groups = _as_dictionary(self.grouper.table, np.uint32, 1)
        yield from groups.spell(self._sequence.groups[: self._sequence.length])
        yield self.grouper.unfinished().view(np.uint32)

    def memory_to_finish(self) -> int:
        """Roughly the bytes that finishing and sorting would add, for the text so far."""
        phrases, groups = self.scanner.table, self.grouper.table
        return (
            phrases.size // 4
            + 70 * phrases.count
            + 12 * (groups.size // _NUMBER_BYTES)
            + 20 * self._sequence.length
        )

    def finish(self, catalog: Catalog, threads: int) -> Parse:
        self.scanner.finish()
        self.grouper.finish()  # its zeros are the number of the first phrase: P is a cycle
        phrases = self.dictionary()
        groups = _as_dictionary(self.grouper.table, np.uint32, 1)
        sequence = self._sequence.groups[: self._sequence.length]
        del self.scanner, self.grouper, self._sequence
        release_freed_memory()

        phrase_order, alphabetical, group_order = run_all(
            [
                partial(_order_by_ending, phrases),
                partial(sorted_order, phrases.symbols, phrases.starts[:-1]),
                partial(_order_by_ending, groups),
            ],
            threads,
        )
        release_freed_memory()
        phrases, groups = (
            moved_into_order(phrases, phrase_order, threads),
            groups.select(group_order),
        )
        return Parse(
            phrases=phrases,
            ranks=inverse(alphabetical, np.uint32)[phrase_order],
            groups=replace(groups, symbols=inverse(phrase_order, np.uint32)[groups.symbols]),
            sequence=inverse(group_order, np.uint32)[sequence],
            options=self.options,
            catalog=catalog,
        )


def _as_dictionary(table: PhraseTable, dtype: type[np.integer], overlap: int) -> Dictionary:
    symbols, starts = table.arrays.symbols, table.arrays.starts[: table.count + 1]
    return Dictionary(symbols.view(dtype), starts // np.dtype(dtype).itemsize, overlap)


def _order_by_ending(dictionary: Dictionary) -> Ints:
    ends = dictionary.starts[1:] * dictionary.symbols.itemsize
    return sorted_order(dictionary.symbols.view(np.uint8), ends, backward=True)
