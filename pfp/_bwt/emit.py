"""Runs of the BWT from sorted dictionary suffixes: the paper's Lemmas 6 and 7, a run at a time.

The same code turns the BWT of the groups into the BWT of the parse, and that into the text's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._bwt.hints import HINT_SHIFT, Suffixes, hinted_frequency, hinted_symbol
from pfp._bwt.inverted import InvertedLists, outer_samples
from pfp._bwt.level import Level, distance_of, wrapped
from pfp._bwt.trie import phrase_at, sharing
from pfp._kernels.bisection import piece_at
from pfp._kernels.intrinsics import prefetch, signed
from pfp._kernels.jit import inline, kernel, subroutine
from pfp._kernels.strings import POSITION
from pfp._kernels.symbols import prefetch_symbol, symbol_at
from pfp._model.runs import Runs
from pfp._system.memory import Budget

_AT_ONCE, _PREFETCHED = 64, 8  # suffixes, and runs of each
_LARGE_BLOCK = 1 << 19  # runs; smaller blocks are part of what each thread is allowed
_LOW, _HIGH, _KIND, _HARD = range(4)
# A suffix follows one symbol everywhere, or its phrases differ just before it, or it is a phrase.
_UNIFORM, _BRANCHING, _WHOLE = range(3)
_RUN, _PHRASE, _CURSOR = range(3)
_UNWANTED = np.empty(0, np.int64)


class _Scratch(NamedTuple):
    unhinted: Ints  # the indexes of these suffixes
    plans: Ints  # a row for each of the next few
    heap: Ints


def emit(
    level: Level, ordered: Suffixes, budget: Budget, sizes: Ints = _UNWANTED
) -> Iterator[Runs]:
    """The range of the BWT that belongs to some suffixes, in blocks about as long as they.

    If `sizes` is given, the number of rows of each suffix without a hint is noted there.
    """
    suffixes, payloads = ordered
    plans, heap = np.empty((_AT_ONCE, 4), np.int64), np.empty((256, 3), np.int64)
    room = len(suffixes)
    while len(suffixes):
        room += len(ordered.entries) // 4
        if room > _LARGE_BLOCK:
            budget.reserve(room * run_bytes(level), "a frequent suffix's runs", "allow more")
        sampled = room if level.has_samples else 0
        out = Runs(
            np.empty(room, level.trie.symbols.dtype),
            *(np.empty(size, np.int64) for size in (room, sampled, sampled)),
        )
        scratch = _Scratch(np.empty(len(suffixes), np.int64), plans, heap)
        done, count, wanted_runs, wanted_heap = _emit(
            level, Suffixes(suffixes, payloads), scratch, out, sizes
        )
        out = out.slice(0, count)
        del scratch
        out = out if 2 * count > room else Runs(*map(np.copy, out))
        yield out
        suffixes, sizes = suffixes[done:], sizes[done:]
        room = len(suffixes) + wanted_runs
        if wanted_heap > len(heap):
            heap = np.empty((2 * wanted_heap, 3), np.int64)


def run_bytes(level: Level) -> int:
    return level.trie.symbols.itemsize + 8 + 16 * level.has_samples


@inline
def _append(out: Runs, count: int, symbol: int, length: int) -> tuple[int, bool]:
    """Extend the last run or start one, without a branch; say which."""
    is_new = (count == 0) | (out.symbols[max(count - 1, 0)] != symbol)
    count += is_new
    out.symbols[count - 1] = symbol
    out.lengths[count - 1] = out.lengths[count - 1] * (1 - is_new) + length
    return count, is_new


@inline
def _sample(level: Level, out: Runs, count: int, is_new: bool, first: int, last: int) -> None:
    out.first[count - 1] = wrapped(level, first) if is_new else out.first[count - 1]
    out.last[count - 1] = wrapped(level, last)


@subroutine
def _emit_phrase(level: Level, phrase: int, run: int, out: Runs, count: int) -> int:
    """A whole phrase is preceded by other phrases: those in its rows of the parse's BWT."""
    lists, phrases = level.lists, level.trie.phrases
    top = lists.own_row[phrase]
    bottom = top + phrases[phrase + 1].before - phrases[phrase].before
    while lists.rows[run] < bottom:
        begin, end = max(lists.rows[run], top), min(lists.rows[run + 1], bottom)
        count, is_new = _append(out, count, lists.closing[run], end - begin)
        if len(out.first):
            # The phrase's first and last rows are one LF step from its first and last runs.
            distance = distance_of(level, phrases[phrase].start, phrases[phrase + 1].start)
            own = lists.extents[phrase]
            first = own.first - distance if begin == top else lists.first[run]
            last = own.last - distance if end == bottom else lists.last[run]
            _sample(level, out, count, is_new, first, last)
        run += 1
    return count


