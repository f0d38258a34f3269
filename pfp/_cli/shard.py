"""The steps of a sharded build, in the order in which they run."""

import re
from dataclasses import asdict
from typing import Annotated

import typer

from pfp._base.errors import UsageError
from pfp._cli.build import IndexOptions
from pfp._cli.options import (
    DEFAULT_THREADS,
    GenomeStatsFile,
    InputOptions,
    MaxMemory,
    Output,
    ParsingOptions,
    Rle,
    RunEnds,
    RunStarts,
    StatsFile,
    Threads,
    option,
    with_groups,
)
from pfp._pipeline.shards import (
    Shard,
    emit_shard,
    gather_shards,
    merge_shards,
    parse_shard,
    sort_kept_parse,
)
from pfp._pipeline.sinks import Outputs, beside
from pfp._system.memory import Budget
from pfp._system.stats import Stats

app = typer.Typer(
    no_args_is_help=True, help="Build in separate jobs: parse, merge, sort, emit, gather."
)
Shards = Annotated[list[str], typer.Argument(metavar="SHARD", help="All shards, in any order.")]


@app.command()
@with_groups
def parse(
    source: InputOptions,
    shard: Annotated[
        str,
        option(
            "--shard",
            metavar="K[/N]",
            help="K: the input is shard K, from 1. K/N: the K-th of N shares of its records is.",
        ),
    ],
    output: Output,
    parsing: ParsingOptions,
    threads: Threads = DEFAULT_THREADS,
    max_memory: MaxMemory = None,
) -> None:
    """Parse one shard of a collection."""
    settings = source.settings(parse=parsing.resolve(), threads=threads, max_memory=max_memory)
    parse_shard(source.resolve(output), read_shard(shard), output, settings)


@app.command()
def merge(
    shards: Shards,
    output: Output,
    expect: Annotated[
        int | None, option("--expect", min=1, help="How many there must be, if they do not say.")
    ] = None,
    as_listed: Annotated[
        bool, option("--as-listed", help="Join them in this order, whatever their numbers.")
    ] = False,
    genome_stats: GenomeStatsFile = None,
    threads: Threads = DEFAULT_THREADS,
    max_memory: MaxMemory = None,
) -> None:
    """Merge parsed shards into one kept parse."""
    budget = Budget(max_memory)
    merge_shards(
        shards, expect, output, threads, budget, as_listed=as_listed, genome_stats=genome_stats
    )


@app.command()
def sort(
    kept: Annotated[str, typer.Argument(metavar="PARSE", help="A kept parse.")],
    output: Output,
    with_samples: Annotated[
        bool, option("--with-samples", help="Carry text positions, for an index or -s and -e.")
    ] = False,
    threads: Threads = DEFAULT_THREADS,
    max_memory: MaxMemory = None,
) -> None:
    """Sort a kept parse, once for all the jobs that emit."""
    sort_kept_parse(kept, output, samples=with_samples, threads=threads, budget=Budget(max_memory))


@app.command()
def emit(
    sorted_parse: Annotated[str, typer.Argument(metavar="SORTED", help="From `pfp shard sort`.")],
    shard: Annotated[str, option("--shard", metavar="K/N", help="Which of how many, from 1.")],
    output: Output,
    threads: Threads = DEFAULT_THREADS,
    max_memory: MaxMemory = None,
) -> None:
    """Emit the runs of one range of the dictionary's suffixes."""
    emit_shard(sorted_parse, read_shard(shard), output, threads, Budget(max_memory))


@app.command()
@with_groups
def gather(
    context: typer.Context,
    shards: Shards,
    output: Output,
    kept: IndexOptions,
    rle: Rle = False,
    index: Annotated[bool, option("--index", help="Write an index.")] = False,
    ssa: RunStarts = False,
    esa: RunEnds = False,
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Join shards of runs into a BWT or an index."""
    if (rle and index) or (kept != IndexOptions() and not index):
        raise UsageError(
            "give either --rle, or --index, which --locate, --sample-distance and --compressed need"
        )
    outputs = Outputs(
        bwt=output,
        form="index" if index else "rle" if rle else "plain",
        **asdict(kept),
        ssa=beside(output, ".ssa") if ssa else None,
        esa=beside(output, ".esa") if esa else None,
        stats=stats,
    )
    gather_shards(shards, outputs, threads, Stats(context.obj))


def read_shard(text: str) -> Shard:
    found = re.fullmatch(r"(\d+)(?:/(\d+))?", text)
    if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]):
        raise UsageError(f"--shard is {text!r}, not K or K/N with K from 1 to N")
    return Shard(int(found[1]), int(found[2]) if found[2] else None)
