"""A finished parse, in two levels: the text as phrases, and those as groups of phrases."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import cast

import numpy as np

from pfp._base.arrays import equal_shares, index_dtype, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import prefetch
from pfp._kernels.jit import kernel
from pfp._kernels.packed import Packed
from pfp._kernels.strings import SLACK
from pfp._kernels.symbols import Symbols, bytes_in_memory, plain_symbols, prefetch_symbol, read
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog
from pfp._system.threads import run_all

_BLOCK = 1 << 20
_AHEAD = 8


@dataclass(frozen=True)
class Dictionary:
    """Distinct phrases, ordered so that those with a common suffix are neighbours.

    Phrase i is symbols[starts[i]:starts[i + 1]], and SLACK spare symbols follow the last.
    Consecutive phrases of a parse share `overlap` symbols.
    """

    symbols: Symbols
    starts: Ints
    overlap: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, phrase: int) -> Ints:
        return plain_symbols(self.symbols, self.starts[phrase], self.starts[phrase + 1])

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    def advances(self) -> Ints:
        """How far each phrase moves a parse along its text."""
        return np.diff(self.starts) - self.overlap

    @property
    def is_packed(self) -> bool:
        return isinstance(self.symbols, Packed)

    @property
    def bytes_in_memory(self) -> int:
        return bytes_in_memory(self.symbols, self.size)

    @property
    def array(self) -> Ints:
        """The symbols of a dictionary that is never packed, such as that of the groups."""
        return cast(Ints, self.symbols)

    def chunks(self, size: int) -> Iterator[Ints]:
        """All the phrases' symbols, so many at a time."""
        for begin in range(0, self.size, size):
            yield plain_symbols(self.symbols, begin, min(begin + size, self.size))

    def shares(self, size: int) -> list[tuple[int, int]]:
        """Ranges of phrases with about so many symbols each."""
        return list(pairwise(equal_shares(self.starts, self.size // size + 1)))

    def select(self, phrases: Ints) -> "Dictionary":
        """A plain copy of these phrases, in this order."""
        phrases = phrases.astype(np.int64, copy=False)
        starts = offsets_of(self.starts[phrases + 1] - self.starts[phrases])
        symbols = np.zeros(starts[-1] + SLACK, self.symbols.dtype)
        self.gather(phrases, starts, symbols)
        return Dictionary(symbols, starts, self.overlap)

    def gather(self, phrases: Ints, places: Ints, out: Ints) -> None:
        """Fill out[places[i]:places[i + 1]] from the start of the i-th of some phrases."""
        _gather(self.symbols, self.starts, phrases, places, out)

    def longer_than(self, length: int) -> Ints:
        """The numbers of these phrases."""
        blocks = range(0, len(self), _BLOCK)
        lengths = (np.diff(self.starts[begin : begin + _BLOCK + 1]) for begin in blocks)
        return np.flatnonzero(np.concatenate([block > length for block in lengths]))

    def decode(self, phrases: Ints) -> Iterator[Ints]:
        """What a sequence of phrases stands for, each without its closing overlap, in blocks."""
        size = _BLOCK // self.symbols.dtype.itemsize
        for begin in range(0, len(phrases), size):
            batch = phrases[begin : begin + size].astype(np.int64)
            offsets = offsets_of(self.starts[batch + 1] - self.starts[batch] - self.overlap)
            bounds = np.searchsorted(offsets, np.arange(0, offsets[-1], size))
            for low, high in pairwise(sorted({*bounds.tolist(), len(batch)})):
                places = offsets[low : high + 1] - offsets[low]
                block = np.empty(places[-1], self.symbols.dtype)
                self.gather(batch[low:high], places, block)
                yield block

    def decode_text(self, blocks: Iterable[Ints]) -> Iterator[Bytes]:
        """The text of a whole parse, without its padding."""
        skip = 1
        for block in blocks:
            for chunk in self.decode(block):
                yield chunk[skip:]
                skip = 0


@kernel
def _gather(symbols: Symbols, starts: Ints, phrases: Ints, places: Ints, out: Ints) -> None:
    for index, phrase in enumerate(phrases):
        prefetch_symbol(symbols, starts[phrases[min(index + _AHEAD, len(phrases) - 1)]])
        read(symbols, starts[phrase], places[index + 1] - places[index], out, places[index])


@kernel
def _sum_advances(members: Ints, starts: Ints, advances: Ints, distances: Ints) -> int:
    largest = 0
    for group in range(len(starts) - 1):
        distance = distances[starts[group + 1] - 1] = 0
        for member in range(starts[group + 1] - 2, starts[group] - 1, -1):
            prefetch(advances, members[min(member + 4 * _AHEAD, len(members) - 1)])
            distance += advances[members[member]]
            distances[member] = distance
        largest = max(largest, distance)
    return largest


@dataclass(frozen=True)
class TwoLevelParse:
    """The text, with one 0x00 before it and w after it, as overlapping phrases.

    The paper's parse P is itself parsed, as a cycle, with a window of one phrase: `groups` is the
    dictionary of that second level, and `sequence` its parse.
    """

    phrases: Dictionary
    ranks: Ints  # each phrase's lexicographic rank
    groups: Dictionary
    sequence: Ints
    options: ParseOptions
    catalog: Catalog

    @cached_property
    def length(self) -> int:
        """The number of phrases in P."""
        advances = self.groups.advances()
        blocks = np.array_split(self.sequence, 8 * len(self.sequence) // _BLOCK + 1)
        return sum(int(advances.take(block).sum()) for block in blocks)

    def outer_phrases(self) -> tuple[int, int]:
        """The first and the last phrase, which padding ends instead of a trigger."""
        return int(self.groups[self.sequence[0]][0]), int(self.groups[self.sequence[-1]][-2])

    def distances(self, threads: int = 1) -> Ints:
        """How far in the text each of the groups' symbols starts before the next group does."""
        groups, advances = self.groups, self.phrases.advances()
        shares = [groups.starts[low : high + 1] for low, high in groups.shares(_BLOCK // 2)]

        def summed(dtype: type[np.integer]) -> tuple[Ints, int]:
            distances = np.empty(groups.size, dtype)
            tasks = (
                partial(_sum_advances, groups.array, own, advances, distances) for own in shares
            )
            return distances, max(run_all(tasks, threads))

        distances, largest = summed(index_dtype(0))
        if distances.dtype == index_dtype(largest):
            return distances
        del distances
        return summed(index_dtype(largest))[0]

    def group_positions(self, distances: Ints) -> Ints:
        """Where each group of the sequence starts in the padded text, and last n + 1."""
        return offsets_of(distances[self.groups.starts[:-1]][self.sequence])

    def phrase_blocks(self) -> Iterator[Ints]:
        """P as indexes into `phrases`."""
        return self.groups.decode(self.sequence)

    def chunks(self) -> Iterator[Bytes]:
        """The text."""
        return self.phrases.decode_text(self.phrase_blocks())

    def sizes(self) -> dict[str, int]:
        """The sizes that the paper reports: those of Big-BWT's .dict and .parse files."""
        return {
            "dictionary_phrases": len(self.phrases),
            "dictionary_bytes": self.phrases.size + len(self.phrases) + 1,
            "parse_phrases": self.length,
            "parse_bytes": 4 * self.length,
        }
