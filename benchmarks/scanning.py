"""An oracle for texts that are too large to sort: a plain scan, using no parse and no BWT."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from pfp._model.edits import apply_edits
from pfp._model.text import EditedRecord
from pfp._variants import open_haplotypes

LENGTH, _SEED_LENGTH = 80, 16
_STRIDE = 64  # every occurrence of a pattern holds a whole seed that starts at a multiple of this
_FILTER_BITS = 24

Hit = tuple[int, int, int]  # pattern, record, start


def haplotypes_of(reference: Path, vcf: Path) -> Iterator[EditedRecord]:
    with open_haplotypes(reference, vcf) as haplotypes:
        yield from haplotypes.records()


def draw_patterns(records: Iterable[EditedRecord]) -> list[bytes]:
    """From each record: stretches around its variants, stretches anywhere, and reversals."""
    rng, patterns = random.Random(1), []
    for record in records:
        text, (starts, ends, offsets, _) = apply_edits(record).tobytes().upper(), record.edits
        variants = starts + offsets[:-1] - (np.cumsum(ends - starts) - (ends - starts))
        places = rng.sample(variants.tolist(), min(150, len(variants)))
        places += rng.sample(range(len(text)), 50)
        patterns += [text[max(place - LENGTH // 2, 0) :][:LENGTH] for place in places]
        patterns += [pattern[::-1] for pattern in patterns[-10:]]
    return [item for item in patterns if len(item) == LENGTH and b"N" not in item]


def scan(records: Iterable[EditedRecord], patterns: list[bytes]) -> tuple[Counter[str], list[Hit]]:
    """The symbol totals, and every hit in order."""
    seeds = defaultdict(list)
    for number, pattern in enumerate(patterns):
        for offset in range(_STRIDE):
            seeds[pattern[offset : offset + _SEED_LENGTH]].append((number, offset))
    might_be_seed = np.zeros(1 << _FILTER_BITS, np.bool_)
    might_be_seed[_hashes(b"".join(seeds), _SEED_LENGTH)] = True

    totals, hits = Counter[str](), []
    for number, record in enumerate(records):
        symbols = apply_edits(record) & 0xDF  # upper case
        totals.update({letter: int(np.count_nonzero(symbols == ord(letter))) for letter in "ACGTN"})
        totals["\n"] += 1
        text = symbols.tobytes()
        for place in (np.flatnonzero(might_be_seed[_hashes(text, _STRIDE)]) * _STRIDE).tolist():
            for which, offset in seeds.get(text[place : place + _SEED_LENGTH], ()):
                if offset <= place and text.startswith(patterns[which], place - offset):
                    hits.append((which, number, place - offset))
    return totals, sorted(hits)


def _hashes(text: bytes, stride: int) -> np.ndarray:
    """A hash of the seed at each multiple of `stride`."""
    count = (len(text) - _SEED_LENGTH) // stride + 1
    words = np.ndarray((count, 2), np.uint64, text, strides=(stride, 8))
    mixed = words[:, 0] * np.uint64(0x2545F4914F6CDD1D) + words[:, 1] * np.uint64(
        0x94D049BB133111EB
    )
    return mixed >> np.uint64(64 - _FILTER_BITS)
