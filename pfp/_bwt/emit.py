"""Runs of the BWT from sorted dictionary suffixes: the paper's Lemmas 6 and 7, a run at a time.

The same code turns the BWT of the groups into the BWT of the parse, and that into the text's.
"""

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

_AHEAD = 16
_RUN, _PHRASE, _CURSOR = range(3)
_UNWANTED = np.empty(0, np.int64)


def emit(level: Level, ordered: Suffixes, sizes: Ints = _UNWANTED) -> list[Runs]:
    """The range of the BWT that belongs to some suffixes.

    If `sizes` is given, the number of rows of each suffix without a hint is noted there.
    """
    blocks, (suffixes, payloads) = [], ordered
    heap = np.empty((64, 3), np.int64)
    room = len(suffixes)
    while len(suffixes):
        room += len(suffixes) // 4
        sampled = room if level.has_samples else 0
        out = Runs(
            np.empty(room, level.trie.symbols.dtype),
            *(np.empty(size, np.int64) for size in (room, sampled, sampled)),
        )
        unhinted = np.empty(len(suffixes), np.int64)
        done, count, wanted_runs, wanted_heap = _emit(
            level, Suffixes(suffixes, payloads), unhinted, heap, out, sizes
        )
        out = out.slice(0, count)
        blocks.append(out if 2 * count > room else Runs(*map(np.copy, out)))
        suffixes, sizes = suffixes[done:], sizes[done:]
        room = len(suffixes) + wanted_runs
        if wanted_heap > len(heap):
            heap = np.empty((2 * wanted_heap, 3), np.int64)
    return blocks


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


@inline
def _look_ahead(level: Level, suffixes: Ints, unhinted: Ints, turn: int) -> None:
    trie = level.trie
    if turn + 2 * _AHEAD < len(unhinted):
        far, near = suffixes[unhinted[turn + 2 * _AHEAD]], suffixes[unhinted[turn + _AHEAD]]
        prefetch(trie.sampled_phrases, far >> trie.spacing)
        prefetch_symbol(trie.symbols, far - 1)
        if len(level.distances):
            prefetch(level.distances, far)
        phrase = signed(trie.sampled_phrases[near >> trie.spacing])
        prefetch(trie.phrases, phrase)
        prefetch(trie.phrases, phrase + 2)
        if len(level.lists.first):
            prefetch(level.lists.extents, phrase)
            prefetch(level.lists.extents, phrase + 1)
            prefetch(level.lists.outermost, phrase + 1)


@kernel
def _emit(
    level: Level, ordered: Suffixes, unhinted: Ints, heap: Ints, out: Runs, sizes: Ints
) -> tuple[int, int, int, int]:
    """Append runs while they fit. Returns the suffixes done, the runs, and what the next needs.

    A suffix costs constant time unless it is a whole phrase or its phrases differ just before it;
    then it costs the runs that they have in the parse's BWT.
    """
    trie, lists, phrases = level.trie, level.lists, level.trie.phrases
    (suffixes, payloads), count, done = ordered, signed(0), signed(0)
    unhinted = unhinted[: _list_unhinted(suffixes, unhinted)]
    for turn, index in enumerate(unhinted):
        _look_ahead(level, suffixes, unhinted, turn)
        if done < index:
            count = _emit_hinted(suffixes[done:index], payloads, out, count)
        position, done = suffixes[index], index + 1
        phrase = phrase_at(trie, position)
        end = phrases[phrase + 1].start
        spare = len(out.symbols) - count - (len(suffixes) - index - 1)
        high, branches = sharing(trie, phrase, position)
        frequency = phrases[high].before - phrases[phrase].before
        if len(sizes):
            sizes[index] = frequency

        if position == phrases[phrase].start:
            top = lists.own_row[phrase]
            run = piece_at(lists.rows, top)
            bottom = top + frequency
            most = frequency if frequency <= spare else piece_at(lists.rows, bottom) - run + 1
            if most > spare:
                return index, count, most, 0
            count = _emit_phrase(level, phrase, run, out, count)
            continue

        if branches:
            most = lists.list_starts[high] - lists.list_starts[phrase]
            if most > spare or high - phrase > len(heap):
                return index, count, most, high - phrase
            count = _emit_merged(level, phrase, high, position, heap, out, count)
            continue

        count, is_new = _append(out, count, symbol_at(trie.symbols, position - 1), frequency)
        if len(out.first):
            first, last = outer_samples(phrases, lists, phrase, high)
            distance = distance_of(level, position, end)
            _sample(level, out, count, is_new, first - distance, last - distance)
    return len(suffixes), _emit_hinted(suffixes[done:], payloads, out, count), 0, 0
