"""`pfp search`: the sites of patterns as tables, by site, by genome or by variant."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from pfp._base.errors import UsageError
from pfp._base.types import Ints, StrPath
from pfp._patterns.patterns import read_patterns
from pfp._queries.cautions import Cautions
from pfp._queries.tables import EMPTY, Labels, Table, write_rows
from pfp._search.searcher import Searcher
from pfp._sites.finder import SiteFinder, Sites, Variants
from pfp._sites.masking import Masking
from pfp._sites.rules import SiteRules
from pfp._sites.statuses import STATUSES
from pfp._sites.strings import Strings
from pfp._sites.summaries import by_genome, by_variant
from pfp._system.output import open_text_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)

By = Literal["site", "genome", "variant"]
STRANDS, STATUS_LABELS = Labels("+-"), Labels(STATUSES)
_SITE = ("pattern", "genome", "record", "start", "end", "strand", "distance", "cigar", "sequence")
_COLUMNS = {
    "site": _SITE,
    "genome": (*_SITE, "hits", "status"),
    "variant": ("pattern", "sequence", "distance", "cigar", "genomes", "hits"),
}
_BED = ("record", "start", "end", "pattern", "distance", "strand")
_CHECKED_FIRST = 1 << 22  # letters of patterns, before the first is searched for
_LONGEST_NAME = 60  # in messages


class NamedMasks(NamedTuple):
    names: Sequence[Any]
    masks: Strings


class _Searched(NamedTuple):
    names: Labels
    variants: Variants
    sequences: Labels
    cigars: Labels


class SiteTables:
    """Answers batches of patterns in their order, some patterns to a table."""

    def __init__(
        self, searcher: Searcher, rules: SiteRules, by: By, threads: int, *, bed: bool = False
    ) -> None:
        if by not in get_args(By):
            raise UsageError(f"by is {by!r}, not one of {', '.join(get_args(By))}")
        self.finder = SiteFinder(searcher, rules, threads)
        self.columns = _BED if bed else _COLUMNS[by]
        self._by, self._threads, self._is_tsv = by, threads, not bed
        self._records = Labels(searcher.names, is_users_text=self._is_tsv)
        self._masking = Masking(self.finder.dna, circular=rules.circular)
        self._genomes = Labels(searcher.genomes[0], is_users_text=True)

    def checked(self, names: Sequence[Any], patterns: Strings, source: str = "") -> NamedMasks:
        def describe(number: int) -> str:
            return f"{source}pattern {_shortened(names[number])}"

        finder = self.finder
        return NamedMasks(names, finder.rules.checked_masks(patterns, finder.positions, describe))

    def answer(
        self,
        batches: Iterable[NamedMasks],
        stats: Stats,
        advance: Callable[[int], None] = lambda _patterns: None,
    ) -> Iterator[Table]:
        stats.facts.update(threads=self._threads, patterns=0, variants=0, hits=0)
        stats.add_time("search", 0)

        def parts() -> Iterator[tuple[_Searched, range]]:
            rows_each = self._masking.genomes * (self._by == "genome")
            for searched, seconds in ordered_map(self._search, batches, self._threads):
                stats.add_time("search", seconds)
                stats.facts["variants"] += len(searched.variants.pattern)
                for patterns in self.finder.spans(searched.variants, rows_each):
                    yield searched, patterns

        lacking, first_lacking = 0, None
        for table, hits, names in ordered_map(self._tabulate, parts(), self._threads):
            stats.facts["patterns"] += len(hits)
            stats.facts["hits"] += int(hits.sum())
            if not lacking and not hits.all():
                first_lacking = names[hits.argmin()]
            lacking += int(np.count_nonzero(hits == 0))
            yield {name: table[name] for name in self.columns}
            advance(len(hits))
        if lacking and self._by == "genome":
            log.warning(
                "warning: no genome has a site of %s%s, so all count as absent, even one whose "
                "data is missing there", _shortened(first_lacking),
                f" or of {lacking - 1:,} more" * (lacking > 1),
            )  # fmt: skip

    def _search(self, batch: NamedMasks) -> tuple[_Searched, float]:
        started = time.perf_counter()
        variants = self.finder.variants(batch.masks)
        names = Labels(batch.names, is_users_text=self._is_tsv)
        searched = _Searched(names, variants, Labels(variants.sequences), Labels(variants.cigars))
        return searched, time.perf_counter() - started

    def _tabulate(self, part: tuple[_Searched, range]) -> tuple[Table, Ints, Ints]:
        """The table, and each pattern's number of sites and name."""
        searched, patterns = part
        sites = self.finder.sites(searched.variants, patterns)
        hits = np.bincount(sites.pattern - patterns.start, minlength=len(patterns))
        if self._by == "genome":
            table = self._of_genomes(searched, sites, patterns)
        elif self._by == "variant":
            table = self._of_variants(searched, sites)
        else:
            table = self._of_sites(searched, sites, self._masking.genome_of[sites.record])
        return table, hits, searched.names.objects[patterns.start : patterns.stop]

    def _of_sites(self, searched: _Searched, sites: Sites, genomes: Ints) -> Table:
        return {
            "pattern": searched.names[sites.pattern],
            "genome": self._genomes[genomes],
            "record": self._records[sites.record],
            "start": sites.start,
            "end": sites.end,
            "strand": STRANDS[sites.reverse],
            "distance": sites.distance,
            "cigar": searched.cigars[sites.variant],
            "sequence": searched.sequences[sites.variant],
        }

    def _of_genomes(self, searched: _Searched, sites: Sites, patterns: range) -> Table:
        best, hits, status = by_genome(sites, patterns, self._masking, self.finder.rules)
        pattern, genome = np.indices(best.shape).reshape(2, -1)
        shown = Sites(*(np.append(column, EMPTY)[best.ravel()] for column in sites))
        table = self._of_sites(searched, shown._replace(pattern=pattern + patterns.start), genome)
        return table | {"hits": hits.ravel(), "status": STATUS_LABELS[status.ravel()]}

    def _of_variants(self, searched: _Searched, sites: Sites) -> Table:
        variant, genomes, hits = by_variant(sites, searched.variants, self._masking.genome_of)
        return {
            "pattern": searched.names[searched.variants.pattern[variant]],
            "sequence": searched.sequences[variant],
            "distance": searched.variants.distance[variant],
            "cigar": searched.cigars[variant],
            "genomes": genomes,
            "hits": hits,
        }


