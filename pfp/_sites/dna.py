"""An index of DNA or RNA, searched in the same way whether it stores one strand or both."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Ints
from pfp._model.alphabet import AMINO_ACIDS_ONLY, reverse_complement
from pfp._search.backward import Matches, search
from pfp._search.hits import Found, Places, empty_places
from pfp._search.searcher import Searcher
from pfp._sites.codes import COMPLEMENT_MASKS
from pfp._sites.columns import rows_of, stacked
from pfp._sites.schemes import near_sequences
from pfp._sites.strings import Strings

_EVERY_BYTE = np.arange(256, dtype=np.uint8)


class Near(NamedTuple):
    """Distinct sequences near patterns, as they read on their pattern's strand."""

    pattern: Ints
    sequences: Strings
    matches: Matches  # with a column for the sequence, and one for its reverse complement if needed


class DnaIndex:
    def __init__(self, searcher: Searcher) -> None:
        self.searcher, index = searcher, searcher.index
        rows, options = np.diff(index.f_array), index.catalog.options
        if rows[list(AMINO_ACIDS_ONLY + AMINO_ACIDS_ONLY.lower())].sum() > rows.sum() / 20:
            raise PfpError(
                f"{index.stored.name}: it holds protein or other text, but this search is for DNA "
                "and RNA; `pfp locate` finds exact matches in any index"
            )
        self._locator, self._offsets = searcher.locator, index.catalog.record_offsets()
        self.symbols = np.flatnonzero(rows[1:]).astype(np.uint8) + 1
        self.is_rna = bool(rows[ord("U")] and not rows[ord("T")])
        self.complements = reverse_complement(_EVERY_BYTE[::-1], rna=self.is_rna)
        self._stores_both, self._separator = options.reverse_complements, int(options.separators)
        # Strands do not mirror each other where T and U are mixed, or records are not separated.
        mirrors = np.array_equal(rows[self.symbols], rows[self.complements[self.symbols]])
        self.is_bidirectional = self._stores_both and options.separators and mirrors

    def near(self, masks: Strings, k: int, *, edits: bool, forward_only: bool) -> Near:
        """All within k of each pattern. The same one may come twice, once for each strand."""
        count, index = len(masks.lengths), self.searcher.index
        if not (self._stores_both or forward_only):
            masks = Strings.concatenated([masks, masks.mirrored(COMPLEMENT_MASKS)])
        index.stored.require_unchanged()
        patterns, stored = near_sequences(
            index.ranks, self.complements, masks, k,
            edits=edits, bidirectional=self.is_bidirectional,
        )  # fmt: skip
        is_reverse, found = patterns >= count, np.array(self._exact(stored))
        columns = [found] if self._stores_both else [found * ~is_reverse, found * is_reverse]
        sequences = stored.mirrored(self.complements, is_reverse) if is_reverse.any() else stored
        return Near(patterns - count * is_reverse, sequences, Matches(*np.stack(columns, axis=2)))

    def find(self, strings: Strings) -> Matches:
        """Exact matches on both strands. Any symbol matches itself, also a record's separator."""
        strands = [strings] if self._stores_both else [strings, strings.mirrored(self.complements)]
        return Matches(*np.stack([np.array(self._exact(strand)) for strand in strands], axis=2))

    def _exact(self, strings: Strings) -> Matches:
        symbols, index = strings.symbols.view(), self.searcher.index
        symbols.flags.writeable = False  # as in other searches, for the same kernel
        table = np.zeros(256, np.uint8)
        table[self.symbols] = self.symbols
        matches = search(index.ranks, symbols, strings.offsets, table, locate=True)
        index.stored.require_unchanged()
        return matches

    def places(self, matches: Matches, lengths: Ints) -> Places:
        """Where strings of these lengths occur within a record."""
        return stacked([empty_places(0), *self.some_places(matches, lengths)])

    def some_places(
        self, matches: Matches, lengths: Ints, margins: Ints | None = None
    ) -> Iterator[Places]:
        """`margins` has two columns: the symbols before and after each string that matched too."""
        # With lengths of 0, a hit on a stored reverse strand comes as where it ends.
        found = Found(matches, np.zeros_like(lengths), matches.counts.shape[1])
        for hits in self._locator.places(found, None, threads=1):
            if margins is not None:
                hits = self._moved(hits, margins)
            sizes = lengths[hits.pattern]
            if self._stores_both:
                hits = hits._replace(start=hits.start - sizes * hits.reverse)
            if not self._separator:
                fits = (hits.start >= 0) & (
                    hits.start + sizes <= self.searcher.lengths[hits.record]
                )
                hits = rows_of(hits, fits)
            yield hits

    def _moved(self, hits: Places, margins: Ints) -> Places:
        """A margin may begin with the separator that ends the record before."""
        lengths, (string, record, start, reverse) = self.searcher.lengths, hits
        if self._stores_both:
            start = np.where(reverse, 2 * lengths[record] + self._separator - start, start)
        margin = margins[string, 0 if self._stores_both else reverse.astype(np.int64)]
        position = self._offsets[record] + start + margin
        record = np.searchsorted(self._offsets[:-1], position, "right") - 1
        start = position - self._offsets[record]
        if self._stores_both:
            reverse = start >= lengths[record]
            start = np.where(reverse, 2 * lengths[record] + self._separator - start, start)
        return Places(string, record, start, reverse)
