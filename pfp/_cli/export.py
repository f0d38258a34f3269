"""Commands that write other tools' files."""

import logging
import sys
from dataclasses import dataclass
from typing import Annotated, Any, TextIO

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import (
    DEFAULT_THREADS,
    InputOptions,
    KeepParse,
    MaxMemory,
    ParsingOptions,
    RunEnds,
    RunStarts,
    StatsFile,
    Threads,
    option,
    output_option,
    with_groups,
)
from pfp._cli.shard import read_shard
from pfp._export.movi import Movi
from pfp._export.ropebwt3 import MOST_SHIFT, Ropebwt3
from pfp._export.tool import Tool
from pfp._pipeline.build import FromParse
from pfp._pipeline.exports import Export, export, gather_export, verify_export
from pfp._system.stats import Stats

log = logging.getLogger(__name__)
app = typer.Typer(no_args_is_help=True, help="Build the files that ropebwt3 or Movi works on.")

ForwardOnly = Annotated[
    bool, option("--forward-only", help="Without reverse complements, as ropebwt3 build -R.")
]


@dataclass
class JobOptions:
    threads: Threads = DEFAULT_THREADS
    max_memory: MaxMemory = None
    stats: StatsFile = None
    keep_parse: KeepParse = None
    from_parse: Annotated[
        str | None, option("--from-parse", metavar="PARSE", help="Start from a kept parse.")
    ] = None
    shard: Annotated[
        str | None,
        option(
            "--shard", metavar="K/N", help="With --from-parse: write only this part, to gather."
        ),
    ] = None


@app.command()
@with_groups
def ropebwt3(
    context: typer.Context,
    source: InputOptions,
    output: Annotated[str, output_option("X.fmd; X.fmd.ssa and X.fmd.len.gz go beside it.")],
    job: JobOptions,
    parsing: ParsingOptions,
    forward_only: ForwardOnly = False,
    ssa_shift: Annotated[
        int | None,
        option(
            "--ssa-shift",
            metavar="S",
            min=0,
            max=MOST_SHIFT,
            help="Sample one row in 2^S, as ropebwt3 ssa -s. Default: 8.",
        ),
    ] = None,
    no_ssa: Annotated[bool, option("--no-ssa", help="Leave out X.fmd.ssa.")] = False,
) -> None:
    """Write the files of `ropebwt3 build -d` and `ropebwt3 ssa`, byte for byte."""
    if no_ssa and ssa_shift is not None:
        raise UsageError("give either --ssa-shift or --no-ssa")
    shift = Ropebwt3.ssa_shift if ssa_shift is None else ssa_shift
    _export(
        context, Ropebwt3(forward_only, None if no_ssa else shift), source, output, job, parsing
    )


@app.command()
@with_groups
def movi(
    context: typer.Context,
    source: InputOptions,
    output: Annotated[
        str, option("--output", "-o", metavar="DIR", help="The folder of Movi's index.")
    ],
    job: JobOptions,
    parsing: ParsingOptions,
    ssa: RunStarts = False,
    esa: RunEnds = False,
) -> None:
    """Write the BWT and thresholds that Movi starts from, and print the command to go on with."""
    _export(context, Movi(ssa, esa), source, output, job, parsing)


@app.command()
@with_groups
def gather(
    parts: Annotated[list[str], typer.Argument(metavar="PART", help="All parts, in any order.")],
    from_parse: Annotated[
        str, option("--from-parse", metavar="PARSE", help="The parse that they were made from.")
    ],
    output: Annotated[str, output_option("X.fmd for ropebwt3, or the folder for Movi.")],
) -> None:
    """Join the parts that --shard wrote."""
    _announce(gather_export(parts, from_parse, output), output, sys.stdout)


@app.command()
@with_groups
def verify(
    source: InputOptions,
    against: Annotated[
        str, option("--against", metavar="PATH", help="X.fmd, or the folder for Movi.")
    ],
    forward_only: ForwardOnly = False,
    threads: Threads = DEFAULT_THREADS,
) -> None:
    """Check all files of an export against its source, without ropebwt3 or Movi."""
    settings = source.settings(threads=threads)
    files = verify_export(source.resolve(), against, settings, forward_only=forward_only)
    log.info("these match the input: %s", ", ".join(files))


def _export(
    context: typer.Context,
    tool: Tool[Any],
    source: InputOptions,
    output: str,
    options: JobOptions,
    parsing: ParsingOptions,
) -> None:
    stats, kept = Stats(context.obj), options.from_parse
    part = read_shard(options.shard) if options.shard is not None else None
    job = Export(tool, output, part, options.keep_parse, options.stats)
    if kept and source != InputOptions():
        raise UsageError(f"{kept} fixes the text, so give no other input and no text option")
    outputs = (*job.files().values(), options.stats, options.keep_parse)
    settings = source.settings(
        parse=parsing.resolve(is_kept=options.keep_parse is not None),
        threads=options.threads,
        max_memory=options.max_memory,
    )
    export(FromParse(kept) if kept else source.resolve(*outputs), job, settings, stats)
    if not part:
        _announce(tool, output, sys.stderr if "-" in outputs else sys.stdout)


def _announce(tool: Tool[Any], output: str, stream: TextIO) -> None:
    log.info("wrote %s", ", ".join(Export(tool, output).files().values()))
    if isinstance(tool, Movi):
        print(tool.command(output), file=stream)
