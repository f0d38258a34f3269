"""The trie of the reversed phrases, held as neighbours' common suffixes.

Phrases that share a suffix are a range of the dictionary. The first of them *owns* that suffix,
so the owned suffixes longer than the overlap are the paper's set S, each exactly once.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import equal_shares, index_dtype
from pfp._base.types import Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.symbols import Symbols, prefetch_symbol, symbol_at
from pfp._parse.model import Dictionary
from pfp._system.threads import run_all

_AHEAD = 16
# What the emitter needs of a phrase besides its start, side by side to cost one cache miss.
_FIELDS = (
    "shared",  # the length of the suffix in common with the phrase before
    "skip",  # the next phrase whose `shared` is smaller
    "before",  # the occurrences in the parse of all earlier phrases
)


class Trie(NamedTuple):
    symbols: Symbols
    phrases: Ints  # the start and the _FIELDS of each, and of one past the last
    sampled_phrases: Ints  # the phrase at every 2**spacing-th symbol
    spacing: int
    overlap: int


def build_trie(dictionary: Dictionary, parse_length: int, threads: int) -> Trie:
    """The trie; `before` is filled in with the inverted lists."""
    dtype = index_dtype(max(parse_length, int(np.diff(dictionary.starts).max())))
    start = ("start", np.promote_types(index_dtype(dictionary.size), dtype))
    phrases = np.zeros(len(dictionary) + 1, [start, *((name, dtype) for name in _FIELDS)])
    phrases["start"] = dictionary.starts
    spacing = (dictionary.size // len(dictionary)).bit_length() - 1
    sampled_phrases = np.empty((dictionary.size >> spacing) + 1, np.uint32)
    trie = Trie(dictionary.symbols, phrases, sampled_phrases, spacing, dictionary.overlap)
    shares = pairwise(equal_shares(dictionary.starts, threads))
    run_all([partial(_compare_neighbours, trie, low, high) for low, high in shares], threads)
    _link(phrases)
    return trie


@inline
def phrase_at(trie: Trie, position: int) -> int:
    following = trie.sampled_phrases[np.uint64(position >> trie.spacing)] + np.uint64(1)
    for _ in range(2):  # most often enough, and has no branch
        following += np.uint64(trie.phrases[following].start <= position)
    while trie.phrases[following].start <= position:
        following += np.uint64(1)
    return signed(following) - 1


@inline
def owned_end(trie: Trie, phrase: int) -> int:
    """The suffixes that a phrase owns start between its start and this position."""
    return trie.phrases[phrase + 1].start - max(trie.phrases[phrase].shared, trie.overlap)


@inline
def sharing(trie: Trie, phrase: int, position: int) -> tuple[int, bool]:
    """Where the phrases with an owned suffix end, and whether they differ just before it."""
    high, branches = np.uint64(phrase + 1), False
    length = trie.phrases[high].start - position
    while trie.phrases[high].shared >= length:
        branches = trie.phrases[high].shared == length
        high = np.uint64(trie.phrases[high].skip)
    return signed(high), branches


@kernel
def _compare_neighbours(trie: Trie, low: int, high: int) -> None:
    symbols, phrases = trie.symbols, trie.phrases
    for phrase in range(low, high):
        start, end = signed(phrases[phrase].start), signed(phrases[phrase + 1].start)
        trie.sampled_phrases[-(-start >> trie.spacing) : -(-end >> trie.spacing)] = phrase
        prefetch_symbol(symbols, phrases[min(phrase + _AHEAD, high)].start - 1)
        if phrase:
            most = min(end - start, start - phrases[phrase - 1].start)
            shared = 0
            while shared < most and symbol_at(symbols, start - 1 - shared) == symbol_at(
                symbols, end - 1 - shared
            ):
                shared += 1
            phrases[phrase].shared = shared


@kernel
def _link(phrases: Ints) -> None:
    count = len(phrases) - 1
    for phrase in range(count - 1, -1, -1):
        skip = phrase + 1
        while skip < count and phrases[skip].shared >= phrases[phrase].shared:
            skip = signed(phrases[skip].skip)
        phrases[phrase].skip = skip
