"""Warnings for exact searches whose literal answer is probably not what the user asked."""

import logging
from collections.abc import Callable

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._search.searcher import Searcher

log = logging.getLogger(__name__)

_PATTERNS_TRIED = 1000  # on the other strand
_MOST_NAMED = 12
_CODES = b"RYKMSWBDHVNrykmswbdhvn"
_NO_CODES = bytes(set(range(256)) - set(_CODES))
_CODES_ARE_LITERAL = (
    "an IUPAC code matches only itself here; `pfp search` matches the bases that it stands for"
)


class Cautions:
    """Gives each warning about one index at most once. `reword` adapts it to Python."""

    def __init__(self, searcher: Searcher, reword: Callable[[str], str] = str) -> None:
        self._searcher, self._reword = searcher, reword
        self._letters, self._name = searcher.letters, searcher.index.stored.name
        self._matchable = bytes(np.flatnonzero(self._letters.table).tolist())
        self._given: set[str] = set()
        has_one_strand = not searcher.index.catalog.options.reverse_complements
        self._untried = _PATTERNS_TRIED if has_one_strand and self._letters.are_bases else 0

    def check_patterns(self, symbols: Bytes, offsets: Ints, *, both_strands: bool) -> None:
        letters = symbols.tobytes()
        self._check_lacking(letters)
        self._check_codes(letters)
        if not both_strands and self._untried > 0:
            offsets = offsets[: self._untried + 1]
            self._untried -= len(offsets) - 1
            self._check_other_strand(symbols[: offsets[-1]], offsets)

    def check_genomes(self) -> None:
        genomes, of_record = self._searcher.genomes
        if len(genomes) == 1 and len(of_record) > 1:
            self._warn(
                "one genome",
                f"all {len(of_record):,} records of {self._name} are one genome, {genomes[0]}; if "
                "each is a genome of its own, build the index with --genome-per-record",
            )

    def _check_lacking(self, letters: bytes) -> None:
        if "lacking" in self._given or not (strays := letters.translate(None, self._matchable)):
            return
        lacking, hint = bytes(sorted(set(strays))), ""
        if not self._letters.are_sequences and self._letters.table[list(lacking.swapcase())].any():
            hint = "; it is of raw text, where case matters"
        elif self._letters.are_bases and lacking.translate(None, _NO_CODES):
            hint = f"; {_CODES_ARE_LITERAL}"
            self._given.add("codes")
        cause = f"{self._name} has no {_listed(lacking)}"
        self._warn("lacking", f"{cause}, so patterns with such a letter occur nowhere{hint}")

    def _check_codes(self, letters: bytes) -> None:
        if "codes" in self._given or not self._letters.are_bases:
            return
        if codes := letters.translate(None, _NO_CODES):
            named = _listed(bytes(sorted(set(codes.upper()))))
            self._warn("codes", f"patterns hold {named}, and {_CODES_ARE_LITERAL}")

    def _check_other_strand(self, symbols: Bytes, offsets: Ints) -> None:
        mirrored = self._letters.other_strand(symbols), len(symbols) - offsets[::-1]
        if self._searcher.search(*mirrored).counts().any():
            self._untried = 0
            self._warn(
                "other strand",
                f"patterns also occur on the other strand of {self._name}, which was not searched; "
                "--both-strands includes it",
            )

    def _warn(self, subject: str, message: str) -> None:
        if subject not in self._given:
            self._given.add(subject)
            log.warning("warning: %s", self._reword(message))


def _listed(letters: bytes) -> str:
    named = ", ".join(repr(chr(letter)) for letter in letters[:_MOST_NAMED])
    return named + ", ..." * (len(letters) > _MOST_NAMED)
