"""What the user is told about the genotypes, and about what became of the variants."""

import logging

import numpy as np

from pfp._base.types import Ints
from pfp._variants.choice import Haplotype
from pfp._variants.cohort import Cohort
from pfp._variants.edits import Outcome
from pfp._variants.lines import NO_GENOTYPE
from pfp._variants.matching import Match
from pfp._variants.panel import Panel
from pfp._variants.reference import some_names

log = logging.getLogger(__name__)

_REASONS = {
    Outcome.OVERLAPPING: "overlapping an earlier variant",
    Outcome.NO_SEQUENCE: "with a symbolic or breakend allele",
    Outcome.NO_LENGTH: "with a symbolic deletion but no length in END or SVLEN",
    Outcome.NO_CHANGE: "changing no base that is written",
    Outcome.PAST_THE_END: "past the end of the reference",
}


def warn_of_genotypes(cohort: Cohort, panel: Panel, last_column: int) -> None:
    if unphased := panel.tallies.unphased[: last_column + 1].sum():
        log.warning(
            "%s: unphased genotypes at %s; alleles were taken in the order written",
            cohort.label,
            _count(unphased, "site"),
        )
    for vcf, contigs in zip(cohort.vcfs, panel.contigs, strict=True):
        if lines := sum(contig.without_gt for contig in contigs.values()):
            log.warning("%s: skipped %s without GT", vcf.label, _count(lines, "line"))


def warn_of_gaps(cohort: Cohort, matches: dict[str, list[Match]], chosen: list[Haplotype]) -> None:
    """Name the samples and contigs where a haplotype is reference because nothing describes it."""
    copies = np.zeros(len(cohort.samples), int)
    for column, copy in chosen:
        copies[column] = copy + 1
    absent, short = _Gaps(cohort), _Gaps(cohort)
    for contig, found in matches.items():
        if found:
            lacking = copies > 0
            for lines, columns in found:
                lacking[columns] = False
                fewest = lines.fewest_alleles
                short.add(contig, columns[(fewest < copies[columns]) & (fewest != NO_GENOTYPE)])
            absent.add(contig, lacking.nonzero()[0])
    absent.warn("no VCF has the genotypes of %s on %s; the haplotypes equal the reference there")
    short.warn(
        "the genotypes of %s have fewer alleles on all or part of %s than elsewhere, as on a "
        "male's X; the further haplotypes equal the reference there"
    )


class _Gaps:
    def __init__(self, cohort: Cohort) -> None:
        self._cohort = cohort
        self._columns: set[int] = set()
        self._contigs: dict[str, None] = {}

    def add(self, contig: str, columns: Ints) -> None:
        if len(columns):
            self._columns.update(columns.tolist())
            self._contigs[contig] = None

    def warn(self, message: str) -> None:
        if samples := [self._cohort.samples[column] for column in sorted(self._columns)]:
            log.warning(message, some_names(samples), some_names(self._contigs))


def log_outcomes(
    reference: str, cohort: Cohort, panel: Panel, chosen: list[Haplotype], counts: Ints
) -> None:
    parts = [f"applied {_count(counts[Outcome.APPLIED], 'variant')}"]
    parts += [f"skipped {counts[kind]:,} {why}" for kind, why in _REASONS.items() if counts[kind]]
    columns = sorted({haplotype.column for haplotype in chosen})
    if missing := panel.tallies.missing[columns].sum():
        parts.append(f"kept the reference for {_count(missing, 'missing genotype')}")
    log.info("%s: %s", _count(len(chosen), "haplotype"), "; ".join(parts))
    if counts[Outcome.PAST_THE_END]:
        log.warning(
            "%s: variants lie past the end of a contig of %s; is it the same assembly?",
            cohort.label,
            reference,
        )
    if counts[Outcome.BARE_STAR]:
        log.warning(
            "%s: no deletion covers %s; as with bcftools, a * is written there",
            cohort.label,
            _count(counts[Outcome.BARE_STAR], "* allele"),
        )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
