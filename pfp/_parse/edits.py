"""Parsing a haplotype from its edits: wherever it equals the reference, so do its phrases."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._kernels.intrinsics import atomic_load, atomic_store, prefetch, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.strings import SLACK
from pfp._model.edits import edited_part, read_strand, write_edited
from pfp._model.text import EditedRecord, Edits, Strand
from pfp._parse.scanner import Piece, Scanned, Scanner, note_unknown, room_for, scan
from pfp._parse.table import UNKNOWN, Table, find
from pfp._parse.triggers import Trigger, all_triggers

_BLOCK = 1 << 18


class Reference(NamedTuple):
    """A parsed contig. Its phrase k runs from the trigger at cuts[k] through the next."""

    text: Strand
    cuts: Ints
    phrases: Ints  # each is UNKNOWN until a haplotype, on any thread, has met it


def parse_reference(text: Strand, trigger: Trigger) -> Reference:
    found, block = [np.empty(0, np.int64)], np.zeros(_BLOCK + trigger.window + SLACK, np.uint8)
    for begin in range(0, len(text.letters), _BLOCK):
        count = min(_BLOCK + trigger.window - 1, len(text.letters) - begin)
        read_strand(text, begin, count, block, 0)
        found.append(all_triggers(trigger, block, 0, count) + begin)
    cuts = np.concatenate(found)
    return Reference(text, cuts, np.full(len(cuts), UNKNOWN, np.uint32))


class Interval(NamedTuple):
    """What record.reference[start:end] becomes. The record has only the edits within that."""

    record: EditedRecord
    start: int
    end: int

    def length(self) -> int:
        starts, ends, offsets, _ = self.record.edits
        return self.end - self.start + int(offsets[-1] - offsets[0] - (ends - starts).sum())


def intervals_of(record: EditedRecord, longest: int, most_edits: int) -> Iterator[Interval]:
    """The record in parts of about so many bases and edits, so that a thread holds little."""
    starts, ends, offsets, alleles = record.edits
    start, edit, size = 0, 0, len(record.reference)
    while True:
        end = min(start + longest, size)
        stop = int(starts.searchsorted(end)) if end < size else len(starts)
        if stop > edit + most_edits:
            stop = edit + most_edits
            end = int(starts[stop])
        if stop > edit:
            end = max(end, int(ends[stop - 1]))
        edits = Edits(starts[edit:stop], ends[edit:stop], offsets[edit : stop + 1], alleles)
        yield Interval(record._replace(edits=edits), start, end)
        if end == size and stop == len(starts):
            return
        start, edit = end, stop


def cut_edited(scanner: Scanner, reference: Reference, interval: Interval) -> Piece:
    """Like `Scanner.cut` on the edited text, which is written out only around its edits."""
    trigger, (record, start, end) = scanner.trigger, interval
    within = slice(*reference.cuts.searchsorted([start, end - trigger.window + 1]))
    reference = Reference(reference.text, reference.cuts[within], reference.phrases[within])
    cuts, edits = reference.cuts, record.edits
    cut, edit = _next_intact(cuts, trigger.window, edits, 0, 0)
    if cut == len(cuts):
        return Piece(edited_part(record, start, end, 0, len(edits.starts)))
    head = edited_part(record, start, int(cuts[cut]) + trigger.window, 0, edit)

    phrases, capacity = -1, len(cuts) + len(edits.starts)
    inserted = int(edits.offsets[-1] - edits.offsets[0])
    text_size = end - start + inserted + trigger.window * len(cuts) + SLACK
    while phrases < 0:
        room = room_for(capacity, np.empty(text_size, np.uint8))
        last_cut, last_edit, phrases, spans = _splice(
            scanner.table.arrays, trigger, reference, edits, cut, edit, room
        )
        capacity *= 2
    tail = edited_part(record, int(cuts[last_cut]), end, last_edit, len(edits.starts))
    middle = room.first(phrases, spans)
    used = int(middle.spans[-1, 1]) + SLACK if spans else 0
    if 2 * used < text_size:
        middle = middle._replace(text=room.text[:used].copy())
    return Piece.of(head, middle, tail)


@kernel
def _next_intact(cuts: Ints, window: int, edits: Edits, cut: int, edit: int) -> tuple[int, int]:
    """The first trigger from `cut` on that no edit touches, and the first edit after it."""
    while cut < len(cuts) and edit < len(edits.starts) and edits.starts[edit] < cuts[cut] + window:
        while cut < len(cuts) and cuts[cut] < edits.ends[edit]:
            cut += 1
        edit += 1
    return cut, edit


@inline
def _look_ahead(text: Strand, edits: Edits, edit: int) -> None:
    if edit + 2 < len(edits.starts):
        place = edits.starts[edit + 2]
        for offset in range(-192, 193, 64):
            prefetch(
                text.letters, offset + (len(text.letters) - place if text.is_reversed else place)
            )


@kernel
def _splice(
    table: Table,
    trigger: Trigger,
    reference: Reference,
    edits: Edits,
    cut: int,
    edit: int,
    room: Scanned,
) -> tuple[int, int, int, int]:
    """Append the phrases from one intact trigger to the last. Their count is -1 if room runs out.

    Costs one number for each untouched phrase, and a scan of the text around each edit.
    """
    text, cuts, known = reference
    window = trigger.window
    phrases, spans, used = signed(0), signed(0), signed(0)
    while cut + 1 < len(cuts):
        start, end = cuts[cut], cuts[cut + 1] + window
        if phrases == len(room.phrases):
            return cut, edit, -1, spans
        if edit == len(edits.starts) or edits.starts[edit] >= end:
            phrase = signed(atomic_load(known, cut))
            if phrase == UNKNOWN:
                read_strand(text, start, end - start, room.text, used)
                phrase = find(table, room.text, used, used + end - start)
                atomic_store(known, cut, phrase)
            if phrase == UNKNOWN:
                spans = note_unknown(room, spans, used, used + end - start)
                used += end - start
            room.phrases[phrases] = phrase
            phrases += 1
            cut += 1
            continue
        next_cut, next_edit = _next_intact(cuts, window, edits, cut + 1, edit)
        if next_cut == len(cuts):
            break
        _look_ahead(text, edits, edit)
        end = write_edited(
            text, edits, start, cuts[next_cut] + window, edit, next_edit, room.text, used
        )
        stop, phrases, more_spans = scan(table, trigger, room, used, used, end, phrases, spans)
        if stop + window < end:
            return cut, edit, -1, spans
        if more_spans > spans:
            used = end
        cut, edit, spans = next_cut, next_edit, more_spans
    return cut, edit, phrases, spans
