"""From sources and kept parses to one parse."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace

from pfp._base.types import StrPath
from pfp._formats import bigbwt
from pfp._kernels.packed import packs_well, symbols_in_gaps
from pfp._model.edits import EditedSource
from pfp._model.options import ParseOptions
from pfp._model.text import Catalog, Records, TextOptions, TextSource
from pfp._parse.feeding import MOST_THREADS, Part, feed_parse, feed_parts, intervals_in
from pfp._parse.model import TwoLevelParse
from pfp._parse.parser import Parser
from pfp._parse.tuning import MODULI, Tuner, refined
from pfp._pipeline.inputs import Inputs, open_source, paths_of
from pfp._pipeline.settings import Settings
from pfp._system.memory import MB, Budget
from pfp._system.output import open_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats

log = logging.getLogger(__name__)
# A thread's files and chunks, and its phrases, of which there are the more the smaller p is.
_THREAD_BYTES, _THREAD_BYTES_AT_P_1 = 20 * MB, 120 * MB
_ROOM_A_BUFFER = 4
_READING_BYTES = 16 * MB  # that a chunk of short records takes for a moment
_MOST_BYTES_A_SYMBOL, _LONGEST_UNCHECKED = 256, 1 << 23  # in the tables; symbols
_PACKED_GAPS = 1 << 24  # a dictionary of this size is packed if it is mostly gaps


def parsing_threads(threads: int, options: ParseOptions, budget: Budget) -> int:
    """How many threads may read and parse. The dictionary is yet to come, so they get little."""
    return budget.threads(min(threads, MOST_THREADS), _ROOM_A_BUFFER * _thread_bytes(options))


def _thread_bytes(options: ParseOptions) -> int:
    p = MODULI[-1] if options.p == "auto" else options.p if options.triggers is None else 1
    return _THREAD_BYTES + _THREAD_BYTES_AT_P_1 // p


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
        budget.reserve_for_kernels()
        self._check_length = check_length
        self._is_tuned = options.p == "auto" and options.triggers is None
        self._parser = Parser(
            replace(options, p=MODULI[0]) if options.p == "auto" else options,
            parsing_threads(threads, options, budget),
            budget,
        )
        self._buffers = self._parser.threads * _thread_bytes(options)
        self._text_options, self._threads, self._budget = text_options, threads, budget
        self._n, self._next_check, self._records = 0, 0, Records()
        self._packed_from = budget.packed_from
        self._next_look = min(self._packed_from, _PACKED_GAPS)

    def add_parse(self, parse: TwoLevelParse) -> None:
        if parse.phrases.is_packed:
            self._parser.scanner.table.pack()
        for _ in feed_parse(self._parser.scanner, parse, self._parser.threads):
            self._parser.reserve_for_growth("joining the parses", 16 * len(parse.phrases))
        self._records.extend(parse.catalog.records)
        self._grew(parse.catalog.n)

    def add_source(self, source: TextSource) -> None:
        parts, tuner = iter(_parts_of(source)), Tuner(source.size_hint)
        self._parser.reserve_for_growth("parsing", 2 * _READING_BYTES)
        room = min(source.size_hint or self._packed_from, self._packed_from)
        self._parser.make_room(room + room // 8)
        waiting: deque[Part] = deque()
        with progress("Parsing", source.size_hint) as advance:
            while modulus := self._feed(parts, waiting, tuner, advance):
                self._parser = refined(self._parser, modulus, room)
                self._budget.tidy()
        self._records.extend(source.records)

    def finish(self) -> TwoLevelParse:
        catalog = Catalog(self._n, self._text_options, self._records)
        return self._parser.finish(catalog, self._threads)

    def _feed(
        self,
        parts: Iterator[Part],
        waiting: deque[Part],
        tuner: Tuner,
        advance: Callable[[int], object],
    ) -> int | None:
        """Parse the parts until they end, or until a smaller p is better; then return that.

        Parts that were read but not added stay `waiting`, so p never depends on the threads.
        """

        def noted() -> Iterator[Part]:
            yield from list(waiting)
            for part in parts:
                waiting.append(part)
                yield part

        lengths = feed_parts(self._parser.scanner, noted(), self._parser.threads, self._budget)
        with closing(lengths):
            for length in lengths:
                waiting.popleft()
                self._grew(length)
                advance(length)
                if self._is_tuned and (modulus := tuner.better_modulus(self._parser, self._n)):
                    return modulus
        return None

    def _grew(self, length: int) -> None:
        self._n += length
        if self._check_length:
            self._check_length(self._n)
        self._pack_if_large()
        if self._n >= self._next_check:
            self._check_memory()

    def _check_memory(self) -> None:
        # What the threads hold now is free again by the time that the parse is finished.
        later = max(self._parser.memory_to_finish() - self._buffers, 0)
        purpose = f"the BWT of the first {self._n:,} symbols"
        self._parser.reserve_for_growth(purpose, _READING_BYTES, at_least=later)
        safe = self._budget.left(self._parser.threads) // _MOST_BYTES_A_SYMBOL
        self._next_check = self._n + min(safe, _LONGEST_UNCHECKED)

    def _pack_if_large(self) -> None:
        table = self._parser.scanner.table
        if table.is_packed or (size := table.size) < self._next_look:
            return
        self._next_look = (
            2 * size if size >= self._packed_from else min(2 * size, self._packed_from)
        )
        symbols = self._parser.dictionary().array[:size]
        if (size >= self._packed_from or 2 * symbols_in_gaps(symbols) > size) and packs_well(
            symbols
        ):
            table.pack()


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
    budget = Budget(settings.max_memory)
    readers = parsing_threads(settings.threads, settings.parse, budget)
    with open_source(inputs, settings.text, readers, share, budget) as source:
        return collect(source, settings.parse, settings.threads, budget)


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
    return intervals_in(source.edited()) if isinstance(source, EditedSource) else source.chunks()
