"""A finished parse, in two levels: the text as phrases, and those as groups of phrases."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._kernels.strings import SLACK
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog

_BLOCK = 1 << 20


@dataclass(frozen=True)
class Dictionary:
    """Distinct phrases, ordered so that those with a common suffix are neighbours.

    Phrase i is symbols[starts[i]:starts[i + 1]], and SLACK spare symbols follow the last.
    Consecutive phrases of a parse share `overlap` symbols.
    """

    symbols: Ints
    starts: Ints
    overlap: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, phrase: int) -> Ints:
        return self.symbols[self.starts[phrase] : self.starts[phrase + 1]]

    @property
    def size(self) -> int:
        return int(self.starts[-1])

    def advances(self) -> Ints:
        """How far each phrase moves a parse along its text."""
        return np.diff(self.starts) - self.overlap

    def select(self, phrases: Ints) -> "Dictionary":
        """A copy of these phrases, in this order."""
        starts = offsets_of(np.diff(self.starts)[phrases])
        symbols = np.zeros(starts[-1] + SLACK, self.symbols.dtype)
        _gather(self.symbols, self.starts, phrases.astype(np.int64, copy=False), starts, symbols)
        return Dictionary(symbols, starts, self.overlap)

    def spell(self, phrases: Ints) -> Iterator[Ints]:
        """What a sequence of phrases stands for, each without its closing overlap, in blocks."""
        for begin in range(0, len(phrases), _BLOCK):
            batch = phrases[begin : begin + _BLOCK].astype(np.int64)
            offsets = offsets_of(self.starts[batch + 1] - self.starts[batch] - self.overlap)
            bounds = np.searchsorted(offsets, np.arange(0, offsets[-1], _BLOCK))
            bounds = np.unique(np.append(bounds, len(batch))).tolist()
            for low, high in pairwise(bounds):
                places = offsets[low : high + 1] - offsets[low]
                block = np.empty(places[-1], self.symbols.dtype)
                _gather(self.symbols, self.starts, batch[low:high], places, block)
                yield block

    def spell_text(self, blocks: Iterable[Ints]) -> Iterator[Bytes]:
        """The text of a whole parse, without its padding."""
        skip = 1
        for block in blocks:
            for chunk in self.spell(block):
                yield chunk[skip:]
                skip = 0


@kernel
def _gather(symbols: Ints, starts: Ints, phrases: Ints, places: Ints, out: Ints) -> None:
    for index, phrase in enumerate(phrases):
        copy(out, places[index], symbols, starts[phrase], places[index + 1] - places[index])


@dataclass(frozen=True)
class Parse:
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
        blocks = range(0, len(self.sequence), _BLOCK)
        return sum(int(advances[self.sequence[at : at + _BLOCK]].sum()) for at in blocks)

    def outer_phrases(self) -> tuple[int, int]:
        """The first and the last phrase, which padding ends instead of a trigger."""
        return int(self.groups[self.sequence[0]][0]), int(self.groups[self.sequence[-1]][-2])

    def reach(self) -> Ints:
        """The length in the text of all the groups' symbols before each."""
        return offsets_of(self.phrases.advances()[self.groups.symbols])

    def group_positions(self, reach: Ints) -> Ints:
        """Where each group of the sequence starts in the padded text, and last n + 1."""
        advances = reach[self.groups.starts[1:] - 1] - reach[self.groups.starts[:-1]]
        return offsets_of(advances[self.sequence])

    def phrase_blocks(self) -> Iterator[Ints]:
        """P as indexes into `phrases`."""
        return self.groups.spell(self.sequence)

    def chunks(self) -> Iterator[Bytes]:
        """The text."""
        return self.phrases.spell_text(self.phrase_blocks())

    def sizes(self) -> dict[str, int]:
        """The sizes that the paper reports: those of Big-BWT's .dict and .parse files."""
        return {
            "dictionary_phrases": len(self.phrases),
            "dictionary_bytes": self.phrases.size + len(self.phrases) + 1,
            "parse_phrases": self.length,
            "parse_bytes": 4 * self.length,
        }
