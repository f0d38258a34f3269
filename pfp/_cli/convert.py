"""Commands that turn one file into another, or describe one."""

import json
from typing import Annotated

import typer

from pfp._cli.options import (
    DEFAULT_THREADS,
    InputOptions,
    Output,
    StatsFile,
    Threads,
    option,
    with_groups,
)
from pfp._pipeline.build import FromBwt, build
from pfp._pipeline.convert import describe_file, invert_bwt, list_genomes, write_text
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, open_sinks
from pfp._system.stats import Stats

BwtFile = Annotated[str, typer.Argument(metavar="FILE", help="A BWT, plain or run-length.")]
OurFile = Annotated[str, typer.Argument(metavar="FILE", help="Any file that pfp wrote.")]


@with_groups
def text(source: InputOptions, output: Output = "-", threads: Threads = DEFAULT_THREADS) -> None:
    """Write the exact text that is indexed for these inputs."""
    write_text(source.resolve(output), output, source.settings(threads=threads))


@with_groups
def unbwt(file: BwtFile, output: Output = "-", threads: Threads = DEFAULT_THREADS) -> None:
    """Restore the text from its BWT or its index."""
    invert_bwt(file, output, threads)


def rle(
    context: typer.Context,
    file: BwtFile,
    output: Output,
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Run-length encode a BWT."""
    _convert(context, file, Outputs(bwt=output, form="rle", stats=stats), threads)


@with_groups
def bwtscan(
    context: typer.Context,
    file: BwtFile,
    prefix: Annotated[
        str, option("--output", "-o", metavar="PREFIX", help="Write PREFIX.ssa and PREFIX.esa.")
    ],
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Sample the suffix array at the ends of a BWT's runs, by the paper's back-stepping."""
    _convert(context, file, Outputs(ssa=f"{prefix}.ssa", esa=f"{prefix}.esa", stats=stats), threads)


def _convert(context: typer.Context, file: str, outputs: Outputs, threads: int) -> None:
    with open_sinks(outputs, [file]) as sinks:
        build(FromBwt(file), sinks, Settings(threads=threads), Stats(context.obj))


def genomes(file: OurFile, output: Output = "-") -> None:
    """List the genomes of an index, a run-length BWT or a parse, with their records and lengths."""
    list_genomes(file, output)


def info(
    file: OurFile,
    as_json: Annotated[bool, option("--json", help="Print JSON.")] = False,
    digest: Annotated[
        bool, option("--digest", help="Add the SHA-256 of the plain BWT that the file stands for.")
    ] = False,
) -> None:
    """Describe a BWT, an index, a parse or a shard, and check that it is whole."""
    facts = describe_file(file, digest=digest)
    if as_json:
        print(json.dumps(facts, indent=2))
        return
    for name, value in facts.items():
        print(f"{name}\t{value if isinstance(value, str) else json.dumps(value)}")
