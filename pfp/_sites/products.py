"""PCR on every genome: pairing the primers' sites, and finding the probe between them."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import UsageError
from pfp._base.types import Ints
from pfp._patterns.assays import FORWARD, PROBE, REVERSE, ROLES, Assay
from pfp._search.searcher import Searcher
from pfp._sites.anchors import Loci
from pfp._sites.codes import GENOME_MASKS, PATTERN_MASKS
from pfp._sites.columns import group_starts, ranges, rows_of, stacked
from pfp._sites.finder import SiteFinder, Sites
from pfp._sites.masking import INTACT, MISSING, Masking
from pfp._sites.rules import SiteRules
from pfp._sites.statuses import ABSENT, EXACT, MASKED, MISMATCH, NO_PROBE
from pfp._sites.strings import Strings


@dataclass(frozen=True, kw_only=True)
class PcrRules:
    k: int = 2
    max_length: int = 3000
    exact_end: int = 0

    def __post_init__(self) -> None:
        SiteRules(k=self.k)
        if operator.index(self.max_length) < 1 or operator.index(self.exact_end) < 0:
            raise UsageError("max_length must be at least 1, and exact_end at least 0")


class Products(NamedTuple):
    """One assay's products along the records, and what they mean for each genome."""

    loci: Loci
    reverse: Ints  # whether the forward primer reads along the reverse strand
    status: Ints
    oligos: Ints  # a row for each role: places in `mismatches`, or -1 without a site
    mismatches: list[str]
    genome_status: Ints


