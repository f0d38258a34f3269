"""The methods of `Index` that find primers and probes with mismatches."""

from pfp._search.searcher import Searcher


class SiteSearches:
    _searcher: Searcher
