"""The methods of `Index` that find primers and probes with mismatches."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from numpy.typing import NDArray

from pfp._api.messages import in_python, python_errors
from pfp._base.errors import UsageError
from pfp._base.types import StrPath
from pfp._model.options import positive
from pfp._patterns.assays import Assay, assay_of, assays_in, read_assays
from pfp._patterns.values import labelled_patterns
from pfp._queries.cautions import Cautions
from pfp._queries.pcr import PcrTables
from pfp._queries.sites import SiteTables
from pfp._queries.tables import as_columns
from pfp._readers.python_values import is_data_frame, letters_of, type_name
from pfp._search.searcher import Searcher
from pfp._sites.products import PcrRules
from pfp._sites.rules import SiteRules
from pfp._sites.strings import Strings
from pfp._system.stats import Stats


class SiteSearches:
    _searcher: Searcher

    @python_errors()
    def search(
        self,
        patterns: str | bytes | Iterable[str | bytes],
        *,
        k: int = SiteRules.k,
        edits: bool = False,
        forward_only: bool = False,
        pam: str | None = None,
        pam_before: bool = False,
        circular: bool = False,
        by: Literal["site", "genome", "variant"] = "site",
        threads: int = 1,
    ) -> dict[str, NDArray[Any]]:
        """Every site within `k` mismatches, as the columns of `pfp search`, for `pandas.DataFrame`.

        The arguments are that command's options, and the index needs `locate=True`. The column
        `pattern` has a dict's keys, a Series' index, the records' names, or else the patterns. With
        `by="genome"`, a genome without a site has NaN for its numbers and None for its text.
        """
        rules = SiteRules(
            k=k,
            edits=edits,
            forward_only=forward_only,
            pam=pam,
            pam_before=pam_before,
            circular=circular,
        )
        tables = SiteTables(self._searcher, rules, by, positive("threads", threads))
        listed, labels, _ = labelled_patterns(patterns, sequences=True)
        size = tables.finder.batch_size
        batches = [
            tables.checked(labels[first : first + size], Strings.of(listed[first : first + size]))
            for first in range(0, len(listed) or 1, size)
        ]
        if by != "site":
            Cautions(self._searcher, in_python).check_genomes()
        optional = ("start", "end", "distance") if by == "genome" else ()
        return as_columns(tables.answer(batches, Stats()), optional)

    @python_errors()
    def pcr(
        self,
        assays: StrPath | Mapping[str, Sequence[str | bytes | None]],
        *,
        k: int = PcrRules.k,
        max_length: int = PcrRules.max_length,
        exact_end: int = PcrRules.exact_end,
        sequences: bool = False,
        threads: int = 1,
    ) -> dict[str, NDArray[Any]]:
        """The products in every genome, as the columns of `pfp pcr`, for `pandas.DataFrame`.

        `assays` is the path of a sheet, such a sheet as a DataFrame, or a dict from names to
        (forward, reverse) or (forward, reverse, probe). `sequences` adds the column `sequence`. A
        genome without a product has NaN for its numbers and None for its text.
        """
        rules = PcrRules(k=k, max_length=max_length, exact_end=exact_end)
        tables = PcrTables(self._searcher, _given_assays(assays), rules)
        Cautions(self._searcher, in_python).check_genomes()
        found = tables.products(positive("threads", threads))
        parts = (tables.table(name, products, sequences=sequences) for name, products in found)
        return as_columns(parts, optional=("start", "end", "length"))


def _given_assays(given: Any) -> list[Assay]:
    if isinstance(given, str | os.PathLike):
        return read_assays(given)
    if is_data_frame(given):
        has_names = given.index.dtype.kind not in "iu"
        return assays_in(given.to_csv(index=has_names).splitlines(keepends=True), "the table")
    if not isinstance(given, Mapping):
        raise TypeError(f"assays are a path, a DataFrame or a dict, not {type_name(given)}")
    if not given:
        raise UsageError("there are no assays")
    return [assay_of(name, _oligos(name, oligos), "the dict") for name, oligos in given.items()]


def _oligos(name: str, given: Any) -> list[bytes | None]:
    if isinstance(given, tuple | list) and len(given) in (2, 3):
        oligos = [b"" if oligo is None else letters_of(oligo) for oligo in given]
        if None not in oligos:
            return oligos
    raise TypeError(f"assay {name} must be (forward, reverse) or (forward, reverse, probe)")
