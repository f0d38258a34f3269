"""One level of the parse, ready to be turned into the BWT of the level below."""

from typing import NamedTuple

from pfp._base.types import Ints
from pfp._bwt.inverted import InvertedLists
from pfp._bwt.trie import Trie
from pfp._kernels.jit import inline


class Level(NamedTuple):
    trie: Trie
    lists: InvertedLists
    distances: Ints  # by position, where a symbol is a whole phrase; else empty
    cycle: int  # samples are text positions modulo n + 1

    @property
    def has_samples(self) -> bool:
        return len(self.lists.first) > 0


@inline
def distance_of(level: Level, position: int, end: int) -> int:
    """How far in the text a suffix starts before the next phrase does."""
    if len(level.distances):
        return level.distances[position]
    return end - level.trie.overlap - position


@inline
def wrapped(level: Level, sample: int) -> int:
    return sample + level.cycle * (sample < 0)
