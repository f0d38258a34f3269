"""Choosing w and p: parse the start of the text in several ways, and keep the cheapest."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain

from pfp._model.options import ParseOptions
from pfp._model.text import EditedRecord
from pfp._parse.feeding import Part, feed_parts
from pfp._parse.parser import Parser

_CANDIDATES = ((8, 25), (10, 50), (10, 100), (12, 200))
_SAMPLE_BYTES = 24 << 20
_BYTES_AN_EDIT, _REFERENCE_SHARE = 32, 256  # what an edited record counts for in the sample


def choose(
    options: ParseOptions, parts: Iterable[Part], size_hint: int | None, threads: int
) -> tuple[ParseOptions, Iterator[Part]]:
    """The options with the least expected work, and all the parts again."""
    parts = iter(parts)
    sample: list[Part] = []
    work = 0
    while work < _SAMPLE_BYTES and (part := next(parts, None)) is not None:
        sample.append(part)
        work += _work_of(part)
    candidates = (replace(options, w=w, p=p) for w, p in _CANDIDATES)
    best = min(candidates, key=lambda candidate: _cost(candidate, sample, size_hint, threads))
    return best, chain(sample, parts)


def _work_of(part: Part) -> int:
    if isinstance(part, EditedRecord):
        return _BYTES_AN_EDIT * len(part.edits.starts) + len(part.reference) // _REFERENCE_SHARE
    return len(part)


def _cost(options: ParseOptions, sample: list[Part], size_hint: int | None, threads: int) -> float:
    """The work for the whole text, if each part grows as it does in the sample's second half."""
    parser, half = Parser(options), len(sample) // 2
    early = sum(feed_parts(parser.scanner, sample[:half], threads))
    midway = parser.work()
    length = early + sum(feed_parts(parser.scanner, sample[half:], threads))
    if not 0 < early < length < (size_hint or 0):
        return sum(parser.work())
    steps = math.log((size_hint or 0) / length) / math.log(length / early)
    return sum(
        work * min(work / max(before, 1), length / early) ** steps
        for before, work in zip(midway, parser.work(), strict=True)
    )
