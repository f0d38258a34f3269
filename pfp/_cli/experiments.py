"""The steps of `pfp study` that the experiments' rules call."""

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from pfp._benchmark import steps
from pfp._benchmark.collection import describe
from pfp._benchmark.measure import Limits
from pfp._benchmark.patterns import write_patterns
from pfp._benchmark.peer_terms import Terms, note_attempt
from pfp._benchmark.peers import run_peer
from pfp._benchmark.steps import Protocol
from pfp._benchmark.tables import EXPERIMENTS
from pfp._benchmark.verify import verify as verify_records
from pfp._cli.options import InputOptions, ParsingOptions, with_groups
from pfp._pipeline.inputs import open_source
from pfp._pipeline.parsing import collect
from pfp._system.memory import Budget
from pfp._workflow.json_files import read_json, write_json
from pfp._workflow.layout import Setting

app = typer.Typer()

CollectionFile = Annotated[Path, typer.Argument(help="A collection.json.")]
PlainBwt = Annotated[Path, typer.Argument(help="A plain BWT.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]
W = Annotated[int, typer.Option("-w", min=1, help="Window length.")]
P = Annotated[int, typer.Option("-p", min=1, help="Modulus.")]
Threads = Annotated[int, typer.Option(min=1, help="Threads of the measured command.")]
Repeats = Annotated[int, typer.Option(min=1, help="Timed runs.")]
MemoryBudget = Annotated[int, typer.Option(metavar="BYTES", help="The most that it may take.")]


@app.command()
def idle(output: Output) -> None:
    """Measure an idle interpreter, and pfp on a few symbols."""
    write_json(output, steps.idle())


@app.command()
def collection(output: Output) -> None:
    """Make and describe a collection, from the recipe on standard input."""
    describe(json.load(sys.stdin), output)


@app.command()
@with_groups
def survey(source: InputOptions, parsing: ParsingOptions, output: Output) -> None:
    """Parse any input, and keep only the sizes."""
    with open_source(source.resolve(), source.settings().text, 1) as text:
        parse = collect(text, parsing.resolve(), 1, Budget()).finish()
    write_json(output, {"symbols": parse.catalog.n, **parse.sizes()})


@app.command()
def sizes(collection: CollectionFile, w: W, p: P, output: Output) -> None:
    """Record the sizes of the dictionary and the parse, under the paper's hash."""
    write_json(output, steps.parse_sizes(collection, Setting(w, p)))


@app.command()
def build(
    method: Annotated[Literal["pfbwt", "rlfm_total", "direct"], typer.Argument(help="The method.")],
    collection: CollectionFile,
    w: W,
    p: P,
    threads: Threads,
    repeats: Repeats,
    output: Output,
    keep: Annotated[Path | None, typer.Option(help="Keep what was built, here.")] = None,
) -> None:
    """Measure the building of a BWT or an index."""
    protocol = steps.Protocol(threads, repeats)
    write_json(output, steps.build(method, collection, Setting(w, p), protocol, keep))


@app.command()
def baseline(
    collection: CollectionFile,
    memory_budget: MemoryBudget,
    threads: Threads,
    repeats: Repeats,
    output: Output,
) -> None:
    """Measure simplebwt or, over the budget, check one BWT against the input instead."""
    write_json(output, steps.baseline(collection, memory_budget, steps.Protocol(threads, repeats)))


@app.command()
def encode(
    bwt: PlainBwt,
    keep: Annotated[Path, typer.Option(help="The run-length file to write.")],
    output: Output,
) -> None:
    """Run-length encode a BWT, and record what the file decodes to."""
    write_json(output, steps.encode(bwt, keep))


@app.command()
def stage(
    name: Annotated[Literal["bwtscan", "rle"], typer.Argument(help="The stage.")],
    bwt: PlainBwt,
    threads: Threads,
    repeats: Repeats,
    output: Output,
) -> None:
    """Measure one of the paper's stages that follow the BWT."""
    step = steps.scan if name == "bwtscan" else steps.encode_index
    write_json(output, step(bwt, steps.Protocol(threads, repeats)))


@app.command()
def patterns(
    collection: CollectionFile,
    number: Annotated[int, typer.Option(min=1, help="How many.")],
    length: Annotated[int, typer.Option(min=1, help="How long.")],
    seed: Annotated[int, typer.Option(min=0, help="Seed of their positions.")],
    output: Output,
) -> None:
    """Draw substrings of a collection."""
    write_patterns(collection, output, number, length, seed)


@app.command()
def count(
    index: Annotated[Path, typer.Argument(help="An index.")],
    patterns: Annotated[Path, typer.Argument(help="Patterns that occur in it.")],
    threads: Threads,
    repeats: Repeats,
    output: Output,
) -> None:
    """Measure counting."""
    write_json(output, steps.count(index, patterns, steps.Protocol(threads, repeats)))


@app.command()
def peer(
    name: Annotated[
        Literal["bigbwt", "ropebwt3", "grlbwt", "bowtie"], typer.Argument(help="The peer.")
    ],
    collection: CollectionFile,
    baseline: Annotated[Path, typer.Option(help="The record of `baseline`.")],
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each repeat.")],
    memory_budget: MemoryBudget,
    threads: Threads,
    repeats: Repeats,
    output: Output,
    program: Annotated[Path | None, typer.Option(help="Its program, if it is there.")] = None,
    max_symbols: Annotated[int | None, typer.Option(help="Skip a longer text.")] = None,
) -> None:
    """Measure another program and check its output, or record why there are no figures."""
    protocol, limits = Protocol(threads, repeats), Limits(time_limit, memory_budget)
    record = run_peer(name, program, collection, baseline, protocol, limits, max_symbols)
    write_json(output, record)
    terms = Terms.of(program, max_symbols, limits)
    note_attempt(output, terms, read_json(collection)["symbols"], record)


@app.command()
def verify(
    records: Annotated[list[Path], typer.Argument(help="The records of a collection's runs.")],
    baseline: Annotated[Path, typer.Option(help="The record of `baseline`.")],
    output: Output,
) -> None:
    """Fail if any of our runs differs from the baseline."""
    write_json(output, verify_records(baseline, records))


@app.command()
def tables(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")],
    idle: Annotated[Path, typer.Option(help="The record of `idle`.")],
    snakemake_version: Annotated[str, typer.Option(help="For the provenance.")],
) -> None:
    """Collect the records into tables, for the checked config on standard input."""
    from pfp._benchmark.collect import write_tables
    from pfp._benchmark.study import Study
    from pfp._workflow.plan import Plan

    write_tables(Study(Plan(json.load(sys.stdin))), read_json(idle), snakemake_version, folder)


@app.command()
def report(
    tables: Annotated[Path, typer.Argument(help="The folder of tables.")],
    html: Annotated[Path, typer.Option(help="The page to write.")],
    figures: Annotated[Path, typer.Option(help="The folder for the SVG and PNG figures.")],
) -> None:
    """Write the report and its figures from the tables."""
    from pfp._report.experiments import write_report  # loads Matplotlib

    figures.mkdir(parents=True, exist_ok=True)
    for experiment in EXPERIMENTS:  # the config may have dropped it
        for kind in ("svg", "png"):
            (figures / f"{experiment}.{kind}").unlink(missing_ok=True)
    write_report(tables, html, figures)
