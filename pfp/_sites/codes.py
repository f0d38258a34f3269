"""IUPAC codes as masks: a bit for each base that a letter stands for."""

import numpy as np

from pfp._base.types import Bytes

IN_PAM = 16  # a further bit, for a letter that must match
_LETTERS = "-ACMGRSVTWYHKDBN"  # by mask; A, C, G and T are 1, 2, 4 and 8


def _masks(letters: str) -> Bytes:
    table = np.zeros(256, np.uint8)
    for letter in letters:
        table[[ord(letter), ord(letter.lower())]] = _LETTERS.index(letter.replace("U", "T"))
    return table


PATTERN_MASKS = _masks(_LETTERS[1:] + "U")
GENOME_MASKS = _masks("ACGTU")  # any other letter of a genome matches nothing
# Complementing reverses the order of the four bits.
COMPLEMENT_MASKS = np.array(
    [int(f"{mask % IN_PAM:04b}"[::-1], 2) | mask & IN_PAM for mask in range(2 * IN_PAM)], np.uint8
)
CHOICES = np.array([(mask % IN_PAM).bit_count() for mask in range(2 * IN_PAM)], np.uint8)
