"""Building a BWT or an index: from inputs, from a stored parse, or from a stored BWT."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from pfp._base.errors import UsageError
from pfp._base.types import Bytes, StrPath
from pfp._bwt.build import memory_for_level, sort_parse, text_runs
from pfp._formats.bigbwt import ParsedText
from pfp._formats.container import has_magic
from pfp._formats.parse_files import KeptText, write_parse
from pfp._index.files import IndexFile, read_bwt, write_index
from pfp._model.text import TextSource
from pfp._parse.genome_stats import write_genome_stats
from pfp._parse.model import TwoLevelParse
from pfp._pipeline import simple
from pfp._pipeline.haplotype_text import Haplotypes
from pfp._pipeline.inputs import Inputs, MemoryText, open_source, paths_of
from pfp._pipeline.parsing import GrowingParse, collect, describe, parsing_threads
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, Sinks
from pfp._pipeline.writing import writing_threads
from pfp._system.memory import Budget
from pfp._system.stats import Stats
from pfp._walks.bwts import with_samples

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FromParse:
    """A kept parse, or the prefix of Big-BWT's files."""

    path: StrPath

    def is_kept(self) -> bool:
        """A prefix is often the name of the text itself, so the other files decide."""
        return has_magic(self.path) or (
            Path(self.path).exists() and not Path(f"{self.path}.dict").exists()
        )


@dataclass(frozen=True)
class FromBwt:
    path: StrPath


Origin = Inputs | FromParse | FromBwt


def files_of(origin: Origin) -> list[StrPath]:
    if isinstance(origin, FromParse):
        return [f"{origin.path}{suffix}" for suffix in ("", ".dict", ".parse", ".occ")]
    return [origin.path] if isinstance(origin, FromBwt) else paths_of(origin)


def build(origin: Origin, sinks: Sinks, settings: Settings, stats: Stats) -> None:
    budget = Budget(settings.max_memory, settings.threads)
    parses = settings.method == "pfp" and not isinstance(origin, FromBwt)
    if not parses and (settings.check or sinks.outputs.kept_parse):
        raise UsageError("--check and --keep-parse apply only to a build by prefix-free parsing")
    if not parses and "genome_stats" in sinks.streams:
        raise UsageError("--genome-stats applies only to a build by prefix-free parsing")
    if (
        settings.method == "pfp"
        or isinstance(origin, Haplotypes)
        or settings.text.reverse_complements
    ):
        budget.reserve_for_kernels()
    if isinstance(origin, FromBwt):
        _convert(origin.path, sinks, settings.threads, budget, stats)
    else:
        stats.facts.update(method=settings.method, threads=settings.threads)
        if parses:
            _build_by_parsing(origin, sinks, settings, budget, stats)
        else:
            with open_origin(origin, settings) as source:
                simple.build_simply(source, sinks, budget, settings.threads, stats)
    stats.write(sinks.streams.get("stats"))


@contextmanager
def open_origin(origin: Inputs | FromParse, settings: Settings) -> Iterator[TextSource]:
    budget = Budget(settings.max_memory)
    if isinstance(origin, FromParse):
        yield KeptText(origin.path, budget) if origin.is_kept() else ParsedText(origin.path)
    else:
        readers = parsing_threads(settings.threads, settings.parse, budget)
        with open_source(origin, settings.text, readers, None, budget) as source:
            yield source


def _build_by_parsing(
    origin: Inputs | FromParse, sinks: Sinks, settings: Settings, budget: Budget, stats: Stats
) -> None:
    with stats.phase("parse"):
        parse, text = _read(origin, settings, budget)
        parse = parse.finish() if isinstance(parse, GrowingParse) else parse

    describe(parse, stats)
    if kept := sinks.streams.get("kept_parse"):
        write_parse(kept, parse)
    if table := sinks.streams.get("genome_stats"):
        write_genome_stats(table, parse)
    catalog = parse.catalog
    with stats.phase("sort"):
        ordered = sort_parse(
            parse, samples=sinks.outputs.want_samples, threads=settings.threads, budget=budget
        )
        del parse
    with stats.phase("emit"):
        checking = 0 if text is None else simple.memory_to_sort(len(text))
        with budget.setting_aside(memory_for_level(ordered) + checking):
            writers = writing_threads(sinks, catalog.n, settings.threads, budget)
        with budget.setting_aside(sinks.buffer_bytes(writers, catalog.n) + checking):
            runs = text_runs(ordered, threads=settings.threads, budget=budget)
        del ordered
        if text is not None:
            runs = simple.checked(runs, text, settings.threads)
        stats.facts["runs"] = sinks.write(runs, catalog, writers, budget)
    if text is not None:
        log.info("the BWT equals simplebwt's")


def _read(
    origin: Inputs | FromParse, settings: Settings, budget: Budget
) -> tuple[TwoLevelParse | GrowingParse, Bytes | None]:
    """The parse, and the whole text if the result is to be checked."""
    with open_origin(origin, settings) as source:
        text, catalog = simple.read_text(source, budget) if settings.check else (None, None)
        if isinstance(source, KeptText):
            return source.parse, text
        if text is not None and catalog is not None:
            source = MemoryText(text[:-1], catalog)
        return collect(source, settings.parse, settings.threads, budget), text


def _convert(path: StrPath, sinks: Sinks, threads: int, budget: Budget, stats: Stats) -> None:
    with stats.phase("read"):
        bwt = read_bwt(path, threads, budget)
    stats.facts.update(n=bwt.catalog.n, records=len(bwt.catalog.records), runs=bwt.runs)
    outputs = sinks.outputs
    if isinstance(bwt, IndexFile) and outputs.form == "index":
        outputs = _keeping_samples(bwt, outputs)
        sinks = replace(sinks, outputs=outputs)
        if _differs_only_in_form(bwt, outputs):
            with stats.phase("emit"):
                write_index(
                    sinks.streams["bwt"],
                    bwt.contents(),
                    compressed=outputs.compressed,
                    threads=threads,
                    budget=budget,
                )
            return
    if outputs.want_samples and not bwt.has_samples:
        with stats.phase("bwtscan"):  # which also proves that it is the BWT of one text
            runs, _, buffers = with_samples(bwt, threads, budget)
    else:
        runs, buffers = bwt.blocks(samples=outputs.want_samples), 0
    with stats.phase("emit"), budget.setting_aside(buffers):
        writers = writing_threads(sinks, bwt.catalog.n, threads, budget)
        sinks.write(runs, bwt.catalog, writers, budget)


def _keeping_samples(index: IndexFile, outputs: Outputs) -> Outputs:
    """A converted index locates if it did, at the same distance unless another is asked for."""
    if not index.can_locate:
        return outputs
    kept = None if index.has_samples else index.distance  # the first version chose none
    return replace(outputs, locate=True, sample_distance=outputs.sample_distance or kept)


def _differs_only_in_form(index: IndexFile, outputs: Outputs) -> bool:
    if index.has_samples or outputs.ssa or outputs.esa or outputs.sa:
        return False
    return outputs.locate == index.can_locate and outputs.sample_distance in (None, index.distance)
