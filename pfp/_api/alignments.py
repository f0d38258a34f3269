"""The methods of `Index` that align genes and plasmids."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from pfp._base.arrays import joined
from pfp._base.errors import UsageError
from pfp._patterns.values import labelled_patterns
from pfp._queries.alignment import BATCH_SYMBOLS, AlignmentJob, AlignOptions, QueryBatch
from pfp._search.searcher import Searcher


class Alignments:
    _searcher: Searcher

    def align(
        self,
        queries: str | bytes | Iterable[str | bytes],
        *,
        min_identity: float = 80,
        min_coverage: float = 50,
        by: Literal["hit", "allele", "genome"] = "hit",
        top: int | None = None,
        as_one: bool = False,
        best: bool = False,
        cigars: bool = False,
        sequences: bool = False,
        threads: int = 1,
    ) -> dict[str, NDArray[Any]]:
        """Local, gapped hits of genes, plasmids or genomes, as the columns of `pfp align`.

        The index must hold the reverse complements and be able to locate. `query` holds a dict's
        keys or the records' names. `cigars` adds the column `cigar` to a table of hits, and
        `sequences` adds `sequence`, the allele itself, to one of hits or alleles.
        """
        options = AlignOptions(
            min_identity=min_identity,
            min_coverage=min_coverage,
            by=by,
            top=top,
            as_one=as_one,
            best=best,
            cigars=cigars,
            sequences=sequences,
            threads=threads,
        )
        if sequences and by == "genome":
            raise UsageError("sequences go with a row for each hit or allele, not by='genome'")
        job = AlignmentJob(self._searcher, options)
        patterns, labels, _ = labelled_patterns(queries, sequences=True)
        extras = ["cigar"] * bool(cigars) + ["sequence"] * bool(sequences)
        answers = job.hits(_batches(patterns, labels, job.batch_size))
        empty = next(job.rows(job.no_hits(), *extras))
        tables = [empty, *(table for found in answers for table in job.rows(found, *extras))]
        return {name: np.concatenate([table[name] for table in tables]) for name in empty}


def _batches(patterns: list[bytes], labels: list[Any], size: int) -> Iterator[QueryBatch]:
    first, symbols = 0, 0
    for end, pattern in enumerate(patterns, 1):
        symbols += len(pattern)
        if symbols >= BATCH_SYMBOLS or end - first == size or end == len(patterns):
            yield QueryBatch((0, "queries"), labels[first:end], *joined(patterns[first:end]))
            first, symbols = end, 0
