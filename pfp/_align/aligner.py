"""All hits of a batch of queries: their alleles are found first, and only then located."""

from typing import NamedTuple

import numpy as np

from pfp._align.alleles import ROUNDING, Alleles, accepted
from pfp._align.branches import BranchReader
from pfp._align.extension import Tails
from pfp._align.following import Follower
from pfp._align.options import HitOptions
from pfp._align.overlaps import HIT, AlignedHits, joined_hits, without_repeated
from pfp._align.queries import Queries
from pfp._align.seeds import Seeder
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._search.positions import UNKNOWN, Samples, last_positions, positions_above
from pfp._search.searcher import Searcher

# The bounds on work. "A genome" is here one more copy of the collection's distinct content.
SEED_ROWS_A_GENOME = 1000
BASES_A_QUERY, BASES_A_BASE_AND_GENOME = 50_000_000, 50
_BASES_A_HIT = 16  # that take as long as locating one
# Karlin and Altschul's constants for our scores, and how many chance hits a query may have.
_LAMBDA, _K, _CHANCE_HITS = 0.625, 0.41, 1e-3


class Answer(NamedTuple):
    hits: AlignedHits
    has_repeats: Ints  # by query: whether seeds were left out
    is_unfinished: Ints  # by query: whether it used up its allowance of work


class Aligner:
    """Any number of threads can use one."""

    def __init__(self, searcher: Searcher, options: HitOptions) -> None:
        index, text = searcher.index, searcher.index.catalog.options
        if not (text.reverse_complements and text.separators and index.can_locate):
            raise PfpError(
                f"{index.stored.name}: aligning needs an index of both strands that can locate; "
                "make one with `pfp index GENOMES --reverse-complements --locate` "
                "(in Python, locate=True and text=TextOptions(reverse_complements=True))"
            )
        searcher.letters.require_both_strands()
        self._searcher, self._options, self._reader = searcher, options, BranchReader(searcher)
        self._samples = Samples(index.steps("marks"), index.steps("phi"), index.distance)
        self._offsets = index.catalog.record_offsets()
        # One file may hold many genomes, which then show in the length of the runs.
        self.redundancy = max(len(searcher.genomes[0]), index.catalog.n // index.runs, 1)

    def align(self, letters: Bytes, offsets: Ints) -> Answer:
        """The queries letters[offsets[i]:offsets[i + 1]]."""
        index, options = self._searcher.index, self._options
        index.stored.require_unchanged()
        queries = Queries.of(letters, offsets, self._searcher.letters.table)
        seeder = Seeder(self._reader, queries, index.runs, SEED_ROWS_A_GENOME * self.redundancy)
        allowance = BASES_A_QUERY + BASES_A_BASE_AND_GENOME * self.redundancy * queries.lengths
        tails = Tails(options.longest_tail, options.min_identity / 100 - ROUNDING)
        chances = _K * np.maximum(queries.lengths, 1) * float(index.runs) / _CHANCE_HITS
        min_scores = np.log(chances) / _LAMBDA
        follower, parts = Follower(self._reader, queries, seeder, tails, allowance), []
        for aligned in follower.alignments():
            alleles = accepted(queries, aligned, options, min_scores)
            follower.spend(alleles.alignments["query"], _BASES_A_HIT * alleles.matches.counts)
            parts.append(self._located(alleles))
        index.stored.require_unchanged()
        return Answer(
            without_repeated(joined_hits(parts)), seeder.has_repeats, follower.unfinished()
        )

    def _located(self, alleles: Alleles) -> AlignedHits:
        index, matches = self._searcher.index, alleles.matches
        known = last_positions(index.ranks, self._samples, matches)
        rows = matches.bottoms - 1
        positions = positions_above(index.ranks, self._samples, rows, known, matches.counts)
        index.stored.require(positions.min(initial=0) != UNKNOWN, "its samples are wrong")
        hits = np.empty(len(positions), HIT)
        hits["alignment"] = owners = np.arange(len(rows)).repeat(matches.counts)
        # A string may begin with the terminator, which is the text's last position.
        positions = (positions + alleles.shifts[owners]) % index.ranks.rows
        records = np.searchsorted(self._offsets[:-1], positions, "right") - 1
        starts, lengths = positions - self._offsets[records], self._searcher.lengths[records]
        sizes = alleles.alignments["length"][owners]
        # In the text, a record is followed by a separator and its reverse complement.
        hits["record"], hits["reverse"] = records, (starts < lengths) == alleles.are_reversed
        hits["start"] = np.where(starts < lengths, starts, 2 * lengths + 1 - starts - sizes)
        hits["end"] = hits["start"] + sizes
        return AlignedHits(hits, alleles.alignments)
