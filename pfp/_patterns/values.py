"""The patterns that a Python user passes to a search, and their labels."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pfp._patterns.cleaning import clean_pattern
from pfp._readers.python_values import is_data_frame, is_open_file, letters_of, type_name

_A_PATTERN = "a str, bytes, a Seq or a SeqRecord"


class LabelledPatterns(NamedTuple):
    patterns: list[bytes]
    labels: list[Any]  # a dict's keys, a Series' index, records' names, or else the patterns
    is_one: bool  # whether a single pattern was given bare


def labelled_patterns(given: Any, *, sequences: bool) -> LabelledPatterns:
    """The patterns are cleaned if they are for `sequences`."""
    is_one = letters_of(given) is not None
    items = [given] if is_one else _items(given)
    patterns: list[bytes] = []
    labels = []
    for item in items:
        if (letters := letters_of(item)) is None:
            raise TypeError(f"pattern {len(patterns)} is {type_name(item)}, not {_A_PATTERN}")
        patterns.append(letters)
        labels.append(item if isinstance(item, str | bytes) else _label(item, letters))
    if not is_one and hasattr(given, "keys"):
        labels = list(given.keys())
    cleaned = list(map(clean_pattern, patterns)) if sequences else patterns
    return LabelledPatterns(cleaned, labels, is_one)


def given_patterns(given: Any, *, sequences: bool) -> tuple[list[bytes], bool]:
    """The patterns, and whether just one was given bare."""
    patterns, _, is_one = labelled_patterns(given, sequences=sequences)
    return patterns, is_one


def _label(record: Any, letters: bytes) -> Any:
    name = getattr(record, "id", getattr(record, "name", None))
    return letters.decode(errors="replace") if name in (None, "<unknown id>") else name


def _items(patterns: Any) -> Iterable[Any]:
    if is_data_frame(patterns):
        raise TypeError(
            "patterns cannot be a whole table; give one column, as in table['sequence']"
        )
    if is_open_file(patterns) or isinstance(patterns, os.PathLike):
        raise TypeError(
            "patterns cannot be a file; give its sequences, as in Bio.SeqIO.parse(file, 'fasta') "
            "or file.read().split()"
        )
    if not isinstance(patterns, Iterable):
        raise TypeError(f"a pattern is {_A_PATTERN}, not {type_name(patterns)}")
    return patterns.values() if isinstance(patterns, Mapping) else patterns
