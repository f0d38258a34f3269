"""Commands that find primers, probes and guides, allowing mismatches and IUPAC codes."""

import os
from dataclasses import asdict, dataclass
from typing import Annotated

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import DEFAULT_THREADS, Output, StatsFile, Threads, option, with_groups
from pfp._patterns.assays import Assay, assay_of
from pfp._queries.pcr import PcrSearch, print_products
from pfp._queries.sites import By, SiteSearch, print_sites
from pfp._sites.products import PcrRules
from pfp._sites.rules import MOST_MISMATCHES, SiteRules
from pfp._system.stats import Stats

LocatingIndex = Annotated[
    str,
    typer.Argument(
        metavar="INDEX",
        help="A file from `pfp index --locate`; with --reverse-complements it is searched faster.",
    ),
]
Mismatches = Annotated[
    int, option("--mismatches", "-k", min=0, max=MOST_MISMATCHES, help="The most in one site.")
]


@dataclass
class SiteOptions:
    k: Mismatches = SiteRules.k
    edits: Annotated[
        bool, option("--edits", help="Let insertions and deletions count towards -k too.")
    ] = False
    forward_only: Annotated[
        bool, option("--forward-only", help="Leave out the reverse strand.")
    ] = False
    pam: Annotated[
        str | None,
        option("--pam", metavar="MOTIF", help="Require this, such as NGG, after the pattern."),
    ] = None
    pam_before: Annotated[
        bool, option("--pam-before", help="Require the PAM in front of the pattern instead.")
    ] = False
    circular: Annotated[
        bool, option("--circular", help="Also find sites across the origin of each record.")
    ] = False


@with_groups
def search(
    context: typer.Context,
    index: LocatingIndex,
    patterns: Annotated[
        str,
        typer.Argument(
            metavar="PATTERNS",
            help="One a line, a CSV or TSV sheet, or FASTA, compressed or not; - is standard "
            "input. An IUPAC code matches the bases that it stands for.",
        ),
    ],
    rules: SiteOptions,
    by: Annotated[
        By,
        option(
            "--by",
            help="What a row is: a site; a genome, with its best site and its status; or a "
            "distinct sequence, with its counts.",
        ),
    ] = "site",
    bed: Annotated[
        bool, option("--bed", help="Print the sites as BED6, with the distance as score.")
    ] = False,
    output: Output = "-",
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Print every site within -k mismatches of each pattern, on both strands."""
    if bed and by != "site":
        raise UsageError(f"--bed lists sites, so it cannot go with --by {by}")
    job = SiteSearch(
        index=index,
        patterns=patterns,
        rules=SiteRules(**asdict(rules)),
        by=by,
        bed=bed,
        output=output,
        stats=stats,
        threads=threads,
    )
    print_sites(job, Stats(context.obj))


@dataclass
class AssayOptions:
    sheet: Annotated[
        str | None,
        typer.Argument(
            metavar="ASSAYS",
            help="A CSV or TSV sheet with the columns name, forward, reverse and optionally "
            "probe, or ARTIC's primer.bed; - is standard input.",
        ),
    ] = None
    forward: Annotated[
        str | None,
        option("--forward", "-F", metavar="BASES", help="A forward primer, instead of ASSAYS."),
    ] = None
    reverse: Annotated[
        str | None, option("--reverse", "-R", metavar="BASES", help="Its reverse primer, 5' to 3'.")
    ] = None
    probe: Annotated[
        str | None, option("--probe", "-P", metavar="BASES", help="Its probe, if it has one.")
    ] = None

    def resolve(self) -> str | Assay:
        oligos = [self.forward, self.reverse, self.probe]
        if self.sheet is not None and oligos == [None] * len(oligos):
            return self.sheet
        if self.sheet is not None or not (self.forward and self.reverse):
            raise UsageError("give either ASSAYS, or both -F and -R")
        return assay_of("assay", [os.fsencode(oligo or "") for oligo in oligos], "the command line")


@with_groups
def pcr(
    context: typer.Context,
    index: LocatingIndex,
    assays: AssayOptions,
    k: Mismatches = PcrRules.k,
    max_length: Annotated[
        int, option("--max-length", min=1, help="The longest product, with its primers.")
    ] = PcrRules.max_length,
    exact_end: Annotated[
        int, option("--exact-end", min=0, help="Allow no mismatch in a primer's last N bases.")
    ] = PcrRules.exact_end,
    fasta: Annotated[
        str | None, option("--fasta", metavar="FILE", help="Also write the products' sequences.")
    ] = None,
    output: Output = "-",
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Run PCR on every genome: print the products, and why a genome has none."""
    job = PcrSearch(
        index=index,
        assays=assays.resolve(),
        rules=PcrRules(k=k, max_length=max_length, exact_end=exact_end),
        output=output,
        fasta=fasta,
        stats=stats,
        threads=threads,
    )
    print_products(job, Stats(context.obj))
