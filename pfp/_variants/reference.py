"""The reference: which stretch of which contig each of its records stands for."""

import re
from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._sources import read_sequences
from pfp._sources.streams import display_name

NO_END = 1 << 62
_REGION = re.compile(r"(.+):(\d[\d,]{0,17})(?:-(\d[\d,]{0,17})?)?")
_NAMES_SHOWN = 5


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
    path: StrPath, region: str | None = None, contigs: Collection[str] = ()
) -> list[Segment]:
    """The records of `path`, cut to `region`. A name such as 20:101-200 places its record.

    A segment is named after its contig, unless that would give two segments one name.
    """
    wanted = None if region is None else Region.parse(region, contigs)
    if wanted and wanted.start >= wanted.stop:
        raise UsageError(f"the region {region} ends before it starts")
    names: list[str] = []
    segments = []
    for name, sequence in read_sequences(path):
        names.append(name)
        # Without a range, a colon is part of the name, as in HLA-A*01:01:01:01.
        place = Region.parse(name, contigs) if "-" in name.rpartition(":")[2] else Region(name)
        segment = Segment(name, place, np.frombuffer(sequence, np.uint8))
        if wanted:
            if plain_name(place.contig) != plain_name(wanted.contig):
                continue
            segment = _cut(segment, wanted)
            if not len(segment.bases):
                continue
        segments.append(segment._replace(bases=segment.bases.copy()))
    if wanted:
        segments = [one for one in segments if one.region.contig == wanted.contig] or segments
    if not segments:
        label, present = display_name(path), some_names(names)
        raise PfpError(f"{label}: the region {region} lies outside its sequences ({present})")
    uses = Counter(segment.region.contig for segment in segments)
    return [
        Segment(place.contig if uses[place.contig] == 1 else name, place, bases)
        for name, place, bases in segments
    ]


def _cut(segment: Segment, wanted: Region) -> Segment:
    contig, offset, end = segment.region
    start = max(offset, wanted.start)
    stop = max(start, min(end, wanted.stop))
    bases = segment.bases[start - offset : stop - offset]
    return Segment(segment.name, Region(contig, start, stop), bases)