class Pcr:
    """Any number of threads can use one."""

    def __init__(self, searcher: Searcher, rules: PcrRules) -> None:
        self._finder, self._rules = SiteFinder(searcher, SiteRules(k=rules.k), 1), rules
        self._masking = Masking(self._finder.dna, circular=False)
        self._offsets = offsets_of(searcher.lengths)

    def checked_masks(self, assay: Assay) -> Strings:
        def describe(number: int) -> str:
            oligo = assay.oligos[number]
            return f"{oligo.place}: the {ROLES[oligo.role]} of {assay.name}"

        oligos = Strings.of([oligo.sequence for oligo in assay.oligos])
        return self._finder.rules.checked_masks(oligos, self._finder.positions, describe)

    def products(self, assay: Assay, masks: Strings) -> Products:
        sites, role, mismatches = self._sites(assay, masks)
        forward, reverse = self._pairs(
            rows_of(sites, role == FORWARD), rows_of(sites, role == REVERSE)
        )
        span = np.minimum(forward.start, reverse.start), np.maximum(forward.end, reverse.end)
        loci, distance = Loci(forward.record, *span), np.maximum(forward.distance, reverse.distance)
        status = np.where(distance, MISMATCH, EXACT)
        oligos = np.array([forward.variant, reverse.variant, np.full(len(status), -1)])
        if any(oligo.role == PROBE for oligo in assay.oligos):
            inner = np.minimum(forward.end, reverse.end), np.maximum(forward.start, reverse.start)
            between = Loci(forward.record, *inner)
            probed, probes = self._probes(between, rows_of(sites, role == PROBE))
            with_primers = np.where(distance[probed] + probes.distance, MISMATCH, EXACT)
            is_masked = self._probe_is_masked(between, forward.reverse, probed, probes)
            status = np.where(is_masked, MASKED, NO_PROBE)
            status[probed], oligos[PROBE, probed] = with_primers, probes.variant

        genome_of, genome_status = self._masking.genome_of, np.full(self._masking.genomes, ABSENT)
        np.minimum.at(genome_status, genome_of[loci.record], status)
        if len(status) and (is_lacking := genome_status == ABSENT).any():
            has_site = np.zeros((len(ROLES), len(is_lacking)), np.bool_)
            has_site[role, genome_of[sites.record]] = True
            genome_status[self._is_masked(loci, forward, reverse, has_site, is_lacking)] = MASKED
        return Products(loci, forward.reverse, status, oligos, mismatches, genome_status)

    def _sites(self, assay: Assay, masks: Strings) -> tuple[Sites, Ints, list[str]]:
        """The oligos' sites along the records, the role of each, and each variant's mismatches."""
        variants = self._finder.variants(masks)
        mismatches, is_allowed = [], np.ones(len(variants.pattern), np.bool_)
        for variant, sequence in enumerate(variants.sequences.tolist()):
            oligo = assay.oligos[variants.pattern[variant]]
            letters = oligo.sequence.upper()
            differing = np.flatnonzero(PATTERN_MASKS[[*letters]] & GENOME_MASKS[[*sequence]] == 0)
            mismatches.append(
                ",".join(f"{at + 1}:{letters[at]:c}>{sequence[at]:c}" for at in differing.tolist())
            )
            if oligo.role != PROBE and len(differing):
                is_allowed[variant] = int(differing[-1]) < len(letters) - self._rules.exact_end
        sites = self._finder.sites(variants, range(variants.patterns))
        sites = rows_of(sites, is_allowed[sites.variant])
        sites = rows_of(sites, np.lexsort((sites.start, sites.record)))
        return sites, np.array([oligo.role for oligo in assay.oligos])[sites.pattern], mismatches

    def _pairs(self, forward: Sites, reverse: Sites) -> tuple[Sites, Sites]:
        """The two primers of each product. If several pairs give one, it has the best of them."""
        longest, pairs = min(self._rules.max_length, int(self._offsets[-1])), []
        for left, right in ((forward, reverse), (reverse, forward)):
            left, right = rows_of(left, ~left.reverse), rows_of(right, right.reverse)
            one, other = self._within(Loci(left.record, left.end, left.start + longest), right)
            pairs.append((rows_of(left, one), rows_of(right, other)))
        forward = stacked([pairs[0][0], pairs[1][1]])
        reverse = stacked([pairs[0][1], pairs[1][0]])
        span = np.maximum(forward.end, reverse.end), np.minimum(forward.start, reverse.start)
        keys = np.array([*span, forward.record])
        order = np.lexsort((forward.distance + reverse.distance, *keys))
        kept = order[group_starts(*keys[:, order])]
        return rows_of(forward, kept), rows_of(reverse, kept)

    def _within(self, loci: Loci, sites: Sites) -> tuple[Ints, Ints]:
        """The pairs of a locus and a site that lies within it. The sites are in order."""
        starts, first = self._offsets[sites.record] + sites.start, self._offsets[loci.record]
        ends = np.minimum(first + loci.end, self._offsets[loci.record + 1])
        low = np.searchsorted(starts, first + loci.start)
        counts = np.maximum(np.searchsorted(starts, ends) - low, 0)
        locus, site = np.arange(len(low)).repeat(counts), ranges(low, counts)
        fits = sites.end[site] <= loci.end[locus]
        return locus[fits], site[fits]

    def _probes(self, between: Loci, probes: Sites) -> tuple[Ints, Sites]:
        """The products that have a probe's site, on either strand, and the best of each."""
        product, site = self._within(between, probes)
        order = np.lexsort((probes.distance[site], product))
        best = order[group_starts(product[order])]
        return product[best], rows_of(probes, site[best])

    def _probe_is_masked(self, between: Loci, reverse: Ints, probed: Ints, probes: Sites) -> Ints:
        """Whether unknown letters lie where the probe should be, measured from both primers."""
        if len(probed) == len(reverse):
            return np.zeros(len(reverse), np.bool_)
        if not len(probed):  # nothing tells where, but fewer letters could not have hidden it
            return self._masking.unknown.count(*between) > self._rules.k
        best = probes.distance.argmin()
        product, size = probed[best], probes.end[best] - probes.start[best]
        gaps = probes.start[best] - between.start[product], between.end[product] - probes.end[best]
        is_flipped = reverse != reverse[product]
        from_left = between.start + np.where(is_flipped, gaps[1], gaps[0])
        from_right = between.end - np.where(is_flipped, gaps[0], gaps[1]) - size
        starts = np.maximum(np.minimum(from_left, from_right), between.start)
        ends = np.minimum(np.maximum(from_left, from_right) + size, between.end)
        return self._masking.unknown.count(between.record, starts, ends) > 0

    def _is_masked(
        self, products: Loci, forward: Sites, reverse: Sites, has_site: Ints, is_lacking: Ints
    ) -> Ints:
        """The genomes that lack data at a primer or between the two, unless a primer has failed."""
        distances = forward.distance + reverse.distance
        chosen = self._masking.references(np.zeros_like(distances), distances, products)
        primers = (Loci(sites.record, sites.start, sites.end) for sites in (forward, reverse))
        parts = [rows_of(loci, chosen) for loci in (*primers, products)]
        loci = stacked(parts)
        verdicts = self._masking.judge(loci, np.tile(is_lacking, (len(loci.record), 1)))
        verdicts = verdicts.reshape(len(parts), len(chosen), -1)
        has_failed = (verdicts[:2] == INTACT) & ~has_site[[FORWARD, REVERSE], None]
        return ((verdicts == MISSING).any(axis=0) & ~has_failed.any(axis=0)).any(axis=0)