@inline
def _sift_down(heap: Ints, size: int, slot: int, run: int, phrase: int, cursor: int) -> None:
    while 2 * slot + 1 < size:
        left = 2 * slot + 1
        child = left + signed(heap[min(left + 1, size - 1), _RUN] < heap[left, _RUN])
        if run < heap[child, _RUN]:
            break
        for column in range(3):
            heap[slot, column] = heap[child, column]
        slot = child
    heap[slot, _RUN], heap[slot, _PHRASE], heap[slot, _CURSOR] = run, phrase, cursor


@inline
def _prefetch_run(lists: InvertedLists, run: int) -> None:
    prefetch(lists.rows, run)
    if len(lists.first):
        prefetch(lists.first, run)
        prefetch(lists.last, run)


@subroutine
def _emit_merged(
    level: Level, low: int, high: int, position: int, heap: Ints, out: Runs, count: int
) -> int:
    """Phrases `low` to `high` differ just before a common suffix: merge their inverted lists."""
    lists, phrases = level.lists, level.trie.phrases
    length = phrases[low + 1].start - position
    distance = distance_of(level, position, position + length)
    size = high - low
    for slot in range(size - 1, -1, -1):
        cursor = lists.list_starts[low + slot]
        prefetch_symbol(level.trie.symbols, phrases[low + slot + 1].start - length - 1)
        _prefetch_run(lists, lists.runs[cursor])
        _sift_down(heap, size, slot, lists.runs[cursor], low + slot, cursor)
    while size:
        run, phrase, cursor = heap[0, _RUN], heap[0, _PHRASE], heap[0, _CURSOR] + 1
        symbol = symbol_at(level.trie.symbols, phrases[phrase + 1].start - length - 1)
        count, is_new = _append(out, count, symbol, lists.rows[run + 1] - lists.rows[run])
        if len(out.first):
            first, last = lists.first[run] - distance, lists.last[run] - distance
            _sample(level, out, count, is_new, first, last)
        if cursor == lists.list_starts[phrase + 1]:
            size -= 1
            phrase, cursor = heap[size, _PHRASE], heap[size, _CURSOR]
        _prefetch_run(lists, lists.runs[cursor])
        _sift_down(heap, size, 0, lists.runs[cursor], phrase, cursor)
    return count


@inline
def _emit_payloads(suffixes: Ints, payloads: Ints, out: Runs, count: int) -> int:
    symbol, length, first = signed(-1), signed(0), signed(0)
    if count:
        symbol, length = signed(out.symbols[count - 1]), out.lengths[count - 1]
        first = out.first[count - 1]
    for suffix in suffixes:
        payload = np.uint64((suffix >> HINT_SHIFT) - 1)
        opening, closing = payloads[payload, 0], payloads[payload, 1]
        is_new = signed(opening >> HINT_SHIFT != symbol)
        count += is_new
        symbol, length = opening >> HINT_SHIFT, (length & (is_new - 1)) + (closing >> HINT_SHIFT)
        first = first & (is_new - 1) | opening & POSITION & -is_new
        run = np.uint64(count - 1)
        out.symbols[run], out.lengths[run] = symbol, length
        out.first[run], out.last[run] = first, closing & POSITION
    return count


@inline
def _emit_hinted(suffixes: Ints, payloads: Ints, out: Runs, count: int) -> int:
    """Like `_append` for each, with the open run in registers."""
    if len(payloads):
        return _emit_payloads(suffixes, payloads, out, count)
    symbol, length = (signed(out.symbols[count - 1]), out.lengths[count - 1]) if count else (-1, 0)
    for suffix in suffixes:
        hint = suffix >> HINT_SHIFT
        is_new = signed(hinted_symbol(hint) != symbol)
        count += is_new
        symbol, length = hinted_symbol(hint), (length & (is_new - 1)) + hinted_frequency(hint)
        out.symbols[np.uint64(count - 1)], out.lengths[np.uint64(count - 1)] = symbol, length
    return count


@inline
def _list_unhinted(suffixes: Ints, unhinted: Ints) -> int:
    count = 0
    for index, suffix in enumerate(suffixes):
        unhinted[np.uint64(count)] = index
        count += suffix <= POSITION
    return count


