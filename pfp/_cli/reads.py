"""Commands that search an index with reads, which may have errors and variants."""

import re
from typing import Annotated

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import DEFAULT_THREADS, Output, StatsFile, Threads, option, with_groups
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
Reference = Annotated[
    str | None,
    option("--reference", metavar="FASTA", help="For CRAM: what its reads were aligned to."),
]
_READS_HELP = "FASTQ, FASTA, SAM, BAM, CRAM or one a line, compressed or not; - is standard input."
_ROPEBWT3 = "As in ropebwt3"
_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}


def _number(text: str | int) -> int:
    """As ropebwt3 reads them: 1500, 1.5k or 1.5e3."""
    found = re.fullmatch(r"\+?((?:\d+\.?\d*|\.\d+)(?:e\d\d?)?)([kmg]?)", str(text).strip().lower())
    if not found or (number := float(found[1]) * _UNITS[found[2]]) > _LARGEST:
        raise typer.BadParameter(f"{text!r} is not a length such as 500, 1k or 2.5m")
    return int(number + 0.499)


@with_groups
def mem(
    context: typer.Context,
    index: BothStrands,
    queries: Annotated[
        list[str],
        typer.Argument(
            metavar="QUERIES",
            help=_READS_HELP,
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
            "--gap",
            parser=_number,
            help="Print what no match covers, from this length, such as 1k.",
        ),
    ] = 0,
    coverage: Annotated[
        bool, option("--cov", help="Print how much of each query the matches cover.")
    ] = False,
    bed: Annotated[bool, option("--bed", help="Print every hit of every match as BED6.")] = False,
    reference: Reference = None,
    lines: Annotated[
        bool, option("-L", panel=_ROPEBWT3, help="Take every line for a query, even a blank one.")
    ] = False,
    _batch_size: Annotated[
        int | None, option("-K", parser=_number, panel=_ROPEBWT3, help="Accepted, and not needed.")
    ] = None,
    _mapped: Annotated[
        bool, option("-M", panel=_ROPEBWT3, help="Accepted; an index is always mapped.")
    ] = False,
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
        lines=lines,
        reference=reference,
        threads=threads,
    )
    print_mems(index, queries, output, stats, options, Stats(context.obj))


@with_groups
def filter_reads(
    context: typer.Context,
    index: BothStrands,
    reads: Annotated[
        list[str],
        typer.Argument(
            metavar="READS [MATES]",
            help=_READS_HELP,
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
            help="For the others. A name such as .gz compresses, and .bam keeps the tags of BAM.",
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
    interleaved: Annotated[
        bool,
        option("--interleaved", help="In READS, each read is followed by its mate."),
    ] = False,
    no_name_check: Annotated[
        bool, option("--no-name-check", help="Pair reads by their order, whatever their names.")
    ] = False,
    reference: Reference = None,
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Split reads or pairs by whether they match, as for removing a host's."""
    outputs = {"--matched": list(matched or []), "--unmatched": list(unmatched or [])}
    # The parser gives an option one value, and takes a second for an argument.
    words, inputs = context.obj, 1 if interleaved else 2
    for flag, first, second in zip(words, words[1:], words[2:], strict=False):
        if outputs.get(flag) == [first] and second in reads[inputs:]:
            outputs[flag].append(second)
            reads.pop(reads.index(second, inputs))
    if len(reads) > 2:
        raise UsageError("give READS and at most one file of MATES, before the outputs")
    job = filtering.Filter(
        index=index,
        reads=reads,
        matched=outputs["--matched"],
        unmatched=outputs["--unmatched"],
        min_length=min_length,
        min_covered=min_covered,
        interleaved=interleaved,
        checks_names=not no_name_check,
        reference=reference,
        threads=threads,
        stats=stats,
    )
    filtering.filter_reads(job, Stats(context.obj))
