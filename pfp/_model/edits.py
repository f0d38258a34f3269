"""Texts whose records are given as edits to a reference, and applying the edits."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from pfp._base.types import Bytes
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._model.text import EditedRecord, Edits, Strand


class EditedSource(ABC):
    """A text source whose records the parser can take without writing them out."""

    @abstractmethod
    def edited(self) -> Iterator[EditedRecord]:
        """The text as edited records, separators included."""

    def chunks(self) -> Iterator[Bytes]:
        return map(apply_edits, self.edited())


def apply_edits(record: EditedRecord) -> Bytes:
    """The sequence that `record` stands for."""
    return edited_part(record, 0, len(record.reference), 0, len(record.edits.starts))


def edited_part(record: EditedRecord, start: int, end: int, edit: int, end_edit: int) -> Bytes:
    """The part of it that reference[start:end] becomes, given the range of edits within that."""
    edits = record.edits
    out = np.empty(end - start + edits.offsets[end_edit] - edits.offsets[edit], np.uint8)
    return out[: write_edited(record.strand, edits, start, end, edit, end_edit, out, 0)]


@kernel
def read_strand(strand: Strand, start: int, count: int, out: Bytes, at: int) -> None:
    letters, table, target = strand.letters, strand.table, out[at : at + count]
    if not len(table):
        copy(out, at, letters, start, count)
    elif strand.is_reversed:
        for index in range(count):
            target[index] = table[letters[np.uint64(len(letters) - 1 - start - index)]]
    else:
        for index in range(count):
            target[index] = table[letters[np.uint64(start + index)]]


@kernel
def write_edited(
    text: Strand, edits: Edits, start: int, end: int, edit: int, end_edit: int, out: Bytes, at: int
) -> int:
    """Write text[start:end] with a range of edits applied to out[at:]; return where it ends."""
    for index in range(edit, end_edit):
        kept, added = edits.starts[index] - start, edits.offsets[index + 1] - edits.offsets[index]
        read_strand(text, start, kept, out, at)
        copy(out, at + kept, edits.alleles, edits.offsets[index], added)
        at += kept + added
        start = edits.ends[index]
    read_strand(text, start, end - start, out, at)
    return at + end - start
