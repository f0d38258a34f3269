"""What a typed line or a sheet's cell holds: which of it is sequence, and whether that is bases.

People paste sequences in quotes, in triplets, between 5' and 3', and with a probe's labels.
"""

import re

from pfp._patterns.labels import is_iupac, with_bases_unmodified, without_labels
from pfp._readers.decoding import decode_name

_QUOTES = "\"'`\xb4\u02b9\u02bc\u2018\u2019\u201c\u201d\u201e\u2032"  # with primes and look-alikes
_PADDING = re.compile(r"[\s\xad\u200b\ufeff]+")
_DASHES = r"[-\u2010-\u2015\u2212]*"
_FIRST_END = re.compile(rf"([53])(?:[{_QUOTES}]+|(?=-)){_DASHES}")
_LAST_END = re.compile(rf"{_DASHES}(?:(?<=-)([53])|([53])[{_QUOTES}]+)[{_QUOTES},;]*\Z")
_LONGEST_END = 16
_LONGEST_OLIGO = 1000  # characters; nothing longer is searched for labels
_EIGHT_BASES = re.compile("[ACGTU]{8}", re.I)
_LONGEST_WORD = 12
_SHORTEST_UNTITLED = 4  # shorter cells of bases are as likely pools, wells or words


def clean_pattern(pattern: bytes) -> bytes:
    """The sequence alone, from 5' to 3'. What is no mere notation stays, and so does the case."""
    if pattern.isalpha():
        return pattern
    text = decode_name(pattern)
    plain = _between_ends(text)
    if len(text) > _LONGEST_OLIGO or is_iupac(plain):
        return plain.encode()
    # Labels count only if bases are all that they leave, so that a peptide keeps its letters.
    unlabelled = without_labels(with_bases_unmodified(text))
    if unlabelled != text:
        bases = re.sub(_DASHES, "", _between_ends(unlabelled.strip("- ")))
        return (bases if is_iupac(bases) else plain).encode()
    return plain.encode()


def is_bases(cell: str, shortest: int = _SHORTEST_UNTITLED) -> bool:
    """Whether it is IUPAC codes, more of them plain bases than in words such as "strand"."""
    letters = clean_pattern(cell.encode()).upper()
    ambiguous = letters.translate(None, b"ACGTUN")
    is_no_word = len(ambiguous) < 0.4 * len(letters) or len(letters) > _LONGEST_WORD
    return is_iupac(letters.decode()) and is_no_word and len(letters) >= shortest


def contains_bases(cell: str) -> bool:
    """Whether it has more bases in a row than any word, whatever stands around them."""
    return _EIGHT_BASES.search(_PADDING.sub("", cell)) is not None


def _between_ends(text: str) -> str:
    text = _PADDING.sub("", text).lstrip(_QUOTES + ",;")
    is_backwards = False
    if first := _FIRST_END.match(text):
        text, is_backwards = text[first.end() :], first[1] == "3"
    if last := _LAST_END.search(text, max(len(text) - _LONGEST_END, 0)):
        text, is_backwards = text[: last.start()], is_backwards or "5" in last.groups()
    text = text.strip(_QUOTES + ",;")
    return text[::-1] if is_backwards else text
