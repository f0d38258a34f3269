"""The chosen haplotypes of one or several VCFs, as edits to the reference."""

import tempfile
from bisect import bisect
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Ints, StrPath
from pfp._model.text import EditedRecord
from pfp._readers.streams import display_name
from pfp._system.memory import Budget
from pfp._system.threads import ordered_map
from pfp._variants.carriers import Carriers
from pfp._variants.choice import Haplotype, list_haplotypes, take_share
from pfp._variants.cohort import Cohort, VcfPaths, listed_paths, read_headers
from pfp._variants.edits import Editor, Outcome, WrongReference
from pfp._variants.lines import Role
from pfp._variants.matching import Match, match_contigs
from pfp._variants.panel import Panel, read_panel
from pfp._variants.reference import Segment, bounds_by_contig, read_reference
from pfp._variants.summary import log_outcomes, warn_of_gaps, warn_of_genotypes
from pfp._variants.vcf import is_file

_ALLELE_BYTES = 130  # for one that a haplotype carries, until it is parsed
_MOST_EDITORS = 6


@contextmanager
def open_haplotypes(
    reference: StrPath,
    vcf: VcfPaths,
    *,
    samples: Sequence[str] | None = None,
    haplotypes: int | None = None,
    region: str | Sequence[str] | None = None,
    threads: int = 1,
    share: tuple[int, int] | None = None,
    budget: Budget | None = None,
) -> Iterator["ChosenHaplotypes"]:
    """Read the VCFs and choose haplotypes: samples in their order, each with all its copies.

    `haplotypes` keeps the first so many. `share` = (K, N) then keeps the K-th, from 1, of N
    equal contiguous shares, which may be empty.
    """
    share = share or (1, 1)
    if haplotypes is not None and haplotypes < 1:
        raise UsageError(f"the number of haplotypes must be at least 1, not {haplotypes}")
    if threads < 1:
        raise UsageError(f"the number of threads must be at least 1, not {threads}")
    if not 1 <= share[0] <= share[1]:
        raise UsageError(f"there is no share {share[0]} of {share[1]}")
    paths, budget = listed_paths(vcf), budget or Budget()
    budget.reserve_for_kernels()
    with ExitStack() as stack:
        vcfs = read_headers(paths, stack)
        contigs = {name for one in vcfs for name in one.contigs}
        segments = read_reference(reference, region, contigs, budget)
        cohort = Cohort(vcfs, segments)
        columns = cohort.find_columns(samples)[:haplotypes]

        def read(kept: list[int]) -> Panel:
            roles = np.full(len(cohort.samples), Role.IGNORED, np.uint8)
            roles[columns], roles[kept] = Role.TALLIED, Role.KEPT
            carriers = Carriers(stack.enter_context(tempfile.TemporaryFile()), budget)
            return read_panel(cohort, bounds_by_contig(segments), roles, carriers, threads, budget)

        # The ploidies decide which samples are needed, and are known only afterwards. So keep
        # those needed if all are diploid, and read again in the rare case that this was wrong.
        kept = columns
        if all(map(is_file, paths)):
            expected = list_haplotypes(columns, np.zeros(len(cohort.samples), int))
            kept = [column for column, _ in take_share(expected[:haplotypes], share)]
        panel = read(kept)
        selected = list_haplotypes(columns, panel.tallies.ploidy)[:haplotypes]
        if haplotypes and len(selected) < haplotypes:
            raise PfpError(
                f"{cohort.label}: {haplotypes:,} haplotypes were asked for, but the "
                f"{'' if samples is None else 'chosen '}samples have only {len(selected):,}"
            )
        chosen = take_share(selected, share)
        needed = [column for column, _ in chosen]
        if not set(needed) <= set(kept):
            panel = read(needed)
        matches = match_contigs(display_name(reference), segments, cohort, panel)
        warn_of_genotypes(cohort, panel, selected[-1].column)
        warn_of_gaps(cohort, matches, chosen)
        each = _ALLELE_BYTES * panel.carriers.most_carried()
        budget.reserve(each, "a haplotype's variants", "allow more, or take fewer with --region")
        threads = budget.threads(min(threads, _MOST_EDITORS), 8 * each)  # the rest is the parse's
        yield ChosenHaplotypes(
            display_name(reference), cohort, segments, matches, panel, chosen, threads
        )


class ChosenHaplotypes:
    """Haplotypes whose records are made on demand."""

    def __init__(
        self,
        reference: str,
        cohort: Cohort,
        segments: list[Segment],
        matches: dict[str, list[Match]],
        panel: Panel,
        chosen: list[Haplotype],
        threads: int,
    ) -> None:
        self.size_hint = len(chosen) * sum(len(segment.bases) + 1 for segment in segments)
        self.reference = reference
        self._cohort = cohort
        self._segments = segments
        self._allele_ranges = {
            contig: np.array([(lines.first_allele, lines.stop_allele) for lines, _ in found], int)
            for contig, found in matches.items()
        }
        self._panel = panel
        self._chosen = chosen
        self._threads = threads

    def genomes(self) -> Iterator[tuple[str, list[EditedRecord]]]:
        """Each haplotype's name, SAMPLE#COPY, and its records in the reference's order."""
        totals = np.zeros(len(Outcome), np.int64)
        try:
            for name, records, counts in ordered_map(self._edit, self._chosen, self._threads):
                totals += counts
                yield name, records
        except WrongReference as error:
            vcf = self._cohort.vcfs[bisect(self._panel.letter_ends, error.ref_at)]
            raise PfpError(
                f"{vcf.label}: {error} in {self.reference}; "
                "were the variants called against another assembly?"
            ) from None
        log_outcomes(self.reference, self._cohort, self._panel, self._chosen, totals)

    def records(self) -> Iterator[EditedRecord]:
        """The records of all haplotypes, named SAMPLE#COPY#CONTIG."""
        return (record for _, records in self.genomes() for record in records)

    def _edit(self, haplotype: Haplotype) -> tuple[str, list[EditedRecord], Ints]:
        samples = self._cohort.samples
        name = f"{'_'.join(samples[haplotype.column].split())}#{haplotype.copy + 1}"
        carried = self._panel.carriers.of(haplotype.copy * len(samples) + haplotype.column)
        editor = Editor(self._panel.letters)
        records = [
            editor.edit(f"{name}#{part.name}", part, self._alleles_on(part.region.contig, carried))
            for part in self._segments
        ]
        return name, records, editor.counts

    def _alleles_on(self, contig: str, carried: Ints) -> Ints:
        """The carried alleles of one contig by position, from whichever files have some."""
        ranges = carried.searchsorted(self._allele_ranges[contig]).tolist()
        parts = [carried[first:stop] for first, stop in ranges if first < stop]
        if len(parts) < 2:
            return self._panel.alleles.take(parts[0] if parts else carried[:0])
        alleles = self._panel.alleles.take(np.concatenate(parts))
        return alleles[np.argsort(alleles["position"], kind="stable")]
