"""GenBank and EMBL flat files, one record at a time through Biopython."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain

from pfp._base.errors import PfpError
from pfp._readers.batches import Batch

_FIRST_LINE = re.compile(rb"^(?:\xef\xbb\xbf)?(LOCUS |ID   ) *([^\s;]*).*", re.M)
_STATED_LENGTH = re.compile(rb"\s(\d+) (?:bp|aa)\b", re.I)
_BLANK_LINES = re.compile(rb"\n\s*\n")
_END = b"\n//"


def read_flat_file(blocks: Iterable[bytes], label: str) -> Iterator[Batch]:
    pending = bytearray()
    for block in chain(blocks, [b"\n"]):
        searched = max(len(pending) - len(_END), 0)
        pending += block
        while (end := pending.find(_END, searched)) >= 0:
            yield _parse_record(bytes(pending[:end]), label)
            del pending[: end + len(_END)]
            searched = 0
    if pending.strip(b" \t\n\x1a"):
        raise PfpError(f"{label}: it is truncated: the last record does not end with '//'")


def _parse_record(entry: bytes, label: str) -> Batch:
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    first_lines = list(_FIRST_LINE.finditer(entry))
    if not first_lines:
        raise PfpError(f"{label}: a record has no LOCUS or ID line")
    first_line = first_lines[0]
    place = f"{label}: record {first_line[2].decode('latin-1')!r}"
    if len(first_lines) > 1:
        raise PfpError(f"{place} is truncated: it does not end with '//'")
    lines = _BLANK_LINES.sub(b"\n", entry[first_line.start(1) :] + _END + b"\n")
    scanner = GenBankScanner() if first_line[1] == b"LOCUS " else EmblScanner()
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about the annotation
            record = scanner.parse(io.StringIO(lines.decode("latin-1")), do_features=False)
        sequence = bytes(record.seq) if record.seq.defined else None
    except UnicodeError:
        raise PfpError(f"{place} has characters in its sequence that are not ASCII") from None
    except MemoryError:
        raise
    except Exception as error:  # Biopython meets bad input with assertions and index errors too
        raise PfpError(f"{place} is malformed: {' '.join(str(error).split())[:200]}") from None
    if sequence is None:
        raise PfpError(f"{place} has no sequence; download the full record, or FASTA")
    stated = _STATED_LENGTH.search(first_line[0])
    if stated and int(stated[1]) != len(sequence):
        raise PfpError(f"{place} has {len(sequence):,} bases, not the {int(stated[1]):,} it states")
    return Batch.of(sequence + b"\n", [record.id.encode("latin-1"), b""])
