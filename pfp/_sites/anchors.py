"""Anchors: short pieces of a locus's flanks, whose exact matches tell where it should be.

Only a genome's nearest anchor on each side matters. Where an anchor's match goes on towards the
locus, the next anchor matches too. So beyond the first anchor only the matches that break off are
located, and a genome that agrees with the flanks costs one hit a side, however long they are.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._search.backward import Matches
from pfp._search.hits import Places
from pfp._sites.codes import GENOME_MASKS
from pfp._sites.columns import rows_of
from pfp._sites.dna import DnaIndex
from pfp._sites.strings import Strings

ANCHOR_LENGTH, FARTHEST = 20, 1000
_STRIDE = 10
_FEW_HITS = 1024  # are located sooner than those that break off are singled out
_MOST_COPIES = 50  # in the average genome; a more frequent anchor says nothing of a locus


class Loci(NamedTuple):
    record: Ints
    start: Ints
    end: Ints  # beyond the record's length if the locus crosses its origin


class Anchors(NamedTuple):
    locus: Ints
    is_after: Ints  # whether it follows its locus on the forward strand
    gap: Ints  # the letters between it and its locus
    at: Ints  # where it begins in the flanks' text


def anchor_hits(dna: DnaIndex, loci: Loci) -> Iterator[tuple[Anchors, Places]]:
    """Hits with the anchor of each. They include all hits of every genome's nearest anchors."""
    text, anchors = _anchors(dna, loci)
    matches = dna.find(_extended(text, anchors, 0))
    counts = matches.counts.sum(axis=1)
    is_telling = counts <= _MOST_COPIES * len(dna.searcher.genomes[0])
    anchors, matches = rows_of(anchors, is_telling), rows_of(matches, is_telling)
    counts, breaking = counts[is_telling], counts[is_telling]
    follows = np.append(False, np.diff(anchors.gap) == _STRIDE)[: len(counts)]
    follows[1:] &= np.diff(2 * anchors.locus + anchors.is_after) == 0
    breaking[follows] -= dna.find(_extended(text, rows_of(anchors, follows), _STRIDE)).counts.sum(1)

    frequent = np.flatnonzero(follows & (breaking > 0) & (counts - breaking > _FEW_HITS))
    origin, branched, margins = _breaking_off(dna, text, rows_of(anchors, frequent))
    # No symbol precedes the first record, so a match that reaches its start has no branch.
    found = np.bincount(origin, branched.counts.sum(axis=1), len(frequent))
    is_complete = found == breaking[frequent]
    breaking[frequent[is_complete]] = 0
    kept, whole = is_complete[origin], np.flatnonzero(breaking)
    for chosen, part, skipped in (
        (whole, rows_of(matches, whole), None),
        (frequent[origin[kept]], rows_of(branched, kept), margins[kept]),
    ):
        for hits in dna.some_places(part, np.full(len(chosen), ANCHOR_LENGTH), skipped):
            yield rows_of(anchors, chosen[hits.pattern]), hits


def _anchors(dna: DnaIndex, loci: Loci) -> tuple[Bytes, Anchors]:
    """The flanks' text, and its anchors without unknown letters, by locus, side and gap."""
    records, reach = loci.record.repeat(2), FARTHEST + ANCHOR_LENGTH
    lengths = dna.searcher.lengths[loci.record]
    after = np.where(loci.end > lengths, loci.end - lengths, loci.end)
    starts = np.column_stack((np.maximum(loci.start - reach, 0), after)).ravel()
    ends = np.column_stack((loci.start, np.minimum(after + reach, lengths))).ravel()
    flanks = Strings.of(list(dna.searcher.extract_many(records, starts, ends)))
    gaps = np.arange(0, FARTHEST + 1, _STRIDE)
    flank, rank = np.nonzero(gaps + ANCHOR_LENGTH <= flanks.lengths[:, None])
    is_after, gap = flank % 2 == 1, gaps[rank]
    before = flanks.offsets[flank + 1] - gap - ANCHOR_LENGTH
    at = np.where(is_after, flanks.offsets[flank] + gap, before)
    unknown = np.flatnonzero(GENOME_MASKS[flanks.symbols] == 0)
    is_known = np.searchsorted(unknown, at) == np.searchsorted(unknown, at + ANCHOR_LENGTH)
    return flanks.symbols, rows_of(Anchors(flank // 2, is_after, gap, at), is_known)


def _extended(text: Bytes, anchors: Anchors, more: Ints | int) -> Strings:
    """The anchors with more letters on the side of their locus."""
    lengths = np.full(len(anchors.at), ANCHOR_LENGTH) + more
    return Strings.cut_from(text, anchors.at - more * anchors.is_after, lengths)


def _breaking_off(dna: DnaIndex, text: Bytes, anchors: Anchors) -> tuple[Ints, Matches, Ints]:
    """Each way to leave the flank within a stride: its anchor, its matches and its margins."""
    symbols = np.union1d(dna.symbols, dna.complements[dna.symbols])
    origin, agreeing, symbol = np.indices((len(anchors.at), _STRIDE, len(symbols))).reshape(3, -1)
    anchors, more = rows_of(anchors, origin), agreeing + 1
    strings = _extended(text, anchors, more)
    last = np.where(anchors.is_after, strings.offsets[:-1], strings.offsets[1:] - 1)
    differs = strings.symbols[last] != symbols[symbol]
    strings.symbols[last] = symbols[symbol]
    margins = np.column_stack((more * anchors.is_after, more * ~anchors.is_after))
    return origin[differs], dna.find(strings.take(np.flatnonzero(differs))), margins[differs]
