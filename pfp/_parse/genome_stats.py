"""What each genome holds and adds to its collection, read off the finished parse.

The text is not read again. The time follows the two dictionaries and the sequence of groups.
"""

from typing import BinaryIO, NamedTuple

import numpy as np

from pfp._base.cells import write_tsv
from pfp._base.types import Bytes, Ints
from pfp._kernels.jit import kernel, subroutine
from pfp._kernels.symbols import Symbols, plain_symbols, symbol_at, word_at
from pfp._model.alphabet import AMINO_ACIDS_ONLY
from pfp._parse.model import TwoLevelParse

_UNSEEN, _SHARED = -1, -2  # owners that are no genome
_SAMPLE = 1 << 16  # symbols of the dictionary that tell protein from DNA
_LEAST_PROTEIN_SHARE = 0.1  # E, F, I, L, P and Q are a third of a protein


class GenomeStats(NamedTuple):
    """A row a genome. Letters are counted on one strand, and `new` and `unique` omit unknown ones.

    A letter is new if it lies in the first occurrence of a phrase, and unique if, besides, that
    phrase touches no other genome. So both count whole phrases, and grow with p.
    """

    genome: list[str]
    records: Ints
    length: Ints
    unknown: Ints
    new: Ints
    unique: Ints


class _Level(NamedTuple):
    """The phrases or the groups."""

    starts: Ints
    known: Ints  # letters in each, without its closing overlap
    owners: Ints  # the only genome that has it so far

    @classmethod
    def of(cls, starts: Ints) -> "_Level":
        count = len(starts) - 1
        return cls(starts, np.zeros(count, np.int64), np.full(count, _UNSEEN, np.int64))


class _Segments(NamedTuple):
    """The ranges of the padded text that each belong to one genome."""

    ends: Ints
    genomes: Ints


def write_genome_stats(stream: BinaryIO, parse: TwoLevelParse) -> None:
    names, *counts = genome_stats(parse)
    columns = (map(str, column.tolist()) for column in counts)
    write_tsv(stream, GenomeStats._fields, zip(names, *columns, strict=True))


def genome_stats(parse: TwoLevelParse) -> GenomeStats:
    catalog = parse.catalog
    names, genomes = catalog.records.genomes()
    length, known, new, unique = np.zeros((4, len(names)), np.int64)
    np.add.at(length, genomes, np.frombuffer(catalog.records.lengths, np.int64))
    if names:
        last = np.flatnonzero(np.diff(genomes, append=-1))
        segments = _Segments(catalog.record_offsets()[last + 1] + 1, genomes[last].astype(np.int64))
        phrases, groups = _Level.of(parse.phrases.starts), _Level.of(parse.groups.starts)
        _walk(
            parse.phrases.symbols,
            _known_letters(parse),
            parse.phrases.overlap,
            phrases,
            parse.groups.array,
            groups,
            np.zeros(len(parse.groups), np.int64),
            parse.sequence,
            segments,
            known,
            new,
        )
        is_unique = phrases.owners >= 0
        np.add.at(unique, phrases.owners[is_unique], phrases.known[is_unique])
    strands = 1 + (catalog.options.format == "sequences" and catalog.options.reverse_complements)
    known, new, unique = known // strands, new // strands, unique // strands
    records = np.bincount(genomes, minlength=len(names))
    return GenomeStats(names, records, length, length - known, new, unique)


def _known_letters(parse: TwoLevelParse) -> Bytes:
    """For each byte, 1 if it is a base, an amino acid of protein, or any symbol of a raw text."""
    letters = b"ACGTU"
    if parse.catalog.options.format == "text":
        letters = bytes(range(1, 256))
    else:
        sample = plain_symbols(parse.phrases.symbols, 0, min(_SAMPLE, parse.phrases.size))
        if np.isin(sample, list(AMINO_ACIDS_ONLY)).mean() > _LEAST_PROTEIN_SHARE:
            letters = b"ACDEFGHIKLMNOPQRSTUVWY"
    return np.isin(np.arange(256), list(letters)).astype(np.uint8)


@subroutine
def _count_known(symbols: Symbols, is_known: Bytes, start: int, end: int) -> int:
    count, tail = 0, end - (end - start) % 8
    for position in range(start, tail, 8):
        word = word_at(symbols, position)
        for shift in range(0, 64, 8):
            count += is_known[word >> np.uint64(shift) & np.uint64(255)]
    for position in range(tail, end):
        count += is_known[symbol_at(symbols, position)]
    return count


@kernel
def _walk(
    symbols: Symbols,
    is_known: Bytes,
    overlap: int,
    phrases: _Level,
    members: Ints,
    groups: _Level,
    group_lengths: Ints,
    sequence: Ints,
    segments: _Segments,
    known: Ints,
    new: Ints,
) -> None:
    """Follow the text, adding up each genome's known and new letters, and noting owners.

    A group is opened only in the first two genomes that have it, and where a segment ends in it.
    """
    for phrase in range(len(phrases.known)):
        start, end = phrases.starts[phrase], phrases.starts[phrase + 1] - overlap
        phrases.known[phrase] = _count_known(symbols, is_known, start, end)
    position, segment, last = 0, 0, len(segments.ends) - 1
    for group in sequence:
        genome, owner = segments.genomes[segment], groups.owners[group]
        is_inside = position + group_lengths[group] <= segments.ends[segment]
        if is_inside and owner in (genome, _SHARED):
            known[genome] += groups.known[group]
            position += group_lengths[group]
            continue
        group_start, first_segment, groups.known[group] = position, segment, 0
        for member in range(groups.starts[group], groups.starts[group + 1] - 1):
            phrase = members[member]
            start, end = phrases.starts[phrase], phrases.starts[phrase + 1] - overlap
            rest, is_new = phrases.known[phrase], phrases.owners[phrase] == _UNSEEN
            groups.known[group] += rest
            while True:  # through the segments that the phrase touches
                genome, taken = segments.genomes[segment], end - start
                if segment < last:
                    taken = min(taken, segments.ends[segment] - position)
                if taken:
                    count = rest
                    if start + taken < end:
                        count = _count_known(symbols, is_known, start, start + taken)
                    known[genome] += count
                    new[genome] += count * is_new
                    is_own = phrases.owners[phrase] in (genome, _UNSEEN)
                    phrases.owners[phrase] = genome if is_own else _SHARED
                    rest, start, position = rest - count, start + taken, position + taken
                if start == end:
                    break
                segment += 1
        group_lengths[group] = position - group_start
        if segment == first_segment:
            groups.owners[group] = genome if owner == _UNSEEN else _SHARED
