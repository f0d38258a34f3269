"""The trie of the reversed phrases, held as neighbours' common suffixes.

Phrases that share a suffix are a range of the dictionary. The first of them *owns* that suffix,
so the owned suffixes longer than the overlap are the paper's set S, each exactly once.
"""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._parse.model import Dictionary

SIGNPOST_BITS = 6

# What the emitter needs of a phrase, side by side so that it costs one cache miss.
_PHRASE = np.dtype(
    [
        ("start", np.int64),
        ("shared", np.int64),  # the length of the suffix in common with the phrase before
        ("skip", np.int64),  # the next phrase whose `shared` is smaller
        ("before", np.int64),  # the occurrences in the parse of all earlier phrases
    ]
)


class Trie(NamedTuple):
    symbols: Ints
    phrases: Ints  # a _PHRASE for each, and one past the last
    signposts: Ints  # the phrase at every 2**SIGNPOST_BITS-th symbol
    overlap: int


def build_trie(dictionary: Dictionary) -> Trie:
    """The trie; `before` is filled in with the inverted lists."""
    phrases = np.zeros(len(dictionary) + 1, _PHRASE)
    phrases["start"] = dictionary.starts
    signposts = np.empty((dictionary.size >> SIGNPOST_BITS) + 1, np.uint32)
    trie = Trie(dictionary.symbols, phrases, signposts, dictionary.overlap)
    _link(trie)
    return trie


@inline
def phrase_at(trie: Trie, position: int) -> int:
    phrase = signed(trie.signposts[position >> SIGNPOST_BITS])
    phrase += trie.phrases[phrase + 1].start <= position  # most often enough, and has no branch
    while trie.phrases[phrase + 1].start <= position:
        phrase += 1
    return phrase


@inline
def owned_end(trie: Trie, phrase: int) -> int:
    """The suffixes that a phrase owns start between its start and this position."""
    return trie.phrases[phrase + 1].start - max(trie.phrases[phrase].shared, trie.overlap)


@inline
def sharing(trie: Trie, phrase: int, position: int) -> tuple[int, bool]:
    """Where the phrases with an owned suffix end, and whether they differ just before it."""
    length = trie.phrases[phrase + 1].start - position
    high, branches = phrase + 1, False
    while trie.phrases[high].shared >= length:
        branches = trie.phrases[high].shared == length
        high = trie.phrases[high].skip
    return high, branches


@kernel
def _link(trie: Trie) -> None:
    symbols, phrases = trie.symbols, trie.phrases
    count = len(phrases) - 1
    signpost = 0
    for phrase in range(count):
        start, end = phrases[phrase].start, phrases[phrase + 1].start
        while signpost << SIGNPOST_BITS < end:
            trie.signposts[signpost] = phrase
            signpost += 1
        if phrase:
            most = min(end - start, start - phrases[phrase - 1].start)
            shared = 0
            while shared < most and symbols[start - 1 - shared] == symbols[end - 1 - shared]:
                shared += 1
            phrases[phrase].shared = shared
    for phrase in range(count - 1, -1, -1):
        skip = phrase + 1
        while skip < count and phrases[skip].shared >= phrases[phrase].shared:
            skip = phrases[skip].skip
        phrases[phrase].skip = skip
