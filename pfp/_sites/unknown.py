"""Where the genomes' letters are unknown, found from the edges of those intervals alone."""

from itertools import product

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints
from pfp._sites.codes import GENOME_MASKS
from pfp._sites.columns import group_starts
from pfp._sites.dna import DnaIndex
from pfp._sites.strings import Strings


class UnknownLetters:
    """Letters other than A, C, G and T. A record that has nothing else is overlooked."""

    def __init__(self, dna: DnaIndex) -> None:
        self._lengths, self._offsets = dna.searcher.lengths, offsets_of(dna.searcher.lengths)
        letters = dna.symbols[dna.symbols > ord(" ")]
        is_base = GENOME_MASKS[letters] > 0
        pairs = list(map(bytes, product(letters[is_base].tolist(), letters[~is_base].tolist())))
        edges = Strings.of([*pairs, *(pair[::-1] for pair in pairs)])
        hits = dna.places(dna.find(edges), edges.lengths)
        places = (self._offsets[hits.record] + hits.start + 1)[~hits.reverse]
        order = np.argsort(places)
        places, record = places[order], hits.record[~hits.reverse][order]
        opens = hits.pattern[~hits.reverse][order] < len(pairs)
        # An interval at a record's start or end has only one edge.
        firsts = group_starts(record)
        lasts = np.append(firsts, len(record))[1:] - 1
        starts = np.append(places[opens], self._offsets[record[firsts[~opens[firsts]]]])
        ends = np.append(places[~opens], self._offsets[record[lasts[opens[lasts]]] + 1])
        self._starts, self._ends = np.sort(starts), np.sort(ends)
        self._sums = offsets_of(self._starts), offsets_of(self._ends)

    def count(self, records: Ints, starts: Ints, ends: Ints) -> Ints:
        """How many lie in each range, which may reach beyond its record."""
        return np.maximum(self._before(records, ends) - self._before(records, starts), 0)

    def _before(self, records: Ints, places: Ints) -> Ints:
        places = self._offsets[records] + np.clip(places, 0, self._lengths[records])
        begun, ended = np.searchsorted(self._starts, places), np.searchsorted(self._ends, places)
        return (begun - ended) * places - self._sums[0][begun] + self._sums[1][ended]
