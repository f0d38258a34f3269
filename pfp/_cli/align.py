"""The command that finds genes, plasmids and near genomes."""

from typing import Annotated

import typer

from pfp._cli.options import DEFAULT_THREADS, Output, StatsFile, Threads, option, with_groups
from pfp._queries.alignment import AlignOptions, Rows
from pfp._queries.alignment_files import AlignmentFiles, print_alignments
from pfp._system.stats import Stats


def _percentage(flag: str, help: str) -> object:
    return option(flag, metavar="PERCENT", min=0, max=100, help=help)


@with_groups
def align(
    context: typer.Context,
    index: Annotated[
        str,
        typer.Argument(
            metavar="INDEX", help="A file from `pfp index --reverse-complements --locate`."
        ),
    ],
    queries: Annotated[
        list[str],
        typer.Argument(
            metavar="QUERIES",
            help="Genes, plasmids or genomes, of 50 bases or more: FASTA, GenBank or any other "
            "sequence file, compressed or not; - is standard input.",
        ),
    ],
    min_identity: Annotated[
        float, _percentage("--min-identity", "The least matches, of a hit's alignment columns.")
    ] = AlignOptions.min_identity,
    min_coverage: Annotated[
        float, _percentage("--min-coverage", "The least share of the query that a hit covers.")
    ] = AlignOptions.min_coverage,
    by: Annotated[
        Rows, option("--by", help="Print a row for each hit, each allele or each genome.")
    ] = "hit",
    top: Annotated[
        int | None,
        option("--top", metavar="N", min=1, help="With --by genome: only the N nearest genomes."),
    ] = None,
    as_one: Annotated[
        bool, option("--as-one", help="With --by genome: a file's contigs are one query.")
    ] = False,
    best: Annotated[
        bool, option("--best", help="Where several queries hit one place, keep only the best.")
    ] = False,
    paf: Annotated[bool, option("--paf", help="Print the hits as PAF, with CIGARs.")] = False,
    fasta: Annotated[
        str | None, option("--fasta", metavar="FILE", help="Also write the alleles, each once.")
    ] = None,
    output: Output = "-",
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Find genes or plasmids in every genome, with mismatches and gaps, and name their alleles."""
    options = AlignOptions(
        min_identity=min_identity,
        min_coverage=min_coverage,
        by=by,
        top=top,
        as_one=as_one,
        best=best,
        cigars=paf,
        sequences=fasta is not None,
        threads=threads,
    )
    files = AlignmentFiles(index=index, queries=queries, output=output, fasta=fasta, stats=stats)
    print_alignments(files, options, Stats(context.obj))
