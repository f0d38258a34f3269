"""Commands that query an index."""

from dataclasses import asdict, dataclass
from typing import Annotated

import typer

from pfp._cli.options import DEFAULT_THREADS, Output, StatsFile, Threads, option, with_groups
from pfp._queries.exact import Query, count_patterns, locate_patterns, tabulate_presence
from pfp._queries.extraction import Extraction, extract_regions
from pfp._system.stats import Stats

IndexFile = Annotated[str, typer.Argument(metavar="INDEX", help="A file from `pfp index`.")]


@dataclass
class QueryOptions:
    index: IndexFile
    patterns: Annotated[
        str,
        typer.Argument(
            metavar="PATTERNS",
            help="One a line, a CSV or TSV sheet, FASTA, FASTQ or a Pizza&Chili file, "
            "compressed or not; - is standard input.",
        ),
    ]
    output: Output = "-"
    both_strands: Annotated[
        bool, option("--both-strands", help="Also search for the reverse complements.")
    ] = False
    threads: Threads = DEFAULT_THREADS
    stats: StatsFile = None


@with_groups
def count(context: typer.Context, query: QueryOptions) -> None:
    """Print each pattern's name and how often it occurs."""
    count_patterns(Query(**asdict(query)), Stats(context.obj))


@with_groups
def locate(
    context: typer.Context,
    query: QueryOptions,
    max_hits: Annotated[
        int | None, option("--max-hits", min=1, help="Print at most so many hits a pattern.")
    ] = None,
) -> None:
    """Print where each pattern occurs, as BED6."""
    locate_patterns(Query(**asdict(query)), max_hits, Stats(context.obj))


@with_groups
def presence(
    context: typer.Context,
    query: QueryOptions,
    long: Annotated[
        bool, option("--long", help="Print a row for each pattern and genome instead.")
    ] = False,
) -> None:
    """Print how often each pattern occurs in each genome, as a table."""
    tabulate_presence(Query(**asdict(query)), Stats(context.obj), long=long)


@with_groups
def extract(
    index: IndexFile,
    regions: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NAME[:START-END]",
            help="A record, or part of one: from 1, both ends included.",
        ),
    ] = None,
    beds: Annotated[
        list[str] | None,
        option("--bed", metavar="FILE", help="Intervals, each on its strand; - is standard input."),
    ] = None,
    genomes: Annotated[
        list[str] | None, option("--genome", metavar="NAME", help="All records of this genome.")
    ] = None,
    flank: Annotated[
        int,
        option("--flank", metavar="N", min=0, help="Add N on each side, up to the record's ends."),
    ] = 0,
    output: Output = "-",
    threads: Threads = DEFAULT_THREADS,
) -> None:
    """Print records, parts of them or whole genomes as FASTA."""
    asked = Extraction(
        index=index,
        regions=regions or [],
        beds=beds or [],
        genomes=genomes or [],
        flank=flank,
        output=output,
        threads=threads,
    )
    extract_regions(asked)
