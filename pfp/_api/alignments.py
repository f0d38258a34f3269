"""The methods of `Index` that align genes and plasmids."""

from pfp._search.searcher import Searcher


class Alignments:
    _searcher: Searcher