@subroutine
def _plan(level: Level, suffixes: Ints, unhinted: Ints, plans: Ints) -> None:
    """Find the phrases of some suffixes, and prefetch what emitting them reads.

    Each loop takes one step for all of them, so that their cache misses overlap.
    """
    trie, lists = level.trie, level.lists
    for index in unhinted:
        position = suffixes[np.uint64(index)]
        prefetch(trie.sampled_phrases, position >> trie.spacing)
        prefetch_symbol(trie.symbols, position - 1)
        if len(level.distances):
            prefetch(level.distances, position)
    for index in unhinted:
        position = suffixes[np.uint64(index)]
        phrase = signed(trie.sampled_phrases[np.uint64(position >> trie.spacing)])
        prefetch(trie.phrases, phrase)
        prefetch(trie.phrases, phrase + 3)
    hard = np.uint64(0)  # suffixes that read the parse's BWT
    for turn in range(np.uint64(len(unhinted))):
        position = suffixes[np.uint64(unhinted[turn])]
        plans[turn, _LOW] = phrase = phrase_at(trie, position)
        plans[turn, _HIGH], branches = sharing(trie, phrase, position)
        is_whole = position == trie.phrases[np.uint64(phrase)].start
        plans[turn, _KIND] = _WHOLE if is_whole else _BRANCHING if branches else _UNIFORM
        if len(lists.first):
            prefetch(lists.extents, phrase)
            prefetch(lists.extents, phrase + 1)
            prefetch(lists.outermost, phrase + 1)
    for turn in range(np.uint64(len(unhinted))):
        plans[hard, _HARD] = turn
        hard += np.uint64(plans[turn, _KIND] != _UNIFORM)
    for slot in range(hard):
        phrase = plans[np.uint64(plans[slot, _HARD]), _LOW]
        prefetch(lists.own_row, phrase)
        prefetch(lists.own_run, phrase)
        prefetch(lists.list_starts, phrase)
    for slot in range(hard):
        phrase = plans[np.uint64(plans[slot, _HARD]), _LOW]
        prefetch(lists.runs, lists.list_starts[np.uint64(phrase)])
        prefetch(lists.closing, lists.own_run[np.uint64(phrase)])
        _prefetch_run(lists, lists.own_run[np.uint64(phrase)])
    for slot in range(hard):
        own = np.uint64(plans[slot, _HARD])
        if plans[own, _KIND] == _BRANCHING:
            _prefetch_merge(level, plans[own, _LOW], plans[own, _HIGH], suffixes[unhinted[own]])


@inline
def _prefetch_merge(level: Level, low: int, high: int, position: int) -> None:
    lists, phrases = level.lists, level.trie.phrases
    length = phrases[low + 1].start - position
    for phrase in range(low + 1, min(high, low + _PREFETCHED)):
        prefetch_symbol(level.trie.symbols, phrases[np.uint64(phrase + 1)].start - length - 1)
    begin = signed(lists.list_starts[low])
    for cursor in range(begin, min(signed(lists.list_starts[high]), begin + _PREFETCHED)):
        _prefetch_run(lists, lists.runs[np.uint64(cursor)])


@kernel
def _emit(
    level: Level, ordered: Suffixes, scratch: _Scratch, out: Runs, sizes: Ints
) -> tuple[int, int, int, int]:
    """Append runs while they fit. Returns the suffixes done, the runs, and what the next needs.

    A suffix costs constant time unless it is a whole phrase or its phrases differ just before it;
    then it costs the runs that they have in the parse's BWT.
    """
    trie, lists, phrases = level.trie, level.lists, level.trie.phrases
    (suffixes, payloads), count, done = ordered, signed(0), signed(0)
    unhinted, plans, heap = scratch
    unhinted = unhinted[: _list_unhinted(suffixes, unhinted)]
    for turn, index in enumerate(unhinted):
        plan = np.uint64(turn) % np.uint64(_AT_ONCE)
        if not plan:
            _plan(level, suffixes, unhinted[turn : turn + _AT_ONCE], plans)
        if done < index:
            count = _emit_hinted(suffixes[done:index], payloads, out, count)
        position, done = suffixes[index], index + 1
        phrase, high, kind = plans[plan, _LOW], plans[plan, _HIGH], plans[plan, _KIND]
        spare = len(out.symbols) - count - (len(suffixes) - index - 1)
        frequency = phrases[high].before - phrases[phrase].before
        if len(sizes):
            sizes[index] = frequency

        if kind == _WHOLE:
            run, bottom = signed(lists.own_run[phrase]), lists.own_row[phrase] + frequency
            most = frequency if frequency <= spare else piece_at(lists.rows, bottom) - run + 1
            if most > spare:
                return index, count, most, 0
            count = _emit_phrase(level, phrase, run, out, count)
        elif kind == _BRANCHING:
            most = lists.list_starts[high] - lists.list_starts[phrase]
            if most > spare or high - phrase > len(heap):
                return index, count, most, high - phrase
            count = _emit_merged(level, phrase, high, position, heap, out, count)
        else:
            count, is_new = _append(out, count, symbol_at(trie.symbols, position - 1), frequency)
            if len(out.first):
                first, last = outer_samples(phrases, lists, phrase, high)
                distance = distance_of(level, position, phrases[phrase + 1].start)
                _sample(level, out, count, is_new, first - distance, last - distance)
    return len(suffixes), _emit_hinted(suffixes[done:], payloads, out, count), 0, 0
