"""Printing the maximal exact matches of queries, in the forms of `ropebwt3 mem`."""

import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._queries.exact import record_names, write_lines
from pfp._queries.lines import Names, bed_lines, join_names, number_lines, position_lines
from pfp._reads.batches import Reads
from pfp._reads.files import Purpose, open_reads
from pfp._reads.pipes import read_together
from pfp._search.hits import Places
from pfp._search.mems import Mems, mirrored_matches
from pfp._search.searcher import Searcher
from pfp._system.output import open_text_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

_FORMATTED_AHEAD = 1 << 21  # symbols


@dataclass(frozen=True, kw_only=True)
class MemOptions:
    min_length: int = 19
    min_count: int = 1
    positions: int = 0
    gap: int = 0
    coverage: bool = False
    bed: bool = False
    lines: bool = False  # whether every line of the input is a query
    reference: StrPath | None = None  # for CRAM
    threads: int = 1

    def __post_init__(self) -> None:
        if bool(self.gap) + self.coverage + self.locates > 1:
            raise UsageError(
                "--gap, --cov, and -p or --bed each choose the output, so give only one"
            )

    @property
    def locates(self) -> bool:
        return self.bed or self.positions > 0


def print_mems(
    index: StrPath,
    queries: Sequence[StrPath],
    output: StrPath,
    stats_file: StrPath | None,
    options: MemOptions,
    stats: Stats,
) -> None:
    paths = [output, stats_file or os.devnull]
    inputs = [index, *queries, *filter(None, [options.reference])]
    with open_text_outputs(paths, inputs, options.threads) as (stream, report):
        with stats.phase("load"):
            printer = _Printer(Searcher.read(index), options)
        stats.facts.update(threads=options.threads, queries=0, symbols=0, matches=0)
        with (
            stats.phase("search"),
            progress("Searching") as advance,
            read_together(queries) as sources,
            closing(_batches(sources, options)) as batches,
        ):
            for lengths, matches, lines in ordered_map(printer.answer, batches, options.threads):
                write_lines(stream, lines)
                stats.facts["queries"] += len(lengths)
                stats.facts["matches"] += matches
                stats.facts["symbols"] += (symbols := int(lengths.sum()))
                advance(symbols)
        stats.write(report)


def _batches(paths: Sequence[StrPath], options: MemOptions) -> Generator[Reads, None, None]:
    """Queries without names of their own are called seq1, seq2 and so on, through all files."""
    done = 0
    for path in paths:
        purpose: Purpose = "search lines" if options.lines else "search"
        with open_reads(path, purpose, options.reference) as file:
            for reads in file.batches:
                if reads.has_empty_name():
                    numbered = enumerate(reads.listed_names(), done + 1)
                    reads = reads.renamed([name or b"seq%d" % at for at, name in numbered])
                done += reads.size
                reads = reads._replace(originals=None)  # which frees their text
                yield reads


class _Printer:
    def __init__(self, searcher: Searcher, options: MemOptions) -> None:
        self._searcher, self._options = searcher, options
        searcher.letters.require_both_strands()
        if options.locates:
            searcher.warm_up(locate=True)

    def answer(self, reads: Reads) -> tuple[Ints, int, Iterable[Bytes]]:
        """The queries' lengths, the number of matches, and the lines: made at once, if few."""
        options = self._options
        query = reads.symbols, reads.offsets, options.min_length, options.min_count
        mems = self._searcher.mems(*query, locate=options.locates, threads=options.threads)
        lines = self._lines(Names(reads.names, reads.name_offsets), mems)
        is_bounded = not options.locates and len(reads.symbols) <= _FORMATTED_AHEAD
        return mems.lengths, sum(map(len, mems.blocks())), list(lines) if is_bounded else lines

    def _lines(self, names: Names, mems: Mems) -> Iterator[Bytes]:
        options = self._options
        if options.gap:
            queries, starts, ends = mems.gaps(options.gap)
            columns = starts, ends, mems.lengths[queries]
            yield from number_lines(names, queries, np.column_stack(columns))
        elif options.coverage:
            numbers = np.column_stack((mems.lengths, covered := mems.covered()))
            yield from number_lines(names, np.flatnonzero(covered), numbers[covered > 0])
        else:
            for block in mems.blocks():
                yield from self._match_lines(names, block)

    def _match_lines(self, names: Names, block: Ints) -> Iterator[Bytes]:
        queries, columns = block["query"].copy(), [block["start"], block["end"], block["counts"]]
        if self._options.bed:
            labels, lengths = _labels(names, block), block["end"] - block["start"]
            for hits in self._hits(block):
                yield from bed_lines(hits, self._records, labels, lengths)
        elif most := self._options.positions:
            numbers = np.column_stack([*columns, np.minimum(block["counts"], most)])
            written = np.zeros(len(block), np.int64)
            for hits in self._hits(block):
                yield from position_lines(hits, self._records, names, queries, numbers, written)
        else:
            yield from number_lines(names, queries, np.column_stack(columns))

    def _hits(self, block: Ints) -> Iterator[Places]:
        most, threads = self._options.positions or None, self._options.threads
        for hits in self._searcher.locator.places(mirrored_matches(block), most, threads):
            yield hits._replace(reverse=~hits.reverse)

    @cached_property
    def _records(self) -> Names:
        return record_names(self._searcher)


def _labels(names: Names, block: Ints) -> Names:
    """QUERY:START-END for each match."""
    text, offsets = names.text.tobytes(), names.offsets.tolist()
    return join_names(
        [
            b"%b:%d-%d" % (text[offsets[query] : offsets[query + 1]], start, end)
            for query, start, end in block[["query", "start", "end"]].tolist()
        ]
    )
