"""From sources and kept parses to one parse."""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from pfp._base.types import StrPath
from pfp._formats import bigbwt
from pfp._kernels.packed import packs_well
from pfp._model.edits import EditedSource
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog, Records, TextOptions, TextSource
from pfp._parse.feeding import Part, feed_parse, feed_parts
from pfp._parse.model import TwoLevelParse
from pfp._parse.parser import Parser
from pfp._parse.tuning import MODULI, Tuner, refined
from pfp._pipeline.inputs import Inputs, open_source, paths_of
from pfp._pipeline.settings import Settings
from pfp._system.allocator import release_freed_memory
from pfp._system.memory import MB, Budget
from pfp._system.output import open_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats

log = logging.getLogger(__name__)
_LATER_KERNELS = 8 * MB


class GrowingParse:
    """A text that is parsed as it grows, from sources and from earlier parses."""

    def __init__(
        self,
        options: ParseOptions,
        text_options: TextOptions,
        threads: int,
        budget: Budget,
        check_length: Callable[[int], None] | None = None,
    ) -> None:
        self._check_length = check_length
        self._is_tuned = options.p == "auto" and options.triggers is None
        self._parser = Parser(
            replace(options, p=MODULI[0]) if options.p == "auto" else options, threads
        )
        self._text_options, self._threads, self._budget = text_options, threads, budget
        self._n, self._records = 0, Records()
        self._next_look = budget.packed_from

    def add_parse(self, parse: TwoLevelParse) -> None:
        if parse.phrases.is_packed:
            self._parser.scanner.table.pack()
        feed_parse(self._parser.scanner, parse)
        self._records.extend(parse.catalog.records)
        self._grew(parse.catalog.n)

    def add_source(self, source: TextSource) -> None:
        parts, tuner = iter(_parts_of(source)), Tuner(source.size_hint)
        with progress("Parsing", source.size_hint) as advance:
            while modulus := self._feed(parts, tuner, advance):
                self._parser = refined(self._parser, modulus)
                release_freed_memory()
        self._records.extend(source.records)

    def finish(self) -> TwoLevelParse:
        catalog = Catalog(self._n, self._text_options, self._records)
        return self._parser.finish(catalog)

    def _feed(
        self, parts: Iterator[Part], tuner: Tuner, advance: Callable[[int], object]
    ) -> int | None:
        """Parse the parts until they end, or until a smaller p is better; then return that."""
        modulus = None

        def until_then() -> Iterator[Part]:
            while not modulus and (part := next(parts, None)) is not None:
                yield part

        for length in feed_parts(self._parser.scanner, until_then(), self._threads):
            self._grew(length)
            advance(length)
            if self._is_tuned and not modulus:
                modulus = tuner.better_modulus(self._parser, self._n)
        return modulus

    def _grew(self, length: int) -> None:
        self._n += length
        if self._check_length:
            self._check_length(self._n)
        self._pack_if_large()
        need = _LATER_KERNELS + self._parser.memory_to_finish()
        self._budget.reserve(need, f"the BWT of the first {self._n:,} symbols")

    def _pack_if_large(self) -> None:
        dictionary = self._parser.dictionary()
        if not dictionary.is_packed and dictionary.size >= self._next_look:
            self._next_look = 2 * dictionary.size
            if packs_well(dictionary.array[: dictionary.size]):
                self._parser.scanner.table.pack()


def collect(
    source: TextSource,
    options: ParseOptions,
    threads: int,
    budget: Budget,
    check_length: Callable[[int], None] | None = None,
) -> GrowingParse:
    """Finish it once the source is let go, which may hold a whole reference.

    `check_length` is told the text's length as it grows, so that it can refuse it early.
    """
    growing = GrowingParse(options, source.options, threads, budget, check_length)
    growing.add_source(source)
    return growing


def collect_inputs(
    inputs: Inputs, settings: Settings, share: tuple[int, int] | None = None
) -> GrowingParse:
    with open_source(inputs, settings.text, settings.threads, share) as source:
        return collect(source, settings.parse, settings.threads, Budget(settings.max_memory))


def write_bigbwt_parse(
    inputs: Inputs, prefix: str, stats_file: StrPath | None, settings: Settings, stats: Stats
) -> None:
    paths = [prefix + suffix for suffix in bigbwt.SUFFIXES]
    with open_outputs([*paths, stats_file or os.devnull], paths_of(inputs)) as (*streams, report):
        with stats.phase("parse"):
            parse = collect_inputs(inputs, settings).finish()
        with stats.phase("write"):
            bigbwt.write_parse(streams, parse)
        stats.facts.update(method="pfp", threads=settings.threads)
        describe(parse, stats)
        stats.write(report)


def describe(parse: TwoLevelParse, stats: Stats) -> None:
    options, catalog = parse.options, parse.catalog
    stats.facts.update(w=options.w, p=options.p, hash=options.hash)
    stats.facts.update(n=catalog.n, records=len(catalog.records), **parse.sizes())


def _parts_of(source: TextSource) -> Iterable[Part]:
    return source.edited() if isinstance(source, EditedSource) else source.chunks()
