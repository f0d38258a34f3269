"""Sites across the origins of circular records, found in a small index of the records' ends."""

import numpy as np

from pfp._base.types import Ints
from pfp._index.files import IndexFile, gather_contents
from pfp._model.runs import runs_of
from pfp._model.text import Catalog, Records, TextOptions
from pfp._search.backward import Matches
from pfp._search.hits import Places
from pfp._search.searcher import Searcher
from pfp._sites.columns import rows_of
from pfp._sites.dna import DnaIndex
from pfp._sites.strings import Strings


class Origins:
    """Its index has a record for each of the collection's: the last letters, then the first."""

    def __init__(self, collection: DnaIndex, reach: int, threads: int) -> None:
        self.reach, self._lengths = reach, collection.searcher.lengths
        self._halves = np.minimum(self._lengths, reach)
        records = np.arange(len(self._lengths)).repeat(2)
        starts = np.column_stack((self._lengths - self._halves, 0 * self._halves)).ravel()
        ends = starts + self._halves[records]
        halves = collection.searcher.extract_many(records, starts, ends, threads=threads)
        joins = [last + next(halves) for last in halves]
        self.dna = DnaIndex(Searcher(_index_of(joins, collection)))

    def places(self, matches: Matches, lengths: Ints) -> Places:
        """The hits that cross an origin, and go around their record once at most."""
        hits = self.dna.places(matches, lengths)
        sizes, half, whole = lengths[hits.pattern], self._halves[hits.record], self._lengths
        crosses = (hits.start < half) & (hits.start + sizes > half) & (sizes <= whole[hits.record])
        hits = hits._replace(start=hits.start + whole[hits.record] - half)
        return rows_of(hits, crosses)


def _index_of(sequences: list[bytes], collection: DnaIndex) -> IndexFile:
    from pydivsufsort import divsufsort

    records, others = Records(), Strings.of(sequences).mirrored(collection.complements).tolist()
    for sequence in sequences:
        records.append("origin", len(sequence))
    text = b"".join(b"%b\n%b\n" % strands for strands in zip(sequences, others, strict=True))
    symbols = np.frombuffer(bytearray(text + b"\0"), np.uint8)
    order = np.asarray(divsufsort(symbols))
    catalog = Catalog(len(text), TextOptions(format="sequences", reverse_complements=True), records)
    contents = gather_contents([runs_of(symbols[order - 1], order)], catalog, locate=True)
    return IndexFile.of_contents(contents, collection.searcher.index.stored.name)
