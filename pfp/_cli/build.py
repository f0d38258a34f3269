"""Commands that build a BWT or an index, and check one."""

import logging
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pfp._base.errors import UsageError
from pfp._cli.options import (
    DEFAULT_THREADS,
    GenomeStatsFile,
    InputOptions,
    KeepParse,
    Locate,
    MaxMemory,
    ParsingOptions,
    Rle,
    RunEnds,
    RunStarts,
    StatsFile,
    Threads,
    option,
    output_option,
    with_groups,
)
from pfp._net.locations import file_name, is_url
from pfp._pipeline import convert
from pfp._pipeline.build import FromBwt, FromParse, Origin, build, files_of
from pfp._pipeline.sinks import Form, Outputs, beside, open_sinks
from pfp._system.stats import Stats

log = logging.getLogger(__name__)


@dataclass
class BuildOptions:
    output: Annotated[
        str | None,
        output_option("Where to write; - is standard output. Default: beside the input."),
    ] = None
    threads: Threads = DEFAULT_THREADS
    method: Annotated[
        Literal["pfp", "simplebwt"],
        option("--method", help="simplebwt is the baseline: it sorts the whole text in memory."),
    ] = "pfp"
    max_memory: MaxMemory = None
    stats: StatsFile = None
    genome_stats: GenomeStatsFile = None
    ssa: RunStarts = False
    esa: RunEnds = False
    sa: Annotated[bool, option("--sa", "-S", help="Also write the whole SA (.sa).")] = False
    check: Annotated[bool, option("--check", "-c", help="Compare with simplebwt.")] = False
    keep_parse: KeepParse = None
    from_parse: Annotated[
        str | None,
        option(
            "--from-parse", metavar="PARSE", help="Start from a kept parse or a `pfp parse` prefix."
        ),
    ] = None


@dataclass
class IndexOptions:
    locate: Locate = False
    sample_distance: Annotated[
        int | None,
        option(
            "--sample-distance",
            metavar="S",
            min=1,
            help="Implies --locate. 1 keeps all samples; more is smaller and slower. "
            "Default: chosen from the text.",
        ),
    ] = None
    compressed: Annotated[
        bool, option("--compressed", help="The smallest file, for archiving; slow to open.")
    ] = False


@with_groups
def bwt(
    context: typer.Context,
    source: InputOptions,
    build: BuildOptions,
    parsing: ParsingOptions,
    rle: Rle = False,
) -> None:
    """Build the Burrows-Wheeler Transform, by default as INPUT.bwt."""
    _build(context, source, build, parsing, form="rle" if rle else "plain")


@with_groups
def index(
    context: typer.Context,
    source: InputOptions,
    build: BuildOptions,
    parsing: ParsingOptions,
    kept: IndexOptions,
    from_bwt: Annotated[
        str | None,
        option(
            "--from-bwt", metavar="FILE", help="Start from a plain or run-length BWT, or an index."
        ),
    ] = None,
) -> None:
    """Build an index to count and locate patterns in, by default as INPUT.pfi."""
    _build(context, source, build, parsing, form="index", from_bwt=from_bwt, **asdict(kept))


@with_groups
def verify(
    source: InputOptions,
    against: Annotated[str, option("--against", metavar="FILE", help="A BWT or an index.")],
    threads: Threads = DEFAULT_THREADS,
) -> None:
    """Check a BWT or an index against its source, in memory that follows the runs."""
    n = convert.verify(source.resolve(), against, source.settings(threads=threads))
    log.info("%s matches the input: %s symbols", against, f"{n:,}")


def _build(
    context: typer.Context,
    source: InputOptions,
    options: BuildOptions,
    parsing: ParsingOptions,
    *,
    form: Form,
    from_bwt: str | None = None,
    **kept: Any,
) -> None:
    stats = Stats(context.obj)
    origin = _origin(source, options, from_bwt)
    output = options.output or _default_output(source, from_bwt or options.from_parse, form)
    outputs = Outputs(
        bwt=output,
        form=form,
        ssa=beside(output, ".ssa") if options.ssa else None,
        esa=beside(output, ".esa") if options.esa else None,
        sa=beside(output, ".sa") if options.sa else None,
        kept_parse=options.keep_parse,
        stats=options.stats,
        genome_stats=options.genome_stats,
        **kept,
    )
    settings = source.settings(
        parse=parsing.resolve(is_kept=options.keep_parse is not None),
        method=options.method,
        threads=options.threads,
        max_memory=options.max_memory,
        check=options.check,
    )
    with open_sinks(outputs, files_of(origin)) as sinks:
        build(origin, sinks, settings, stats)
    n, runs = stats.facts["n"], stats.facts["runs"]
    log.info("wrote %s: %s symbols, %s runs", output, f"{n:,}", f"{runs:,}")


def _origin(source: InputOptions, options: BuildOptions, from_bwt: str | None) -> Origin:
    from_parse = options.from_parse
    if not (stored := from_parse or from_bwt):
        return source.resolve(
            options.output, options.stats, options.keep_parse, options.genome_stats
        )
    if (from_parse and from_bwt) or source != InputOptions():
        raise UsageError(f"{stored} fixes the text, so give no other input and no text option")
    return FromParse(stored) if from_parse else FromBwt(stored)


def _default_output(source: InputOptions, stored: str | None, form: Form) -> str:
    if stored:
        name = stored.removesuffix(".pfp").removesuffix(".rle").removesuffix(".bwt")
    else:
        name = source.first_name()
    if name == "-":
        return name
    if is_url(name):
        name = file_name(name) or "download"
    elif Path(name).is_dir():
        name = str(Path(name).resolve())  # beside the folder, also when it is "."
    return name + {"plain": ".bwt", "rle": ".rle", "index": ".pfi"}[form]
