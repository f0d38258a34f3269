"""The paper's headline: an index of 1,000 chromosomes, here simulated haplotypes of chr20."""

import json
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from race import PFP, Entry, race, require

import pfp
from pfp._model.edits import apply_edits
from pfp._model.text import EditedRecord
from pfp._pipeline.convert import describe_file
from pfp._variants import open_haplotypes

_LENGTH, _SEED_LENGTH = 80, 16
_STRIDE = 64  # every occurrence of a pattern holds a whole seed that starts at a multiple of this
_FILTER_BITS = 24


def headline(data: Path, rounds: int) -> None:
    """63 G symbols straight from the VCF, checked against a scan of the streamed haplotypes."""
    patterns = _draw_patterns(data)
    totals, hits = _scan(data, patterns)
    counts = Counter(pattern for pattern, _, _ in hits)
    partial = sum(0 < counts[number] < 1000 for number in range(len(patterns)))
    print(f"{len(patterns):,} patterns, {partial:,} in only some haplotypes; {len(hits):,} hits")

    def check(folder: Path) -> None:
        facts, index = describe_file(folder / "out", digest=False), pfp.Index.load(folder / "out")
        require(facts["symbols"] == totals, "the symbol totals")
        found = index.count(patterns).tolist()
        require(found == [counts[number] for number in range(len(patterns))], "the counts")
        if facts["samples"]:
            located = index.locate(patterns)
            require(
                list(zip(*(part.tolist() for part in located[:3]), strict=True)) == hits, "hits"
            )
            beyond = (index.lengths.cumsum() - index.lengths)[located.record] > 2**32
            print(f"{beyond.sum():,} of the hits are beyond position 2^32")
        print(
            f"{facts['bytes'] / 1e6:.1f} MB:",
            json.dumps(json.loads((folder / "stats").read_text())),
        )

    command = f"{PFP} index --reference chr20.fa --vcf sim1000.vcf.gz -t 2 --stats stats -o out"
    race(
        [Entry("count", command, check), Entry("locate", f"{command} --locate", check)],
        data,
        rounds,
    )


def _records(data: Path) -> Iterator[EditedRecord]:
    with open_haplotypes(data / "chr20.fa", data / "sim1000.vcf.gz") as haplotypes:
        yield from haplotypes.records()


def _draw_patterns(data: Path) -> list[bytes]:
    """From ten haplotypes: stretches around their variants, stretches anywhere, and reversals."""
    rng, patterns = random.Random(1), []
    for number, record in enumerate(_records(data)):
        if number % 111 == 0:
            text, (starts, ends, offsets, _) = apply_edits(record).tobytes().upper(), record.edits
            variants = starts + offsets[:-1] - (np.cumsum(ends - starts) - (ends - starts))
            places = [*rng.sample(variants.tolist(), 150), *rng.sample(range(len(text)), 50)]
            patterns += [text[max(place - _LENGTH // 2, 0) :][:_LENGTH] for place in places]
            patterns += [pattern[::-1] for pattern in patterns[-10:]]
    return [item for item in patterns if len(item) == _LENGTH and b"N" not in item]


def _scan(data: Path, patterns: list[bytes]) -> tuple[dict[str, int], list[tuple[int, int, int]]]:
    """The symbol totals and every (pattern, record, start), using no parse and no BWT."""
    seeds = defaultdict(list)
    for number, pattern in enumerate(patterns):
        for offset in range(_STRIDE):
            seeds[pattern[offset : offset + _SEED_LENGTH]].append((number, offset))
    might_be_seed = np.zeros(1 << _FILTER_BITS, np.bool_)
    might_be_seed[_hashes(b"".join(seeds), _SEED_LENGTH)] = True

    totals, hits = Counter[str](), []
    for number, record in enumerate(_records(data)):
        symbols = apply_edits(record) & 0xDF  # upper case
        totals.update({letter: int(np.count_nonzero(symbols == ord(letter))) for letter in "ACGTN"})
        totals["\n"] += 1
        text = symbols.tobytes()
        for place in (np.flatnonzero(might_be_seed[_hashes(text, _STRIDE)]) * _STRIDE).tolist():
            for which, offset in seeds.get(text[place : place + _SEED_LENGTH], ()):
                if offset <= place and text.startswith(patterns[which], place - offset):
                    hits.append((which, number, place - offset))
    return dict(totals), sorted(hits)


def _hashes(text: bytes, stride: int) -> np.ndarray:
    """A hash of the seed at each multiple of `stride`."""
    count = (len(text) - _SEED_LENGTH) // stride + 1
    words = np.ndarray((count, 2), np.uint64, text, strides=(stride, 8))
    mixed = words[:, 0] * np.uint64(0x2545F4914F6CDD1D) + words[:, 1] * np.uint64(
        0x94D049BB133111EB
    )
    return mixed >> np.uint64(64 - _FILTER_BITS)
