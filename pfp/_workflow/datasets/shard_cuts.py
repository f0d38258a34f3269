"""Cutting a list of genomes into shards, so that those parsed before can be used again.

A shard is labelled NUMBER.FIRST-LAST by its place and its rows when it was first cut. The job that
parses it leaves a note of its genomes. For as long as those stand together in the list, wherever
that is, they are that shard. The genomes between such shards are cut afresh.

The cut stays the same while jobs add their notes, which matters on a cluster: there each job works
it out again.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from math import ceil
from pathlib import Path

from pfp._workflow.layout import short_hash


def note_file(folder: Path, label: str) -> Path:
    return folder / f".{label}.genomes"


def note_text(genomes: Sequence[str]) -> str:
    """Three words: a hash of the first genome, their number, and a hash of them all."""
    return f"{short_hash(genomes[0])} {len(genomes)} {short_hash(list(genomes))}"


def noted_labels(folder: Path) -> list[str]:
    return sorted(path.stem[1:] for path in folder.glob(note_file(Path(), "*").name))


def cut_into_shards(genomes: Sequence[str], shard_count: int, folder: Path) -> dict[str, slice]:
    """The rows of each shard by its label, in order. No two of `genomes` may be equal."""
    kept = _kept_shards(genomes, folder)
    taken = {label for label, _ in kept.values()}
    size = ceil(len(genomes) / shard_count)
    shards: dict[str, slice] = {}
    start = 0
    while start < len(genomes):
        if start in kept:
            label, end = kept[start]
        else:
            end = min(start + size, len(genomes), *(row for row in kept if row > start))
            labels = (f"{number}.{start + 1}-{end}" for number in count(len(shards) + 1))
            label = next(label for label in labels if label not in taken)
        shards[label] = slice(start, end)
        start = end
    return shards


def _kept_shards(genomes: Sequence[str], folder: Path) -> dict[int, tuple[str, int]]:
    """By its first row, the label and the end of each noted shard that is still whole."""
    by_first: dict[str, list[tuple[int, str, str]]] = {}
    for label in noted_labels(folder):
        with suppress(FileNotFoundError, ValueError):  # a job is writing or removing it
            text = note_file(folder, label).read_text().strip()
            first, length, _ = text.split()
            by_first.setdefault(first, []).append((int(length), label, text))
    kept = {}
    row = 0
    while row < len(genomes):
        candidates = by_first.get(short_hash(genomes[row]), [])
        whole = [each for each in candidates if note_text(genomes[row : row + each[0]]) == each[2]]
        if whole:
            size, label, _ = max(whole)
            kept[row] = (label, row + size)
        row = kept[row][1] if whole else row + 1
    return kept
