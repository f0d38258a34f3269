"""Giving sequence back from an index, as FASTA."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from pfp._base.types import Bytes, StrPath
from pfp._search.searcher import Searcher
from pfp._system.output import open_output

_LINE_WIDTH = 60
_RANGE = re.compile(r"(.*):(\d[\d,]*)-(\d[\d,]*)")


def extract_regions(index: StrPath, regions: Sequence[str], output: StrPath) -> None:
    with open_output(output, [index]) as stream:
        searcher = Searcher.read(index)
        # Every region is checked before the first is written.
        texts = [searcher.extract(*_resolve(searcher, region)) for region in regions]
        for region, chunks in zip(regions, texts, strict=True):
            stream.write(b">%b\n" % os.fsencode(region))
            stream.writelines(_wrapped(chunks))


def _resolve(searcher: Searcher, region: str) -> tuple[int, int, int]:
    """A whole name wins, since names such as 20:1000001-4000000 look like ranges."""
    if region not in searcher.records and (found := _RANGE.fullmatch(region)):
        first, last = (int(number.replace(",", "")) for number in found.groups()[1:])
        return searcher.record_named(found[1]), first - 1, last
    record = searcher.record_named(region)
    return record, 0, int(searcher.lengths[record])


def _wrapped(chunks: Iterable[Bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        text = rest + chunk.tobytes()
        whole = len(text) - len(text) % _LINE_WIDTH
        yield b"".join(text[at : at + _LINE_WIDTH] + b"\n" for at in range(0, whole, _LINE_WIDTH))
        rest = text[whole:]
    if rest:
        yield rest + b"\n"
