"""A pattern's sites summed up by genome, or by distinct sequence."""

from typing import NamedTuple

import numpy as np

from pfp._base.types import Ints
from pfp._sites.anchors import Loci
from pfp._sites.columns import group_starts, rows_of
from pfp._sites.finder import Sites, Variants
from pfp._sites.masking import MISSING, Masking
from pfp._sites.rules import SiteRules
from pfp._sites.statuses import ABSENT, EXACT, MASKED, MISMATCH


class GenomeSummary(NamedTuple):
    """A row for each pattern and a column for each genome."""

    best: Ints  # a place among the sites, or -1
    hits: Ints
    status: Ints


class VariantSummary(NamedTuple):
    """By pattern, then distance, and then the commonest first."""

    variant: Ints
    genomes: Ints
    hits: Ints


def by_genome(sites: Sites, patterns: range, masking: Masking, rules: SiteRules) -> GenomeSummary:
    """A genome's best site has the least distance, and of those it is the first."""
    shape, pattern = (len(patterns), masking.genomes), sites.pattern - patterns.start
    cells = pattern * masking.genomes + masking.genome_of[sites.record]
    order = np.lexsort((sites.distance, cells))
    firsts = order[group_starts(cells[order])]
    best, status = np.full(shape, -1), np.full(shape, ABSENT)
    best.flat[cells[firsts]] = firsts
    status.flat[cells[firsts]] = np.where(sites.distance[firsts], MISMATCH, EXACT)
    hits = np.bincount(cells, minlength=best.size).reshape(shape)

    is_needed = (hits == 0).any(axis=1)[pattern]
    if is_needed.any():
        sites, pattern = rows_of(sites, is_needed), pattern[is_needed]
        loci = _with_pam(sites, rules, masking.lengths)
        chosen = masking.references(pattern, sites.distance, loci)
        verdicts = masking.judge(rows_of(loci, chosen), hits[pattern[chosen]] == 0)
        locus, genome = np.nonzero(verdicts == MISSING)
        status[pattern[chosen[locus]], genome] = MASKED
    return GenomeSummary(best, hits, status)


def _with_pam(sites: Sites, rules: SiteRules, lengths: Ints) -> Loci:
    before, after = rules.pam_lengths
    start = (sites.start - np.where(sites.reverse, after, before)) % lengths[sites.record]
    return Loci(sites.record, start, start + sites.end - sites.start + before + after)


def by_variant(sites: Sites, variants: Variants, genome_of: Ints) -> VariantSummary:
    used, place = np.unique(sites.variant, return_inverse=True)
    keys = list(
        zip(variants.pattern[used].tolist(), variants.sequences.take(used).tolist(), strict=True)
    )
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    distinct = np.array([numbers[key] for key in keys], np.int64)
    variant = np.empty(len(numbers), np.int64)
    variant[distinct] = used
    hits = np.bincount(distinct[place], minlength=len(variant))
    carriers = np.sort(distinct[place] * len(genome_of) + genome_of[sites.record])
    genomes = np.bincount(carriers[group_starts(carriers)] // len(genome_of), minlength=len(hits))
    order = np.lexsort((-hits, -genomes, variants.distance[variant], variants.pattern[variant]))
    return VariantSummary(variant[order], genomes[order], hits[order])
