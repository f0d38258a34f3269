"""What counts as a site, and which patterns are refused."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import prod

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._model.alphabet import AMINO_ACIDS_ONLY
from pfp._sites.codes import CHOICES, IN_PAM, PATTERN_MASKS
from pfp._sites.columns import ranges
from pfp._sites.strings import Strings

MOST_MISMATCHES = 10
LONGEST_PATTERN = 100_000
_DENSEST = 10  # a pattern may match one in so many positions by chance,
_MOST_CHANCE_SITES = 20_000_000  # and so many in all, since its sites are sorted in memory
_ALWAYS_SPECIFIC = 80  # plain bases; no more of them are counted


@dataclass(frozen=True, kw_only=True)
class SiteRules:
    k: int = 0
    edits: bool = False
    forward_only: bool = False
    pam: str | None = None
    pam_before: bool = False
    circular: bool = False

    def __post_init__(self) -> None:
        if not 0 <= operator.index(self.k) <= MOST_MISMATCHES:
            raise UsageError(f"k is {self.k}, but must be from 0 to {MOST_MISMATCHES}")
        if self.pam is not None and not (self.pam and self._pam_masks().all()):
            raise UsageError(f"the PAM {self.pam!r} is not a motif of IUPAC codes, such as NGG")
        if self.pam_before and not self.pam:
            raise UsageError("a PAM can go before the pattern only if one is given, such as TTTV")

    def _pam_masks(self) -> np.ndarray:
        return PATTERN_MASKS[list((self.pam or "").encode(errors="replace"))]

    @property
    def pam_lengths(self) -> tuple[int, int]:
        """How many of its letters lie before a site, and how many after it."""
        length = len(self.pam or "")
        return (length, 0) if self.pam_before else (0, length)

    def with_pam(self, masks: Strings) -> Strings:
        if not self.pam:
            return masks
        pam, count = self._pam_masks() | IN_PAM, len(masks.lengths)
        offsets = masks.offsets + len(pam) * np.arange(count + 1)
        places = ranges(offsets[:-1] + self.pam_lengths[0], masks.lengths)
        is_pam, symbols = np.ones(offsets[-1], np.bool_), np.empty(offsets[-1], np.uint8)
        symbols[places], is_pam[places] = masks.symbols, False
        symbols[is_pam] = np.tile(pam, count)
        return Strings(symbols, offsets)

    def checked_masks(
        self, patterns: Strings, positions: int, describe: Callable[[int], str]
    ) -> Strings:
        """The patterns as masks, unless one is unfit for a search of so many positions."""
        masks = Strings(PATTERN_MASKS[patterns.symbols], patterns.offsets)
        for number in np.flatnonzero(masks.totals(masks.symbols == 0))[:1]:
            (letters,) = patterns.take(np.array([number])).tolist()
            raise PfpError(f"{describe(number)} {_why_no_dna(letters)}")
        for number in np.flatnonzero(masks.lengths > LONGEST_PATTERN)[:1]:
            raise PfpError(
                f"{describe(number)} is longer than the limit, {LONGEST_PATTERN:,} bases"
            )
        choices = CHOICES[masks.symbols]
        counts = [np.minimum(masks.totals(choices == n), _ALWAYS_SPECIFIC) for n in (1, 2, 3)]
        kinds, kind_of = np.unique(np.column_stack(counts), axis=0, return_inverse=True)
        chances = np.array([self._chance(*kind) for kind in kinds.tolist()])[kind_of.ravel()]
        limit = max(_DENSEST, positions // _MOST_CHANCE_SITES)
        for number in np.flatnonzero(chances * limit > 1)[:1]:
            raise PfpError(
                f"{describe(number)} is too short or too degenerate for k = {self.k}: by chance "
                f"it would match 1 in {max(1 / chances[number], 1):,.1f} positions, and the limit "
                f"on this index is 1 in {limit:,}"
            )
        return masks

    def _chance(self, *counts: int) -> float:
        """That of a match at a position of random bases. With edits it is an estimate."""
        chance = _chance_within(self.k, counts)
        if chance > 1 - 1e-9:  # no letter need match, which no PAM makes up for
            return 1
        of_pam = prod((CHOICES[self._pam_masks()] / 4).tolist())
        return chance * of_pam * (2**self.k if self.edits else 1)


@cache
def _chance_within(k: int, counts: tuple[int, ...]) -> float:
    """For a pattern with so many letters that stand for one, two and three bases."""
    by_mismatches = np.ones(1)
    for choices, count in enumerate(counts, 1):
        for _ in range(count):
            by_mismatches = np.convolve(by_mismatches, [choices / 4, 1 - choices / 4])[: k + 1]
    return float(by_mismatches.sum())


def _why_no_dna(letters: bytes) -> str:
    strays = letters.upper().translate(None, bytes(np.flatnonzero(PATTERN_MASKS).tolist()))
    if set(strays) == {ord("I")}:
        return "holds I, which is no IUPAC code; write N for inosine. Protein cannot be searched"
    if letters.rstrip(b"*").isalpha() and set(strays) & set(AMINO_ACIDS_ONLY):
        return f"holds {chr(strays[0])}, as protein does, but only DNA and RNA can be searched"
    return f"holds {strays.decode(errors='replace')[0]!r}, which is no base and no IUPAC code"
