"""The chosen haplotypes of a VCF, as edits to the reference."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Ints, StrPath
from pfp._model.text import EditedRecord
from pfp._sources.streams import display_name
from pfp._system.threads import ordered_map
from pfp._variants.carriers import Carriers
from pfp._variants.edits import Editor, Outcome, WrongReference
from pfp._variants.lines import Role
from pfp._variants.panel import Contig, Panel, read_panel
from pfp._variants.reference import Region, Segment, plain_name, read_reference, some_names
from pfp._variants.vcf import Vcf, is_file

log = logging.getLogger(__name__)


class _Haplotype(NamedTuple):
    column: int
    copy: int  # from 0


@contextmanager
def open_haplotypes(
    reference: StrPath,
    vcf: StrPath,
    *,
    samples: Sequence[str] | None = None,
    haplotypes: int | None = None,
    region: str | None = None,
    threads: int = 1,
    share: tuple[int, int] | None = None,
) -> Iterator["Haplotypes"]:
    """Read the VCF and choose haplotypes: samples in its order, each with all its copies.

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
    with ExitStack() as stack:
        source = Vcf(vcf, stack)
        columns = _find_columns(source, samples)[:haplotypes]
        segments = read_reference(reference, region, source.contigs)
        regions = _regions_by_plain_name(segments)

        def read(source: Vcf, kept: list[int]) -> Panel:
            roles = np.full(len(source.samples), Role.IGNORED, np.uint8)
            roles[columns], roles[kept] = Role.TALLIED, Role.KEPT
            carriers = Carriers(stack.enter_context(tempfile.TemporaryFile()))
            return read_panel(
                source, lambda contig: regions.get(plain_name(contig)), roles, carriers, threads
            )

        # The ploidies decide which samples are needed, and are known only afterwards. So keep
        # those needed if all are diploid, and read again in the rare case that this was wrong.
        kept = columns
        if is_file(vcf):
            expected = _list_haplotypes(columns, np.zeros(len(source.samples), int))
            kept = [column for column, _ in _take_share(expected[:haplotypes], share)]
        panel = read(source, kept)
        contigs = _match_contigs(display_name(reference), segments, source, panel)
        selected = _list_haplotypes(columns, panel.tallies.ploidy)[:haplotypes]
        if haplotypes and len(selected) < haplotypes:
            raise PfpError(
                f"{source.label}: {haplotypes:,} haplotypes were asked for, but the "
                f"{'chosen ' if samples else ''}samples have only {len(selected):,}"
            )
        chosen = _take_share(selected, share)
        needed = [column for column, _ in chosen]
        if not set(needed) <= set(kept):
            source = Vcf(vcf, stack)
            panel = read(source, needed)
            contigs = [contig and panel.contigs[contig.name] for contig in contigs]
        if unphased := panel.tallies.unphased[: selected[-1].column + 1].sum():
            log.warning(
                "warning: %s: unphased genotypes at %s; alleles were taken in the order written",
                source.label,
                _count(unphased, "site"),
            )
        yield Haplotypes(display_name(reference), source, segments, contigs, panel, chosen, threads)


