"""From patterns to their distinct sequences, and from those to sites in records."""

from collections.abc import Iterator
from itertools import pairwise
from threading import Lock
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._search.backward import Matches
from pfp._search.hits import Places
from pfp._search.searcher import Searcher
from pfp._sites.cigars import aligned
from pfp._sites.columns import rows_of, stacked
from pfp._sites.dna import DnaIndex, Near
from pfp._sites.origins import Origins
from pfp._sites.overlaps import NO_CIRCLE, best_alignments
from pfp._sites.rules import SiteRules
from pfp._sites.strings import Strings

_PATTERNS_AT_ONCE = 1 << 12
_HITS_AT_ONCE = 1 << 15
_LEAST_REACH = 64


class Variants(NamedTuple):
    """The distinct sequences that some patterns match, by pattern.

    A sequence may come more than once: for each strand, each PAM, and across an origin.
    """

    patterns: int  # how many were searched
    pattern: Ints
    sequences: Strings  # on the pattern's strand, without the PAM
    distance: Ints
    cigars: Strings
    matches: Matches  # with the PAM
    across: Matches | None  # the same in `origins`
    origins: Origins | None


class Sites(NamedTuple):
    """One entry a site in each array, by pattern, record, start and strand."""

    pattern: Ints
    record: Ints
    start: Ints
    end: Ints  # beyond the record's length if the site crosses its origin
    reverse: Ints
    distance: Ints
    variant: Ints  # its place in the Variants


class SiteFinder:
    """Any number of threads can use one."""

    def __init__(self, searcher: Searcher, rules: SiteRules, threads: int) -> None:
        self.dna, self.rules, self._threads = DnaIndex(searcher), rules, threads
        self._lengths, self._offsets = searcher.lengths, offsets_of(searcher.lengths)
        self.positions = int(self._offsets[-1]) * (2 - rules.forward_only)
        self._origins: Origins | None = None
        self._making_origins = Lock()

    @property
    def batch_size(self) -> int:
        """So many patterns are a fraction of a second's work, which grows steeply with k."""
        effort = self.rules.k * (2 - self.dna.is_bidirectional + self.rules.edits)
        return max(_PATTERNS_AT_ONCE >> effort, 1)

    def warm_up(self) -> None:
        """Load the kernels of the search, so that a first batch is as quick as the rest."""
        self.variants(Strings.of([]))

    def variants(self, masks: Strings) -> Variants:
        """The search itself. Its cost follows the distinct sequences, and not their copies."""
        rules, whole = self.rules, self.rules.with_pam(masks)

        def near(dna: DnaIndex) -> Near:
            return dna.near(whole, rules.k, edits=rules.edits, forward_only=rules.forward_only)

        (pattern, sequences, matches), across, origins = near(self.dna), None, None
        if rules.circular:
            origins = self._origins_within(int(whole.lengths.max(initial=0)) + rules.k)
            more = near(origins.dna)
            matches = Matches(*np.pad(matches, ((0, 0), (0, len(more.pattern)), (0, 0))))
            across = Matches(*np.pad(more.matches, ((0, 0), (len(pattern), 0), (0, 0))))
            pattern = np.append(pattern, more.pattern)
            sequences = Strings.concatenated([sequences, more.sequences])
        order = np.argsort(pattern, kind="stable")
        pattern, sequences = pattern[order], sequences.take(order).trimmed(*rules.pam_lengths)
        distances, cigars = aligned(masks, pattern, sequences, rules.k * rules.edits)
        matches, across = rows_of(matches, order), across and rows_of(across, order)
        count = len(masks.lengths)
        return Variants(count, pattern, sequences, distances, cigars, matches, across, origins)

    def _origins_within(self, reach: int) -> Origins:
        with self._making_origins:
            if self._origins is None or self._origins.reach < reach:
                self._origins = Origins(self.dna, max(2 * reach, _LEAST_REACH), self._threads)
            return self._origins

    def spans(self, variants: Variants, rows_each: int = 0) -> Iterator[range]:
        """The patterns in groups whose sites, and further rows, are few enough to hold at once."""
        hits = np.bincount(variants.pattern, variants.matches.counts.sum(axis=1), variants.patterns)
        shares = offsets_of(hits.astype(np.int64) + rows_each)[:-1] // _HITS_AT_ONCE
        bounds = [0, *(np.flatnonzero(np.diff(shares)) + 1).tolist(), variants.patterns]
        return (range(*span) for span in pairwise(bounds))

    def sites(self, variants: Variants, patterns: range) -> Sites:
        low, high = np.searchsorted(variants.pattern, [patterns.start, patterns.stop]).tolist()
        lengths = np.diff(variants.sequences.offsets[low : high + 1])
        before, after = self.rules.pam_lengths
        hits = self._hits(variants, slice(low, high), lengths + before + after)
        variant, record, start, reverse = hits.pattern + low, *hits[1:]
        if before or after:
            start = (start + np.where(reverse, after, before)) % self._lengths[record]
        pattern, distance = variants.pattern[variant], variants.distance[variant]
        end = start + lengths[hits.pattern]
        sites = Sites(pattern, record, start, end, reverse, distance, variant)
        if self.rules.edits:
            circles = np.where(self.rules.circular, self._lengths[record], NO_CIRCLE)
            groups = reverse, record, pattern
            sites = rows_of(sites, best_alignments(groups, start, end - start, distance, circles))
        places = sites.pattern * self._offsets[-1] + self._offsets[sites.record] + sites.start
        return rows_of(sites, np.argsort(2 * places + sites.reverse, kind="stable"))

    def _hits(self, variants: Variants, chosen: slice, lengths: Ints) -> Places:
        hits = self.dna.places(rows_of(variants.matches, chosen), lengths)
        if variants.origins and variants.across:
            more = variants.origins.places(rows_of(variants.across, chosen), lengths)
            hits = stacked([hits, more])
        return rows_of(hits, ~hits.reverse) if self.rules.forward_only else hits
