"""Commands that search an index with reads, which may have errors and variants."""

from typing import Annotated

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import DEFAULT_THREADS, Output, StatsFile, Threads, option
from pfp._queries import filtering
from pfp._queries.mems import MemOptions, print_mems
from pfp._system.stats import Stats

_LARGEST = 2**62
BothStrands = Annotated[
    str, typer.Argument(metavar="INDEX", help="A file from `pfp index --reverse-complements`.")
]
MinLength = Annotated[
    int, option("--min-length", "-l", min=1, max=_LARGEST, help="The least length of a match.")
]


def mem(
    context: typer.Context,
    index: BothStrands,
    queries: Annotated[
        list[str],
        typer.Argument(
            metavar="QUERIES",
            help="FASTA, FASTQ or one a line, compressed or not; - is standard input.",
        ),
    ],
    min_length: MinLength = MemOptions.min_length,
    min_count: Annotated[
        int,
        option("--min-count", "-c", min=1, max=_LARGEST, help="The least occurrences of a match."),
    ] = MemOptions.min_count,
    positions: Annotated[
        int,
        option(
            "--positions", "-p", min=0, max=_LARGEST, help="Add up to so many of its positions."
        ),
    ] = 0,
    gap: Annotated[
        int,
        option(
            "--gap", min=0, max=_LARGEST, help="Print uncovered stretches of at least this length."
        ),
    ] = 0,
    coverage: Annotated[
        bool, option("--cov", help="Print how much of each query the matches cover.")
    ] = False,
    bed: Annotated[bool, option("--bed", help="Print every hit of every match as BED6.")] = False,
    output: Output = "-",
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Print the super-maximal exact matches of reads or contigs, as `ropebwt3 mem` does."""
    options = MemOptions(
        min_length=min_length,
        min_count=min_count,
        positions=positions,
        gap=gap,
        coverage=coverage,
        bed=bed,
        threads=threads,
    )
    print_mems(index, queries, output, stats, options, Stats(context.obj))


def filter_reads(
    context: typer.Context,
    index: BothStrands,
    reads: Annotated[
        list[str],
        typer.Argument(
            metavar="READS [MATES]",
            help="FASTQ, FASTA or one a line, compressed or not; - is standard input.",
        ),
    ],
    matched: Annotated[
        list[str] | None,
        option(
            "--matched", metavar="FILE [FILE]", help="For reads that match, or whose mate does."
        ),
    ] = None,
    unmatched: Annotated[
        list[str] | None,
        option(
            "--unmatched",
            metavar="FILE [FILE]",
            help="For the others. A name such as .gz compresses.",
        ),
    ] = None,
    min_length: MinLength = filtering.MIN_LENGTH,
    min_covered: Annotated[
        float,
        option(
            "--min-covered",
            metavar="SHARE",
            help="The least share of a read, from 0 to 1, that matches cover.",
        ),
    ] = filtering.MIN_COVERED,
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Split reads or pairs by whether they match, as for removing a host's."""
    outputs = {"--matched": list(matched or []), "--unmatched": list(unmatched or [])}
    # The parser gives an option one value, and takes a second for an argument.
    words = context.obj
    for flag, first, second in zip(words, words[1:], words[2:], strict=False):
        if outputs.get(flag) == [first] and second in reads[2:]:
            outputs[flag].append(second)
            reads.pop(reads.index(second, 2))
    if len(reads) > 2:
        raise UsageError("give READS and at most one file of MATES, before the outputs")
    job = filtering.Filter(
        index=index,
        reads=reads,
        matched=outputs["--matched"],
        unmatched=outputs["--unmatched"],
        min_length=min_length,
        min_covered=min_covered,
        threads=threads,
        stats=stats,
    )
    filtering.filter_reads(job, Stats(context.obj))
