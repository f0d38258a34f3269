"""Whether a genome lacks a site because its data is missing there, judged by the site's flanks."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._sites.anchors import ANCHOR_LENGTH, FARTHEST, Anchors, Loci, anchor_hits
from pfp._sites.columns import group_starts, rows_of, stacked
from pfp._sites.dna import DnaIndex
from pfp._sites.unknown import UnknownLetters

UNSEEN, INTACT, MISSING = range(3)  # the first means that neither flank was found
_LOCI_AT_ONCE = 256
_MOST_COPIES = 3  # of a site in one genome, whose flanks are tried


class _Votes(NamedTuple):
    """Where each hit of an anchor puts its locus in a genome."""

    cell: Ints  # the locus times the number of genomes, plus the genome
    is_after: Ints
    gap: Ints
    record: Ints
    reverse: Ints
    edge: Ints  # the end of the hit that faces the locus
    start: Ints
    end: Ints


class Masking:
    def __init__(self, dna: DnaIndex, *, circular: bool) -> None:
        self._dna, self._circular, self.lengths = dna, circular, dna.searcher.lengths
        names, self.genome_of = dna.searcher.genomes
        self.genomes = len(names)

    @cached_property
    def unknown(self) -> UnknownLetters:
        return UnknownLetters(self._dna)

    def references(self, owners: Ints, distances: Ints, loci: Loci) -> Ints:
        """For each pattern or assay, its best few loci in the genome with the fullest flanks."""
        starts, ends = loci.start - FARTHEST, loci.end + FARTHEST
        lacking = self.unknown.count(loci.record, starts, ends)
        lacking += np.maximum(-starts, 0) + np.maximum(ends - self.lengths[loci.record], 0)
        order = np.lexsort((lacking, distances, owners))
        best = order[np.searchsorted(owners[order], owners[order])]
        genome = self.genome_of[loci.record]
        order = order[(genome[order] == genome[best]) & (distances[order] == distances[best])]
        ranks = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        return order[ranks < _MOST_COPIES]

    def judge(self, loci: Loci, wanted: Ints) -> Ints:
        """A verdict for each locus and genome where `wanted`, of the same shape, is true."""
        verdicts = np.full(wanted.shape, UNSEEN, np.int8)
        order = np.lexsort((loci.start, loci.record))  # neighbours are extracted by one walk
        for begin in range(0, len(order), _LOCI_AT_ONCE):
            chosen = order[begin : begin + _LOCI_AT_ONCE]
            part, votes = rows_of(loci, chosen), []
            is_wanted = wanted[chosen].ravel()
            for anchors, hits in anchor_hits(self._dna, part):
                more = self._votes(part, anchors, *hits[1:])
                votes.append(rows_of(more, is_wanted[more.cell]))
            if votes:
                cells, missing = self._decide(stacked(votes))
                locus, genome = np.divmod(cells, self.genomes)
                verdicts[chosen[locus], genome] = np.where(missing, MISSING, INTACT)
        return verdicts

    def _votes(
        self, loci: Loci, anchors: Anchors, record: Ints, start: Ints, reverse: Ints
    ) -> _Votes:
        size, precedes = (loci.end - loci.start)[anchors.locus], anchors.is_after == reverse
        edge = start + ANCHOR_LENGTH * precedes
        begin = np.where(precedes, edge + anchors.gap, edge - anchors.gap - size)
        cell = anchors.locus * self.genomes + self.genome_of[record]
        return _Votes(
            cell, anchors.is_after, anchors.gap, record, reverse, edge, begin, begin + size
        )

    def _decide(self, votes: _Votes) -> tuple[Ints, Ints]:
        """The cells that have votes, and whether the data is missing in each."""
        votes = rows_of(votes, np.lexsort((votes.gap, votes.is_after, votes.cell)))
        flanks = 2 * votes.cell + votes.is_after
        votes = rows_of(votes, votes.gap == votes.gap[np.searchsorted(flanks, flanks)])
        firsts = group_starts(votes.cell, votes.is_after)
        # An anchor in a repeat has several hits, and some may well lie at the ends of contigs.
        is_present = ~self._is_missing(votes.record, votes.start, votes.end)
        present = np.diff(np.append(0, is_present.cumsum())[np.append(firsts, len(is_present))])
        is_single, missing = np.diff(firsts, append=len(is_present)) == 1, present == 0
        nearest = rows_of(votes, firsts)

        pairs = np.flatnonzero((np.diff(nearest.cell) == 0) & is_single[:-1] & is_single[1:])
        one, other = rows_of(nearest, pairs), rows_of(nearest, pairs + 1)
        is_colinear = (one.record == other.record) & (one.reverse == other.reverse)
        is_colinear &= np.abs(one.start - other.start) <= 2 * FARTHEST
        # Indels and scaffolds' gaps set the two places apart, and the locus lies in their hull.
        left, right = np.where(one.reverse, (other.edge, one.edge), (one.edge, other.edge))
        starts = np.maximum(np.minimum(one.start, other.start), left)
        ends = np.minimum(np.maximum(one.end, other.end), right)
        between = (self.unknown.count(one.record, starts, ends) > 0)[is_colinear]
        missing[pairs[is_colinear]] = missing[pairs[is_colinear] + 1] = between

        order = np.lexsort((~missing, nearest.gap, nearest.cell))
        deciding = order[group_starts(nearest.cell[order])]
        return nearest.cell[deciding], missing[deciding]

    def _is_missing(self, records: Ints, starts: Ints, ends: Ints) -> Ints:
        lengths = self.lengths[records]
        if not self._circular:
            return (starts < 0) | (ends > lengths) | (self.unknown.count(records, starts, ends) > 0)
        turns = [starts // lengths * lengths, (starts // lengths + 1) * lengths]
        counts = (self.unknown.count(records, starts - turn, ends - turn) for turn in turns)
        return np.add(*counts) > 0
