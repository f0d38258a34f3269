"""The reference: which interval of which contig each of its records stands for."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._inputs.members import members_of
from pfp._model.genomes import Grouping
from pfp._readers.batches import Batch, whole_records
from pfp._readers.decoding import decode_name
from pfp._readers.detect import detect
from pfp._readers.sequences import SEQUENCE_SYMBOLS, refuse_strays
from pfp._readers.streams import Stream, display_name
from pfp._system.memory import MB, Budget

NO_END = 1 << 62
_REGION = re.compile(r"(.+):(\d[\d,]{0,17})(?:-(\d[\d,]{0,17})?)?")
_NAMES_SHOWN = 5
_BATCH_BYTES = 12 * MB
_ADVICE = "it is held whole, so allow more, or take a part of it with --region"

# For a contig's name, the wanted intervals of it: sorted rows of start and stop.
BoundsOf = Callable[[str], Ints]


class Region(NamedTuple):
    """Positions [start, stop) of a contig, counted from 0."""

    contig: str
    start: int = 0
    stop: int = NO_END

    @classmethod
    def parse(cls, text: str, contigs: Collection[str] = ()) -> "Region":
        """Read CONTIG, CONTIG:START or CONTIG:START-END. Names among `contigs` may hold colons."""
        match = _REGION.fullmatch(text)
        if not match or text in contigs:
            return cls(text)
        contig, first, last = match.groups()
        stop = int(last.replace(",", "")) if last else NO_END
        return cls(contig, max(int(first.replace(",", "")) - 1, 0), stop)


class Segment(NamedTuple):
    """One record of the reference. The region may reach beyond the bases."""

    name: str
    region: Region
    bases: Bytes


def plain_name(contig: str) -> str:
    """The name that UCSC's and Ensembl's spellings of a contig share."""
    name = contig[3:] if contig[:3].lower() == "chr" else contig
    return "MT" if name == "M" else name


def some_names(names: Collection[str]) -> str:
    """The first few names, for a message."""
    shown = ", ".join(list(names)[:_NAMES_SHOWN]) or "none"
    return shown + (f" and {len(names) - _NAMES_SHOWN:,} more" if len(names) > _NAMES_SHOWN else "")


def read_reference(
    path: StrPath,
    regions: str | Sequence[str] | None = None,
    contigs: Collection[str] = (),
    budget: Budget | None = None,
) -> list[Segment]:
    """The records of `path`, cut to `regions`. A name such as 20:101-200 places its record.

    A segment is named after its contig, unless that would give two segments one name.
    """
    budget = budget or Budget()
    records = (_placed(name, bases, contigs) for name, bases in _read_records(path, budget))
    if regions is None:
        segments = list(records)
    else:
        segments = _cut_out(records, _parse_regions(regions, contigs), display_name(path), budget)
    uses = Counter(segment.region.contig for segment in segments)
    return [
        Segment(place.contig if uses[place.contig] == 1 else name, place, bases)
        for name, place, bases in segments
    ]


def bounds_by_contig(segments: list[Segment]) -> BoundsOf:
    """Where the segments lie, under any spelling of their contig."""
    rows = defaultdict(list)
    for _, (contig, start, stop), _ in segments:
        rows[plain_name(contig)].append((start, stop))
    bounds = {name: np.array(sorted(pairs)) for name, pairs in rows.items()}
    nowhere = np.empty((0, 2), int)
    return lambda contig: bounds.get(plain_name(contig), nowhere)


def everywhere(_contig: str) -> Ints:
    return np.array([(0, NO_END)])


def _read_records(path: StrPath, budget: Budget) -> Iterator[tuple[str, Bytes]]:
    """Like `read_sequences`, but without a second copy of a chromosome."""

    def checked(batches: Iterable[Batch], label: str) -> Iterator[Batch]:
        for batch in batches:
            budget.reserve(_BATCH_BYTES, "the reference", _ADVICE)
            refuse_strays(batch, SEQUENCE_SYMBOLS, label)
            yield batch

    with Stream(path) as stream:
        for label, _, batches in members_of(stream, detect(stream, "sequences"), Grouping()):
            for batch in whole_records(checked(batches, label)):
                for name, sequence in zip(batch.names, batch.sequences(), strict=False):
                    yield decode_name(name), np.frombuffer(sequence, np.uint8)


def _placed(name: str, sequence: Bytes, contigs: Collection[str]) -> Segment:
    # Without a range, a colon is part of the name, as in HLA-A*01:01:01:01.
    place = Region.parse(name, contigs) if "-" in name.rpartition(":")[2] else Region(name)
    return Segment(name, place, sequence)


def _parse_regions(texts: str | Sequence[str], contigs: Collection[str]) -> dict[Region, str]:
    listed = [texts] if isinstance(texts, str) else texts
    regions = {Region.parse(text, contigs): text for text in listed}
    if not regions:
        raise UsageError("the list of regions is empty")
    for region, text in regions.items():
        if region.start >= region.stop:
            raise UsageError(f"the region {text} ends before it starts")
    return regions


def _cut_out(
    records: Iterable[Segment], regions: dict[Region, str], label: str, budget: Budget
) -> list[Segment]:
    """The regions in the order of the reference, each once."""
    by_contig = defaultdict(list)
    for region in regions:
        by_contig[plain_name(region.contig)].append(region)
    names = []
    found: dict[Region, dict[tuple[int, int, int], Segment]] = {region: {} for region in regions}
    for number, record in enumerate(records):
        names.append(record.name)
        for region in by_contig.get(plain_name(record.region.contig), ()):
            name, (contig, start, _), bases = part = _cut(record, region)
            if len(regions) > 1:
                name = f"{contig}:{start + 1}-{start + len(bases)}"
            if len(bases):
                budget.reserve(len(bases), "the reference", _ADVICE)
                found[region][number, start, len(bases)] = Segment(name, part.region, bases.copy())
    segments = {}
    for region, parts in found.items():
        if not parts:
            raise PfpError(
                f"{label}: the region {regions[region]} lies outside its sequences "
                f"({some_names(names)})"
            )
        exact = {key: part for key, part in parts.items() if part.region.contig == region.contig}
        segments.update(exact or parts)
    return [segments[key] for key in sorted(segments)]


def _cut(segment: Segment, wanted: Region) -> Segment:
    contig, offset, end = segment.region
    start = max(offset, wanted.start)
    stop = max(start, min(end, wanted.stop))
    bases = segment.bases[start - offset : stop - offset]
    return Segment(segment.name, Region(contig, start, stop), bases)
