"""Which lines of which VCFs belong to each contig of the reference."""

import logging
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._variants.cohort import Cohort
from pfp._variants.panel import Contig, Panel
from pfp._variants.reference import Segment, plain_name, some_names

log = logging.getLogger(__name__)


class Match(NamedTuple):
    lines: Contig
    columns: Ints  # of the samples of their file


def match_contigs(
    reference: str, segments: list[Segment], cohort: Cohort, panel: Panel
) -> dict[str, list[Match]]:
    """The lines of each segment's contig: under its own name, or else with or without "chr"."""
    found: dict[str, list[Match]] = {segment.region.contig: [] for segment in segments}
    all_theirs: dict[str, object] = {}
    pairs: dict[tuple[str, str], None] = {}
    for vcf, columns, contigs in zip(cohort.vcfs, cohort.columns, panel.contigs, strict=True):
        theirs = contigs | vcf.contigs
        all_theirs |= theirs
        strangers = {plain_name(name): name for name in theirs if name not in found}
        for name, matches in found.items():
            if match := name if name in theirs else strangers.get(plain_name(name)):
                pairs[match, name] = None
                if match in contigs and contigs[match].sites:
                    matches.append(Match(contigs[match], columns))
    if all_theirs and not pairs:
        raise PfpError(
            f"{cohort.label}: its contigs ({some_names(all_theirs)}) are not those of "
            f"{reference} ({some_names(found)})"
        )
    if renamed := [f"{match} as {name}" for match, name in pairs if match != name]:
        log.info("%s: matched contig %s", cohort.label, some_names(renamed))
    if bare := [name for name, matches in found.items() if not matches]:
        log.warning(
            "%s %s no variants for %s; the haplotypes equal the reference there",
            cohort.label,
            "has" if len(cohort.vcfs) == 1 else "have",
            some_names(bare),
        )
    return found
