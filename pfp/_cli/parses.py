"""Commands that write, extend and undo a parse."""

from typing import Annotated

import typer

from pfp._cli.options import (
    DEFAULT_THREADS,
    InputOptions,
    MaxMemory,
    Output,
    ParsingOptions,
    StatsFile,
    Threads,
    option,
    with_groups,
)
from pfp._pipeline.build import FromParse
from pfp._pipeline.convert import write_text
from pfp._pipeline.parsing import write_bigbwt_parse
from pfp._pipeline.settings import Settings
from pfp._pipeline.shards import add_to_parse
from pfp._system.stats import Stats


@with_groups
def parse(
    context: typer.Context,
    source: InputOptions,
    prefix: Annotated[
        str,
        option(
            "--output", "-o", metavar="PREFIX", help="Write PREFIX.dict, .parse, .occ, .last, .sai."
        ),
    ],
    parsing: ParsingOptions,
    threads: Threads = DEFAULT_THREADS,
    stats: StatsFile = None,
) -> None:
    """Write the dictionary and the parse as Big-BWT's files."""

    settings = source.settings(parse=parsing.resolve(), threads=threads)
    write_bigbwt_parse(source.resolve(stats), prefix, stats, settings, Stats(context.obj))


def unparse(
    stored: Annotated[
        str, typer.Argument(metavar="PARSE", help="The prefix of Big-BWT's files, or a kept parse.")
    ],
    output: Output = "-",
) -> None:
    """Restore the text from its parse."""

    write_text(FromParse(stored), output, Settings())


@with_groups
def add(
    kept: Annotated[
        str, typer.Argument(metavar="PARSE", help="From --keep-parse or `pfp shard merge`.")
    ],
    source: InputOptions,
    output: Output,
    threads: Threads = DEFAULT_THREADS,
    max_memory: MaxMemory = None,
) -> None:
    """Add genomes to a kept parse, without reading the old ones again."""

    add_to_parse(
        kept,
        source.resolve(output),
        output,
        source.settings(threads=threads, max_memory=max_memory),
    )
