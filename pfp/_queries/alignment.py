"""Aligning queries in batches, for the command and for Python alike."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from pfp._align.aligner import Aligner, Answer
from pfp._align.options import SHORT_TAIL, HitOptions
from pfp._align.overlaps import best_at_each_place, joined_hits
from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, Ints
from pfp._model.alphabet import AMINO_ACIDS_ONLY
from pfp._model.options import positive
from pfp._queries.alignment_tables import AlignmentTables, Columns, QueryHits
from pfp._search.searcher import Searcher
from pfp._system.progress import progress
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)
Rows = Literal["hit", "allele", "genome"]
BATCH_SYMBOLS = 1 << 16
_SHORTEST_QUERY = 50
_HITS_AT_ONCE = 1 << 18
_IS_AMINO_ACID = np.isin(np.arange(256), list(AMINO_ACIDS_ONLY + AMINO_ACIDS_ONLY.lower()))
_WARNINGS = {
    "short": f"under {_SHORTEST_QUERY} bases, so hits may be missed; `pfp search` is for those",
    "repeats": "repetitive in part: the most frequent seeds were left out, so hits that lie "
    "wholly in a repeat may be missing",
    "unfinished": "so repetitive that the search stopped at its bound on work, so hits are missing",
}


@dataclass(frozen=True, kw_only=True)
class AlignOptions:
    min_identity: float = HitOptions.min_identity
    min_coverage: float = HitOptions.min_coverage
    by: Rows = "hit"
    top: int | None = None
    as_one: bool = False
    best: bool = False
    cigars: bool = False
    sequences: bool = False
    threads: int = 1

    def __post_init__(self) -> None:
        if self.by not in get_args(Rows):
            raise UsageError(f"by is {self.by!r}, not one of {', '.join(get_args(Rows))}")
        positive("threads", self.threads)
        if self.top is not None:
            positive("top", self.top)
        if self.by != "genome" and (self.top or self.as_one):
            raise UsageError("--top and --as-one need --by genome (in Python, by='genome')")
        if self.by != "hit" and self.cigars:
            raise UsageError("--paf (in Python, cigars) gives a row a hit, so leave out --by")
        if self.as_one and self.best:
            raise UsageError("--best chooses among queries, but --as-one makes them one")
        for name in ("min_identity", "min_coverage"):
            if not 0 <= getattr(self, name) <= 100:
                raise UsageError(f"{name} is {getattr(self, name)}, not a percentage from 0 to 100")

    def for_hits(self) -> HitOptions:
        # What merely lies beside a piece of a plasmid must not count as covered.
        pieces: Any = {"min_coverage": 0, "longest_tail": SHORT_TAIL}
        return HitOptions(
            min_identity=self.min_identity,
            **(pieces if self.by == "genome" else {"min_coverage": self.min_coverage}),
            cigars=self.cigars,
            differences=self.by == "allele",
            sequences=self.sequences,
        )


class QueryBatch(NamedTuple):
    source: tuple[int, str]  # the number of the file, and its name as one query
    labels: Sequence[Any]
    symbols: Bytes
    offsets: Ints


class AlignmentJob:
    def __init__(self, searcher: Searcher, options: AlignOptions) -> None:
        self._aligner, self._options = Aligner(searcher, options.for_hits()), options
        self.tables = AlignmentTables(searcher)
        self.batch_size = min(max(_HITS_AT_ONCE // self._aligner.redundancy, 1), 1024)
        self._warned: dict[str, list[Any]] = {kind: [] for kind in _WARNINGS}

    def hits(self, batches: Iterable[QueryBatch]) -> Iterator[QueryHits]:
        """In the order of the queries."""
        answers = self._answers(batches)
        if self._options.best:
            every = _joined([found for _, found in answers])
            yield every._replace(hits=best_at_each_place(every.hits))
        elif self._options.as_one:
            for (_, name), group in groupby(answers, lambda answer: answer[0]):
                draft = _joined([found for _, found in group])
                yield draft._replace(labels=np.full(len(draft.labels), name, object))
        else:
            yield from (found for _, found in answers)
        for kind, labels in self._warned.items():
            if labels:
                others = f" and {len(labels) - 1:,} more are" if len(labels) > 1 else " is"
                log.warning("warning: the query %.60s%s %s", labels[0], others, _WARNINGS[kind])

    def rows(self, found: QueryHits, *extras: str) -> Iterator[Columns]:
        options = self._options
        if options.by == "genome":
            yield from self.tables.by_genome(found, options.top, as_one=options.as_one)
        else:
            yield (self.tables.by_hit if options.by == "hit" else self.tables.by_allele)(
                found, *extras
            )

    def no_hits(self) -> QueryHits:
        return _joined([])

    def _answers(self, batches: Iterable[QueryBatch]) -> Iterator[tuple[Any, QueryHits]]:
        with progress("Aligning") as advance:
            for batch, answer in ordered_map(self._answer, batches, self._options.threads):
                labels = np.fromiter(batch.labels, object, len(batch.labels))
                lengths = np.diff(batch.offsets)
                is_short = (lengths < _SHORTEST_QUERY) & (not self._options.as_one)
                flags = is_short, answer.has_repeats, answer.is_unfinished
                for kind, flagged in zip(_WARNINGS, flags, strict=True):
                    self._warned[kind] += labels[flagged].tolist()
                yield batch.source, QueryHits(labels, lengths, answer.hits)
                advance(len(batch.symbols))

    def _answer(self, batch: QueryBatch) -> tuple[QueryBatch, Answer]:
        strays = np.searchsorted(np.flatnonzero(_IS_AMINO_ACID[batch.symbols]), batch.offsets)
        for query in np.flatnonzero(np.diff(strays) > np.diff(batch.offsets) / 10)[:1]:
            raise PfpError(
                f"{batch.source[1]}: the query {batch.labels[query]!s:.60} is protein, "
                "and only bases can be aligned; give the gene's DNA"
            )
        return batch, self._aligner.align(batch.symbols, batch.offsets)


def _joined(parts: list[QueryHits]) -> QueryHits:
    done = 0
    for part in parts:
        part.hits.alignments["query"] += done
        done += len(part.labels)
    return QueryHits(
        np.concatenate([np.empty(0, object), *(part.labels for part in parts)]),
        np.concatenate([np.empty(0, np.int64), *(part.lengths for part in parts)]),
        joined_hits([part.hits for part in parts]),
    )
