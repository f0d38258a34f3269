"""GenBank and EMBL flat files, one record at a time through Biopython."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from itertools import chain

from pfp._base.errors import PfpError
from pfp._readers.batches import UNNAMED, Batch

_FIRST_LINE = re.compile(rb"^(?:\xef\xbb\xbf)?(LOCUS |ID   ) *([^\s;]*).*", re.M)
_STATED_LENGTH = re.compile(rb"\s(\d+) (?:bp|aa)\b", re.I)
_LOCUS = re.compile(rb"LOCUS +(\S.*?\d) +(?:bp|aa)\b")  # the name and the length, which may touch
_ACCESSION = re.compile(  # INSDC's, RefSeq's and UniProt's
    rb"(?:(?:[A-Z]{2}_)?[A-Z]{0,6}\d{5,}|[A-Z]\d(?:[A-Z0-9]{3}\d){1,2})(?:\.\d+)?"
)
_PLACEHOLDERS = (b"", b".", b"unknown", b"<unknown", b"XXX", b"Exported")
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
    locus = _LOCUS.match(entry, first_line.start(1))
    # Biopython wants the LOCUS line in fixed columns, which long names overrun.
    start = b"LOCUS       unknown 1 bp" if locus else entry[first_line.start(1) : first_line.end()]
    lines = _BLANK_LINES.sub(b"\n", start + entry[first_line.end() :] + _END + b"\n")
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
    stated = _STATED_LENGTH.search(first_line[0])
    if sequence is None and not (locus and stated and int(stated[1]) == 0):
        raise PfpError(f"{place} has no sequence; download the full record, or FASTA")
    sequence = sequence or b""
    name = _locus_name(locus[1], len(sequence), place) if locus else first_line[2]
    if not locus and stated:
        _require_length(int(stated[1]), len(sequence), place)
    return Batch.of(sequence + b"\n", [_best_name(name, record.id.encode("latin-1")), b""])


def _locus_name(name_and_length: bytes, length: int, place: str) -> bytes:
    """Prokka leaves no space after a long name, so the sequence tells where the length starts."""
    *words, last = name_and_length.split()
    if last.isdigit() and words:
        _require_length(int(last), length, place)
        return b"_".join(words)
    if not last.endswith(b"%d" % length):
        raise PfpError(f"{place} has {length:,} bases, which its LOCUS line does not state")
    return b"_".join([*words, last.removesuffix(b"%d" % length)])


def _require_length(stated: int, length: int, place: str) -> None:
    if stated != length:
        raise PfpError(f"{place} has {length:,} bases, not the {stated:,} it states")


def _best_name(name: bytes, identifier: bytes) -> bytes:
    """The accession and version if they are real, or else the name on the first line."""
    is_version = re.fullmatch(re.escape(name) + rb"\.\d+", identifier)
    if _ACCESSION.fullmatch(identifier) or is_version:
        return identifier
    is_better = name in _PLACEHOLDERS and identifier.rstrip(b".0123456789") not in _PLACEHOLDERS
    return identifier if is_better else name or UNNAMED
