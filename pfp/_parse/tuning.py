"""Choosing p while parsing: start with long phrases, and cut them finer when that would pay.

The start of a collection says little of the rest, and a pipe cannot be read twice. But the triggers
of a larger p are among those of a smaller, so a parse is refined from its dictionary alone.
"""

import math
from dataclasses import replace
from itertools import chain

import numpy as np

from pfp._base.arrays import even_blocks, offsets_of
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import kernel
from pfp._kernels.strings import SLACK
from pfp._kernels.symbols import plain_symbols
from pfp._parse.model import Dictionary
from pfp._parse.moving import give_back_phrases
from pfp._parse.parser import Parser
from pfp._parse.table import UNKNOWN, Tags, hash_of, tags_of
from pfp._parse.triggers import Trigger, next_triggers, trigger_for
from pfp._system.threads import ordered_map

MODULI = (256, 64, 32)  # each divides those before it, as Big-BWT's trigger needs
# Finer than this, the tables of a packed dictionary's phrases would far outweigh its symbols.
_PACKED_MODULI = (256, 128)
_FIRST_LOOK = 1 << 22  # bytes of dictionary
_BLOCK, _PHRASES_A_TASK = 1 << 20, 1 << 16
_SAMPLE_BITS = 5
_REFINING = "cutting the phrases shorter"
# Nanoseconds of a build for a byte of the dictionary, one of its phrases, and a phrase of P.
_BYTE_COST, _PHRASE_COST, _PARSE_COST = 120, 1000, 30


class Tuner:
    def __init__(self, size_hint: int | None) -> None:
        self._size_hint, self._size_seen, self._n_seen = size_hint or 0, 0, 0

    def better_modulus(self, parser: Parser, n: int) -> int | None:
        """A smaller p that promises a quicker build, given a parser that has read n symbols."""
        dictionary, p = parser.dictionary(), int(parser.options.p)
        moduli = _PACKED_MODULI if dictionary.is_packed else MODULI
        if p <= moduli[-1] or not self._is_time_to_look(dictionary.size, n):
            return None
        self._size_seen, self._n_seen = dictionary.size, n
        growth = max(self._size_hint / n, 1)

        def cost(size: float, count: float, modulus: int) -> float:
            """The parse grows with the text, and the dictionary more slowly."""
            distinct = _BYTE_COST * size + _PHRASE_COST * count
            return distinct * math.sqrt(growth) + _PARSE_COST * n / modulus * growth

        costs = {p: 0.9 * cost(dictionary.size, len(dictionary), p)}
        for modulus in (modulus for modulus in moduli if modulus < p):
            if cost(dictionary.size * modulus / p, len(dictionary), modulus) < costs[p]:  # at best
                trigger = trigger_for(replace(parser.options, p=modulus))
                costs[modulus] = cost(*estimated_size(dictionary, trigger, parser.threads), modulus)
        best = min(costs, key=costs.__getitem__)
        return None if best == p else best

    def _is_time_to_look(self, size: int, n: int) -> bool:
        """Looking costs time, which is least likely to pay where few phrases repeat."""
        factor = 1.5 if size < 0.7 * n else 4
        return size >= _FIRST_LOOK and (size >= factor * self._size_seen or n >= 4 * self._n_seen)


def _cut(dictionary: Dictionary, low: int, high: int, trigger: Trigger) -> tuple[Bytes, Ints, Ints]:
    """The symbols of some phrases, the spans of the finer phrases there, and how many each has."""
    begin, end = dictionary.starts[[low, high]]
    symbols = plain_symbols(dictionary.symbols, begin, end + SLACK)
    starts, counts = dictionary.starts[low : high + 1] - begin, np.empty(high - low, np.int64)
    spans = np.empty((2 * (end - begin) // trigger.modulus + high - low, 2), np.int64)
    while (count := _find_spans(symbols, starts, trigger, spans, counts)) == len(spans) > 0:
        spans = np.empty((4 * count, 2), np.int64)
    return symbols, spans[:count], counts


def estimated_size(dictionary: Dictionary, trigger: Trigger, threads: int) -> tuple[int, int]:
    """The bytes and the phrases of the finer dictionary, from a sample chosen by hash."""

    def sample(block: tuple[int, int]) -> Ints:
        symbols, spans, _ = _cut(dictionary, *block, trigger)
        return spans[: _keep_sample(symbols, spans, _SAMPLE_BITS)].copy()

    samples = ordered_map(sample, dictionary.shares(_BLOCK), threads)
    hashes, lengths = np.concatenate(list(samples)).T
    distinct = lengths[np.unique(hashes, return_index=True)[1]]
    return int(distinct.sum()) << _SAMPLE_BITS, len(distinct) << _SAMPLE_BITS


def refined(parser: Parser, modulus: int, room: int = 0) -> Parser:
    """A parser as if it had read the same text with this p. The old one is used up."""
    threads, dictionary = parser.threads, parser.dictionary()
    finer = Parser(replace(parser.options, p=modulus), threads, parser.budget)
    numbers, counts, total = [], [], 0
    if dictionary.is_packed:
        finer.scanner.table.pack()
    finer.make_room(room)
    blocks = dictionary.shares(_BLOCK)

    def cut(block: tuple[int, int]) -> tuple[Bytes, Ints, Ints, Tags]:
        symbols, spans, sizes = _cut(dictionary, *block, finer.scanner.trigger)
        return symbols, spans, sizes, tags_of(symbols, spans)

    cuts = ordered_map(cut, blocks, threads)
    for (low, high), (symbols, spans, sizes, tags) in zip(blocks, cuts, strict=True):
        numbers.append(np.full(len(spans), UNKNOWN, np.uint32))
        counts.append(sizes)
        total += len(spans)
        finer.scanner.table.intern(numbers[-1], symbols, spans, tags)
        give_back_phrases(dictionary, low, high)
        finer.reserve_for_growth(_REFINING, 8 * total)
    expansions = Dictionary(np.concatenate(numbers), offsets_of(np.concatenate(counts)), 0)
    parts = even_blocks(([block] for block in parser.phrase_blocks()), _PHRASES_A_TASK)
    decoded = ordered_map(lambda part: list(expansions.decode(*part)), parts, threads)
    for phrases in chain.from_iterable(decoded):
        finer.scanner.commit_known(phrases)
        finer.reserve_for_growth(_REFINING)
    finer.scanner.restart(parser.scanner.unfinished())
    return finer


@kernel
def _find_spans(symbols: Bytes, starts: Ints, trigger: Trigger, spans: Ints, counts: Ints) -> int:
    total = 0
    for phrase in range(len(counts)):
        start = starts[phrase]  # each phrase ends with a trigger
        counts[phrase] = next_triggers(
            trigger, symbols, start + 1, starts[phrase + 1], spans[total:, 1]
        )
        for span in range(total, total + counts[phrase]):
            spans[span, 0], start = start, spans[span, 1]
            spans[span, 1] += trigger.window
        total += counts[phrase]
    return total


@kernel
def _keep_sample(symbols: Bytes, spans: Ints, bits: int) -> int:
    """Replace the first spans with the hashes and lengths of one in 2^bits."""
    kept = 0
    for span in range(len(spans)):
        start, end = spans[span, 0], spans[span, 1]
        spans[kept, 0], spans[kept, 1] = signed(hash_of(symbols, start, end)), end - start
        kept += spans[kept, 0] & ((1 << bits) - 1) == 0
    return kept