def _shortened(name: Any) -> str:
    text = name.decode(errors="replace") if isinstance(name, bytes) else str(name)
    return repr(text if len(text) <= _LONGEST_NAME else f"{text[:_LONGEST_NAME]}...")


@dataclass(frozen=True, kw_only=True)
class SiteSearch:
    index: StrPath
    patterns: StrPath
    rules: SiteRules
    by: By
    bed: bool
    output: StrPath
    stats: StrPath | None
    threads: int


def print_sites(job: SiteSearch, stats: Stats) -> None:
    paths = [job.output, job.stats or os.devnull]
    with open_text_outputs(paths, [job.index, job.patterns], job.threads) as (stream, report):
        with stats.phase("load"):
            searcher = Searcher.read(job.index)
            tables = SiteTables(searcher, job.rules, job.by, job.threads, bed=job.bed)
            tables.finder.warm_up()
        if job.by != "site":
            Cautions(searcher).check_genomes()
        batches, total = _checked_ahead(_batches(job.patterns, tables))
        if not job.bed:
            stream.write("\t".join(tables.columns).encode() + b"\n")
        with progress("Searching", total) as advance:
            write_rows(stream, tables.answer(batches, stats, advance), job.threads)
        stats.write(report)


def _batches(path: StrPath, tables: SiteTables) -> Iterator[NamedMasks]:
    source = f"{'standard input' if path == '-' else path}: "
    for names, *patterns in read_patterns(path, tables.finder.batch_size, sequences=True):
        texts = [name.decode(errors="surrogateescape") for name in names]
        yield tables.checked(texts, Strings(*patterns), source)


def _checked_ahead(batches: Iterator[NamedMasks]) -> tuple[Iterable[NamedMasks], int | None]:
    """The same batches, and the number of patterns unless they are very many."""
    head, letters = [], 0
    for batch in batches:
        head.append(batch)
        if (letters := letters + len(batch.masks.symbols)) >= _CHECKED_FIRST:
            return chain(head, batches), None
    return head, sum(len(batch.names) for batch in head)
