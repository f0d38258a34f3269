"""`pfp pcr`: each assay's products as a table and as FASTA, and a count of the statuses."""

import logging
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from pfp._base.types import Ints, StrPath
from pfp._patterns.assays import Assay, read_assays
from pfp._queries.cautions import Cautions
from pfp._queries.sites import STATUS_LABELS, STRANDS
from pfp._queries.tables import EMPTY, LabelColumn, Labels, Table, write_rows
from pfp._search.searcher import Searcher
from pfp._sites.columns import rows_of
from pfp._sites.products import Pcr, PcrRules, Products
from pfp._sites.statuses import STATUSES
from pfp._system.output import open_text_outputs
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)
_OLIGOS = ("forward", "reverse", "probe")
_COLUMNS = ("assay", "genome", "status", "record", "start", "end", "strand", "length", *_OLIGOS)


class PcrTables:
    """Making one checks all oligos, so that a bad one is refused before any answer."""

    def __init__(self, searcher: Searcher, assays: Sequence[Assay], rules: PcrRules) -> None:
        self._searcher, self._pcr = searcher, Pcr(searcher, rules)
        self._assays = [(assay, self._pcr.checked_masks(assay)) for assay in assays]
        names, self._genome_of = searcher.genomes
        self._genomes = Labels(names, is_users_text=True)
        self._records = Labels(searcher.names, is_users_text=True)

    def products(self, threads: int) -> Iterator[tuple[str, Products]]:
        """Each assay's name and products, in order."""
        found = ordered_map(lambda assay: self._pcr.products(*assay), self._assays, threads)
        for (assay, _), products in zip(self._assays, found, strict=True):
            if not len(products.status):
                log.warning(
                    "warning: no genome has a product of %s, so all count as absent, even one "
                    "whose data is missing there", assay.name,
                )  # fmt: skip
            yield assay.name, products

    def table(self, name: str, products: Products, *, sequences: bool = False) -> Table:
        """By genome: a row for each product, or one that says why there is none."""
        record, start, end = products.loci
        without = np.setdiff1d(np.arange(len(products.genome_status)), self._genome_of[record])
        genomes = np.append(self._genome_of[record], without)
        order = np.argsort(genomes, kind="stable")

        def rows(column: Ints, otherwise: Ints | int = EMPTY) -> Ints:
            return np.append(column, np.broadcast_to(otherwise, len(without)))[order]

        mismatches = Labels(products.mismatches)
        columns: list[Ints | LabelColumn] = [
            Labels([name], is_users_text=True)[np.zeros_like(order)],
            self._genomes[genomes[order]],
            STATUS_LABELS[rows(products.status, products.genome_status[without])],
            self._records[rows(record)],
            *(rows(start), rows(end), STRANDS[rows(products.reverse)], rows(end - start)),
            *(mismatches[rows(variants)] for variants in products.oligos),
        ]
        table: Table = dict(zip(_COLUMNS, columns, strict=True))
        if sequences:
            letters = self._searcher.extract_many(*products.loci, products.reverse)
            texts = [sequence.decode(errors="replace") for sequence in letters]
            table["sequence"] = Labels(texts)[rows(np.arange(len(texts)))]
        return table

    def write_fasta(self, stream: BinaryIO, name: str, products: Products, threads: int) -> None:
        """In the order of the table, each from its forward primer."""
        searcher, assay = self._searcher, "_".join(name.split())
        order = np.argsort(self._genome_of[products.loci.record], kind="stable")
        loci, reverse = rows_of(products.loci, order), products.reverse[order]
        sequences = searcher.extract_many(*loci, reverse, threads)
        facts = (column.tolist() for column in (*loci, reverse, products.status[order]))
        for sequence, record, start, end, is_reverse, status in zip(sequences, *facts, strict=True):
            header = (
                f">{assay}|{searcher.names[record]}:{start + 1}-{end} strand={'+-'[is_reverse]} "
                f"status={STATUSES[status]} genome={searcher.genomes[0][self._genome_of[record]]}\n"
            )
            stream.write(header.encode(errors="surrogateescape") + sequence + b"\n")


@dataclass(frozen=True, kw_only=True)
class PcrSearch:
    index: StrPath
    assays: StrPath | Assay
    rules: PcrRules
    output: StrPath
    fasta: StrPath | None
    stats: StrPath | None
    threads: int


def print_products(job: PcrSearch, stats: Stats) -> None:
    paths = [job.output, job.fasta or os.devnull, job.stats or os.devnull]
    inputs = [job.index] if isinstance(job.assays, Assay) else [job.index, job.assays]
    counts: dict[str, list[int]] = {}
    with open_text_outputs(paths, inputs, job.threads) as (stream, fasta, report):
        assays = [job.assays] if isinstance(job.assays, Assay) else read_assays(job.assays)
        with stats.phase("load"):
            searcher = Searcher.read(job.index)
            tables = PcrTables(searcher, assays, job.rules)
        Cautions(searcher).check_genomes()
        stream.write("\t".join(_COLUMNS).encode() + b"\n")
        stats.facts.update(threads=job.threads, assays=len(assays), products=0)
        with stats.phase("search"), progress("Running PCR", len(assays)) as advance:
            for name, products in tables.products(job.threads):
                write_rows(stream, [tables.table(name, products)], threads=1)
                if job.fasta:
                    tables.write_fasta(fasta, name, products, job.threads)
                counts[name] = np.bincount(products.genome_status, minlength=len(STATUSES)).tolist()
                stats.facts["products"] += len(products.status)
                advance(1)
        stats.write(report)
    for name, numbers in counts.items():
        listed = (f"{number} {status}" for number, status in zip(numbers, STATUSES, strict=True))
        log.info("%s: %s", name, ", ".join(listed))
