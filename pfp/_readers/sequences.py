"""The records of a sequence file of any format."""

import string
from collections.abc import Iterator

import numpy as np

from pfp._base.errors import PfpError
from pfp._readers.batches import NEWLINE, Batch
from pfp._readers.decoding import decode_name, line_blocks
from pfp._readers.detect import AS_TEXT, Kind
from pfp._readers.fasta import read_fasta, read_gff
from pfp._readers.fastq import read_fastq
from pfp._readers.flatfile import read_flat_file
from pfp._readers.gfa import read_gfa
from pfp._readers.streams import Stream
from pfp._readers.twobit import read_twobit

# Letters, and the marks for gaps, stops and unknowns. Anything else is a sign of damage.
SEQUENCE_SYMBOLS = (string.ascii_letters + "-.*?~").encode()

_WITH_HEADERS = {Kind.FASTA: read_fasta, Kind.FASTQ: read_fastq, Kind.GFF: read_gff}
_WITH_NAMES = {
    Kind.GENBANK: read_flat_file,
    Kind.EMBL: read_flat_file,
    Kind.GFA: read_gfa,
}


def read_batches(stream: Stream, kind: Kind, *, whole_headers: bool = False) -> Iterator[Batch]:
    """Yield the records of a sequence file, whatever symbols they hold.

    A name is the first word of its header, or with `whole_headers` the line as it stands.
    """
    if kind is Kind.TWO_BIT:
        return read_twobit(stream)
    if kind in _WITH_HEADERS:
        return _WITH_HEADERS[kind](line_blocks(stream), stream.label, whole_headers)
    return _WITH_NAMES[kind](line_blocks(stream), stream.label)


def refuse_strays(batch: Batch, allowed: bytes, label: str) -> None:
    """Raise an error for the first symbol that is not `allowed`."""
    lines = batch.symbols.tobytes()
    if not (strays := lines.translate(None, allowed + bytes([NEWLINE]))):
        return
    stray, position = strays[0], lines.index(strays[0])
    name = decode_name(batch.names[int(np.searchsorted(batch.ends, position))])
    if chr(stray).isascii() and chr(stray).isprintable():
        cause = f"{chr(stray)!r}, which is no sequence letter (--remove drops it, and {AS_TEXT})"
    else:
        cause = f"byte 0x{stray:02X}, so the file is damaged or holds no sequences"
    raise PfpError(f"{label}: record {name!r} holds {cause}")