class Haplotypes:
    """Haplotypes whose records are made on demand."""

    def __init__(
        self,
        reference: str,
        vcf: Vcf,
        segments: list[Segment],
        contigs: list[Contig | None],
        panel: Panel,
        chosen: list[_Haplotype],
        threads: int,
    ) -> None:
        self.size_hint = len(chosen) * sum(len(segment.bases) + 1 for segment in segments)
        self._reference = reference
        self._vcf = vcf
        self._segments = list(zip(segments, contigs, strict=True))
        self._panel = panel
        self._chosen = chosen
        self._threads = threads

    def records(self) -> Iterator[EditedRecord]:
        """Each haplotype's records in the reference's order, named SAMPLE#COPY#CONTIG."""
        totals = np.zeros(len(Outcome), np.int64)
        try:
            for records, counts in ordered_map(self._edit, self._chosen, self._threads):
                totals += counts
                yield from records
        except WrongReference as error:
            raise PfpError(
                f"{self._vcf.label}: {error} in {self._reference}; "
                "were the variants called against another assembly?"
            ) from None
        self._log_summary(totals)

    def _edit(self, haplotype: _Haplotype) -> tuple[list[EditedRecord], Ints]:
        panel, samples = self._panel, self._vcf.samples
        prefix = f"{'_'.join(samples[haplotype.column].split())}#{haplotype.copy + 1}#"
        carried = panel.carriers.of(haplotype.copy * len(samples) + haplotype.column)
        editor = Editor(panel.letters)
        records = []
        for segment, contig in self._segments:
            bounds = (contig.first_allele, contig.stop_allele) if contig else (0, 0)
            first, stop = np.searchsorted(carried, bounds)
            alleles = panel.alleles.take(carried[first:stop])
            records.append(editor.edit(prefix + segment.name, segment, alleles))
        return records, editor.counts

    def _log_summary(self, counts: Ints) -> None:
        columns = sorted({haplotype.column for haplotype in self._chosen})
        parts = [f"applied {_count(counts[Outcome.APPLIED], 'variant')}"]
        for outcome, reason in (
            (Outcome.OVERLAPPING, "overlapping an earlier variant"),
            (Outcome.NO_SEQUENCE, "with a symbolic or breakend allele"),
            (Outcome.PAST_THE_END, "past the end of the reference"),
        ):
            if counts[outcome]:
                parts.append(f"skipped {counts[outcome]:,} {reason}")
        if missing := self._panel.tallies.missing[columns].sum():
            parts.append(f"kept the reference for {_count(missing, 'missing genotype')}")
        log.info("%s: %s", _count(len(self._chosen), "haplotype"), "; ".join(parts))
        if counts[Outcome.PAST_THE_END]:
            log.warning(
                "warning: %s has variants past the end of a contig of %s; is it the same assembly?",
                self._vcf.label,
                self._reference,
            )
        if counts[Outcome.BARE_STAR]:
            log.warning(
                "warning: %s: no deletion covers %s; as with bcftools, a * is written there",
                self._vcf.label,
                _count(counts[Outcome.BARE_STAR], "* allele"),
            )


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _find_columns(vcf: Vcf, samples: Sequence[str] | None) -> list[int]:
    if samples is None:
        return list(range(len(vcf.samples)))
    if isinstance(samples, str) or not samples:
        raise UsageError(f"the samples must be a list of at least one name, not {samples!r}")
    column_of = {name: column for column, name in enumerate(vcf.samples)}
    for name in samples:
        if name not in column_of:
            close = get_close_matches(name, vcf.samples, 1)
            hint = f"did you mean {close[0]}?" if close else f"it has {some_names(vcf.samples)}"
            raise PfpError(f"{vcf.label}: there is no sample {name}; {hint}")
    return sorted({column_of[name] for name in samples})


def _list_haplotypes(columns: list[int], ploidy: Ints) -> list[_Haplotype]:
    """A sample without any call is diploid, unless all the others are haploid."""
    usual = 1 if ploidy.max() == 1 else 2
    return [
        _Haplotype(column, copy) for column in columns for copy in range(ploidy[column] or usual)
    ]


def _take_share(haplotypes: list[_Haplotype], share: tuple[int, int]) -> list[_Haplotype]:
    number, shares = share
    return haplotypes[len(haplotypes) * (number - 1) // shares : len(haplotypes) * number // shares]


def _regions_by_plain_name(segments: list[Segment]) -> dict[str, Region]:
    """For each contig, the smallest region that holds all its segments."""
    regions: dict[str, Region] = {}
    for _, region, _ in segments:
        name = plain_name(region.contig)
        known = regions.get(name, region)
        regions[name] = Region(name, min(known.start, region.start), max(known.stop, region.stop))
    return regions


def _match_contigs(
    reference: str, segments: list[Segment], vcf: Vcf, panel: Panel
) -> list[Contig | None]:
    """The lines of each segment's contig: under its own name, or else with or without "chr"."""
    ours = dict.fromkeys(segment.region.contig for segment in segments)
    theirs = panel.contigs | vcf.contigs
    strangers = {plain_name(name): name for name in theirs if name not in ours}
    matches = {name: name if name in theirs else strangers.get(plain_name(name)) for name in ours}
    if theirs and not any(matches.values()):
        raise PfpError(
            f"{vcf.label}: its contigs ({some_names(theirs)}) are not those of "
            f"{reference} ({some_names(ours)})"
        )
    if renamed := [
        f"{match} as {name}" for name, match in matches.items() if match not in (name, None)
    ]:
        log.info("%s: matched contig %s", vcf.label, some_names(renamed))
    found = {name: panel.contigs.get(match or "") for name, match in matches.items()}
    if bare := [name for name, contig in found.items() if not contig or not contig.sites]:
        log.warning(
            "warning: %s has no variants for %s; the haplotypes equal the reference there",
            vcf.label,
            some_names(bare),
        )
    return [found[segment.region.contig] for segment in segments]
