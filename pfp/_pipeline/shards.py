"""A build as separate jobs: parse shards, merge them, sort, emit shards of runs, gather them."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._bwt.build import memory_for_level, sort_parse, text_runs
from pfp._formats.catalog import read_catalog
from pfp._formats.container import Kind, Stored
from pfp._formats.parse_files import (
    read_options,
    read_parse,
    read_sorted,
    write_parse,
    write_sorted,
)
from pfp._formats.run_files import RunFile, RunWriter
from pfp._index.contents import storing_threads
from pfp._model.runs import Runs, maximal
from pfp._model.text import TextOptions
from pfp._parse.genome_stats import write_genome_stats
from pfp._pipeline.inputs import Inputs, open_source, paths_of
from pfp._pipeline.parsing import GrowingParse, collect_inputs, parsing_threads
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, open_sinks
from pfp._system.memory import MB, Budget
from pfp._system.output import open_output, open_outputs
from pfp._system.stats import Stats
from pfp._system.threads import most_ahead

_WRITER_BYTES = 16 * MB  # for a block of runs


class Shard(NamedTuple):
    number: int  # from 1
    of: int | None


def parse_shard(inputs: Inputs, shard: Shard, output: StrPath, settings: Settings) -> None:
    if settings.parse.p == "auto":
        raise UsageError("all shards need the same w and p, so -p auto cannot choose them")
    share = (shard.number, shard.of) if shard.of else None
    with open_output(output, paths_of(inputs)) as stream:
        parse = collect_inputs(inputs, settings, share).finish()
        write_parse(stream, parse, shard=shard.number, shards=shard.of)


def merge_shards(
    paths: Sequence[StrPath],
    expected: int | None,
    output: StrPath,
    threads: int,
    budget: Budget,
    *,
    as_listed: bool = False,
    genome_stats: StrPath | None = None,
) -> None:
    with open_outputs([output, genome_stats or os.devnull], paths) as (stream, table):
        if as_listed:
            ordered = _as_listed(paths, expected)
        else:
            ordered = in_order(paths, "parse", expected, _parse_settings)
        stored = Stored.read(ordered[0], "parse")
        growing = GrowingParse(read_options(stored), read_catalog(stored).options, threads, budget)
        del stored
        for path in ordered:
            growing.add_parse(read_parse(Stored.read(path, "parse"), budget))
        write_parse(stream, parse := growing.finish())
        if genome_stats:
            write_genome_stats(table, parse)


def _as_listed(paths: Sequence[StrPath], expected: int | None) -> list[StrPath]:
    if expected not in (None, len(paths)):
        raise PfpError(f"{expected} shards are expected, but {len(paths)} are given")
    common = _parse_settings(Stored.read(paths[0], "parse"))
    for path in paths[1:]:
        _require_same(path, _parse_settings(Stored.read(path, "parse")), paths[0], common)
    return list(paths)


def add_to_parse(kept: StrPath, inputs: Inputs, output: StrPath, settings: Settings) -> None:
    """Append inputs to a kept parse. They are read with its options, unless others contradict."""
    with open_output(output, [kept, *paths_of(inputs)]) as stream:
        budget = Budget(settings.max_memory)
        parse = read_parse(Stored.read(kept, "parse"), budget)
        options = parse.catalog.options
        for name, value in asdict(settings.text).items():
            if value not in (getattr(options, name), getattr(TextOptions(), name)):
                raise PfpError(f"{kept}: its {name} is {getattr(options, name)!r}, not {value!r}")
        readers = parsing_threads(settings.threads, parse.options, budget)
        given = replace(options, format=settings.text.format)
        with open_source(inputs, given, readers, None, budget) as source:
            if source.options != options:
                raise PfpError(
                    f"{kept}: its format is {options.format}, "
                    f"but the input's is {source.options.format}"
                )
            growing = GrowingParse(parse.options, options, settings.threads, budget)
            growing.add_parse(parse)
            del parse
            growing.add_source(source)
        write_parse(stream, growing.finish())


def sort_kept_parse(
    path: StrPath, output: StrPath, *, samples: bool, threads: int, budget: Budget
) -> None:
    with open_output(output, [path]) as stream:
        parse = read_parse(Stored.read(path, "parse"), budget)
        write_sorted(stream, sort_parse(parse, samples=samples, threads=threads, budget=budget))


def emit_shard(path: StrPath, shard: Shard, output: StrPath, threads: int, budget: Budget) -> None:
    if shard.of is None:
        raise UsageError(f"--shard needs the number of shards too, as in {shard.number}/8")
    with open_output(output, [path]) as stream:
        stored = Stored.read(path, "sorted")
        parse, source = read_sorted(stored, budget), stored.checksum
        catalog, share = parse.catalog, (shard.number, shard.of)
        writers = budget.threads(
            storing_threads(threads), 6 * _WRITER_BYTES, besides=memory_for_level(parse)
        )
        writer = RunWriter(stream, "runs", samples=len(parse.parse_bwt.first) > 0, threads=writers)
        with budget.setting_aside(_WRITER_BYTES * most_ahead(writers)):
            blocks = text_runs(parse, threads=threads, budget=budget, share=share)
        del parse
        writer.write(blocks)
        stored.require_unchanged()
        writer.finish(catalog, shard=shard.number, shards=shard.of, sorted_parse=source)


def gather_shards(paths: Sequence[StrPath], outputs: Outputs, threads: int, stats: Stats) -> None:
    def blocks(ordered: list[StrPath]) -> Iterator[Runs]:
        for path in ordered:
            shard = RunFile(Stored.read(path, "runs"))
            if outputs.want_samples and not shard.has_samples:
                raise PfpError(f"{path}: it has no samples; use `pfp shard sort --with-samples`")
            yield from shard.blocks(samples=outputs.want_samples)

    with open_sinks(outputs, paths) as sinks:
        ordered = in_order(paths, "runs", None, _run_settings)
        catalog = read_catalog(Stored.read(ordered[0], "runs"))
        runs = sinks.write(maximal(blocks(ordered)), catalog, threads)
        stats.facts.update(n=catalog.n, records=len(catalog.records), runs=runs)
        stats.write(sinks.streams.get("stats"))


def _parse_settings(stored: Stored) -> dict[str, Any]:
    return asdict(read_options(stored)) | asdict(read_catalog(stored).options)


def _run_settings(stored: Stored) -> dict[str, Any]:
    return {"sorted parse": stored.metadata.get("sorted_parse")}


def _require_same(
    path: StrPath, own: dict[str, Any], first: StrPath, common: dict[str, Any]
) -> None:
    for name in (name for name in own if own[name] != common[name]):
        raise PfpError(
            f"{path}: its {name} is {own[name]!r}, but that of {first} is {common[name]!r}"
        )


def in_order(
    paths: Sequence[StrPath],
    kind: Kind,
    expected: int | None,
    settings_of: Callable[[Stored], dict[str, Any]],
) -> list[StrPath]:
    """The shards by number, if they are complete and belong together."""
    by_number: dict[int, StrPath] = {}
    common: dict[str, Any] = {}
    for path in paths:
        stored = Stored.read(path, kind)
        number = stored.metadata.get("shard")
        if not isinstance(number, int):
            raise PfpError(f"{path}: it is no shard; `pfp add` extends a whole parse")
        settings = settings_of(stored) | {"number of shards": stored.metadata.get("shards")}
        common = common or settings
        _require_same(path, settings, paths[0], common)
        if number in by_number:
            raise PfpError(f"{path}: shard {number} is given twice, also as {by_number[number]}")
        by_number[number] = path
    count = max(expected or 0, common["number of shards"] or 0) or max(by_number)
    for number in (number for number in by_number if number > (expected or count)):
        raise PfpError(
            f"{by_number[number]}: it is shard {number}, but only {expected} are expected"
        )
    for number in (number for number in range(1, count + 1) if number not in by_number):
        raise PfpError(f"shard {number} of {count} is missing")
    return [by_number[number] for number in range(1, count + 1)]
