"""The segments of an assembly graph, in GFA 1 or 2. No line is ever whole in memory."""

import codecs
import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from pfp._base.errors import PfpError
from pfp._readers.batches import LONGEST_HEADER, Batch
from pfp._readers.decoding import decode_name

log = logging.getLogger(__name__)

_SEGMENT = re.compile(rb"S *\t *(\S+) *\t *(?:\d+ *\t *)?(?=[^\d\s])")  # GFA 2 states a length
_OTHER_LINE = re.compile(rb"[A-RT-Za-z] *(?:\t|\Z)|[#;\x1a]|\Z")
_PATHS = (b"P", b"W", b"O")


def read_gfa(blocks: Iterable[bytes], label: str) -> Iterator[Batch]:
    reader = _GfaReader(label)
    for block in chain(blocks, [b"\n"]):
        yield reader.read(block)
    if not reader.segments:
        raise PfpError(f"{label}: it is a graph (GFA) without segments")
    if reader.has_paths:
        log.warning(
            "warning: %s: only the graph's segments are read, not its paths, so no match spans two "
            "segments; to search whole genomes or scaffolds, give their FASTA file", label,
        )  # fmt: skip


class _GfaReader:
    def __init__(self, label: str) -> None:
        self.segments, self.has_paths = 0, False
        self._label, self._line = label, 1
        self._start: bytes | None = b""  # of the line, until it is known what the line holds
        self._name = b""  # of the segment whose sequence is being read, if any

    def read(self, block: bytes) -> Batch:
        letters = bytearray()
        names: list[bytes] = []
        pieces = block.split(b"\n")
        for number, piece in enumerate(pieces, 1):
            ends_line = number < len(pieces)
            if self._start is not None:
                piece = self._after_start(self._start + piece, ends_line)
            if self._name:
                sequence, tab, _ = piece.partition(b"\t")
                letters += sequence.replace(b" ", b"").removesuffix(b"\x1a")
                if tab or ends_line:
                    letters += b"\n"
                    names.append(self._name)
                    self._name = b""
            if ends_line:
                self._start, self._line = b"", self._line + 1
        return Batch.of(letters, [*names, self._name])

    def _after_start(self, start: bytes, ends_line: bool) -> bytes:
        """Find out what the line holds, and return as much of a segment's sequence as is here."""
        line = start.removeprefix(codecs.BOM_UTF8).lstrip()
        segment = _SEGMENT.match(line)
        if not (segment or ends_line or len(start) > LONGEST_HEADER):
            self._start = start
            return b""
        self._start = None
        if not segment:
            if not _OTHER_LINE.match(line):
                raise self._fault("it is no line of GFA, whose fields are parted by tabs")
            self.has_paths |= line.startswith(_PATHS)
            return b""
        if line.startswith(b"*", segment.end()):
            name = decode_name(segment[1])
            raise self._fault(f"segment {name!r} has no sequence; give the assembly's FASTA file")
        self._name, self.segments = segment[1], self.segments + 1
        return line[segment.end() :]

    def _fault(self, cause: str) -> PfpError:
        return PfpError(f"{self._label}: line {self._line}: {cause}")
