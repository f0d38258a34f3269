"""Reads from SAM, BAM and CRAM, through pysam: the primary records, as they were sequenced."""

import os
import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import groupby
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from pfp._base.arrays import joined
from pfp._base.errors import PfpError
from pfp._base.types import Ints, StrPath
from pfp._readers.decoding import decoded_head, line_blocks
from pfp._readers.streams import Stream
from pfp._reads import batches
from pfp._reads.batches import Reads

_PAIRED, _REVERSE, _FIRST, _LAST, _SECONDARY, _SUPPLEMENTARY = 0x1, 0x10, 0x40, 0x80, 0x100, 0x800
_MATE_FLAGS = _PAIRED | _FIRST | _LAST
_SUFFIXES = {_PAIRED | _FIRST: b"/1", _PAIRED | _LAST: b"/2"}
_NO_QUALITY = b"\1"  # as `samtools fastq` has it
_COMPLEMENT = bytes.maketrans(b"ACGTRYKMBVDH", b"TGCAYRMKVBHD")
_PHRED = bytes(min(score, 93) + 33 for score in range(256))
_KEEPING_BYTES = "surrogateescape"
_BATCH_BASES = 1 << 21
_STARTS = {
    "BAM": re.compile(rb"BAM\x01"),
    "CRAM": re.compile(rb"CRAM[\x01-\x04]"),
    "SAM": re.compile(
        rb"(?:@(?:HD|SQ|RG|PG)\t[A-Za-z]\w:|@CO\t)(?!.*\n[A-Za-z]*\n\+)"
        rb"|[^@>\s]\S*\t\d+\t\S+\t\d+\t\d+\t(?:\*|(?:\d+[MIDNSHP=X])+)\t\S+\t\d+\t-?\d+\t"
    ),
}
_CRAM_END = re.compile(rb"\xe0EOF.{17,25}\Z", re.S)  # in the last container, since CRAM 2.1
_REFERENCE_FOLDERS = ("REF_PATH", "REF_CACHE")


def sam_kind(stream: Stream) -> str | None:
    """Which of the three formats `stream` starts as, if any."""
    heads = stream.head, decoded_head(stream).lstrip()
    return next((kind for kind, start in _STARTS.items() if any(map(start.match, heads))), None)


class SamRecords(NamedTuple):
    """Each read's record, its number in the file, and the number of its template's first record.

    A template is the neighbouring records of one name. Within it, the first mate comes first.
    """

    records: Sequence[Any]
    numbers: Ints
    templates: Ints

    def part(self, first: int, stop: int) -> "SamRecords":
        return SamRecords(*(column[first:stop] for column in self))  # type: ignore[arg-type]

    def text(self, wanted: Ints) -> memoryview:
        chosen = (self.records[read] for read in np.flatnonzero(wanted).tolist())
        return memoryview(b"".join(map(_as_fastq, chosen)))

    def in_file_order(self, wanted: Ints) -> list[Any]:
        reads = np.flatnonzero(wanted)
        return [self.records[read] for read in reads[self.numbers[reads].argsort()].tolist()]

    def count_lone_mates(self) -> int:
        _, firsts, sizes = np.unique(self.templates, return_index=True, return_counts=True)
        return sum(self.records[read].is_paired for read in firsts[sizes == 1].tolist())


class SamFile:
    """Takes over a stream, and passes it to htslib through a pipe.

    So htslib opens no path or URL itself, and the stream's checks hold for these formats too.
    """

    def __init__(self, stream: Stream, kind: str, reference: StrPath | None) -> None:
        self._label, self._kind, self._reference = stream.label, kind, reference
        self._failure: Exception | None = None
        self._count = 0
        with ExitStack() as stack:
            reading, writing = os.pipe()
            pipe = stack.enter_context(os.fdopen(reading, "rb"))
            feeding = (stream, os.fdopen(writing, "wb"))
            threading.Thread(target=self._feed, args=feeding, daemon=True).start()
            pysam = stack.enter_context(quiet_pysam())
            if kind == "CRAM":
                stack.enter_context(_only_local_references())
            with self._named_errors():
                fasta = _local_fasta(reference) if reference and kind == "CRAM" else None
                self._file = pysam.AlignmentFile(pipe, check_sq=False, reference_filename=fasta)
            stack.callback(self._close_file)
            self.header = self._file.header
            self.close = stack.pop_all().close

    def batches(self, multiple: int) -> Iterator[Reads]:
        """No batch splits a template, and each but the last has a `multiple` of reads."""
        rows: list[tuple[Any, int, int]] = []
        bases = 0
        with self._named_errors():
            for _, group in groupby(self._primary(), lambda row: row[0].query_name):
                template = list(group)
                first = template[0][1]
                if len(template) > 1:
                    template.sort(key=lambda row: row[0].flag & _LAST)
                for record, number in template:
                    rows.append((record, number, first))
                    bases += record.query_length
                is_full = len(rows) >= batches.BATCH_READS or bases >= _BATCH_BASES
                if is_full and len(rows) % multiple == 0:
                    yield _as_reads(rows)
                    rows, bases = [], 0
            if self._failure:
                raise self._failure
            if rows:
                yield _as_reads(rows)

    def _primary(self) -> Iterator[tuple[Any, int]]:
        for record in self._file.fetch(until_eof=True):
            self._count += 1
            if not record.flag & (_SECONDARY | _SUPPLEMENTARY):
                yield record, self._count

    def _feed(self, stream: Stream, pipe: BinaryIO) -> None:
        with suppress(BrokenPipeError), pipe, stream:
            try:
                tail = b""
                for block in _filled_lines(stream) if self._kind == "SAM" else stream.blocks():
                    pipe.write(block)
                    tail = (tail + block[-64:])[-64:]
                # htslib only warns if a CRAM file is cut between two containers.
                has_end = self._kind != "CRAM" or stream.head[4:6] < b"\2\1"
                if not (has_end or _CRAM_END.search(tail)):
                    raise PfpError(f"{self._label}: the CRAM data is truncated; get the file again")
            except BrokenPipeError:
                raise
            except Exception as error:
                self._failure = error

    def _close_file(self) -> None:
        with suppress(OSError):  # it repeats what reading has reported
            self._file.close()

    @contextmanager
    def _named_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, NotImplementedError):
            raise self._failure or PfpError(f"{self._label}: {self._cause()}") from None

    def _cause(self) -> str:
        if not hasattr(self, "header"):
            return f"its {self._kind} header is truncated or damaged"
        cause = f"{self._kind} record {self._count + 1:,} is truncated or damaged"
        if self._kind == "SAM" and not self.header.nreferences:
            return f"{cause}, or the file lacks its header, which `samtools view -h` keeps"
        if self._kind == "CRAM" and self._reference:
            return f"{cause}, or the reads were not aligned to {self._reference}"
        if self._kind == "CRAM" and self.header.nreferences:
            return (
                f"{cause}, or it needs the FASTA file that the reads were aligned to; "
                "that is never downloaded, so give it with --reference"
            )
        return cause


@contextmanager
def quiet_pysam() -> Iterator[Any]:
    """Load pysam, so that it takes any encoding and does not print what our messages say."""
    import pysam

    verbosity, handler = pysam.set_verbosity(0), pysam.set_encoding_error_handler(_KEEPING_BYTES)
    try:
        yield pysam
    finally:
        pysam.set_verbosity(verbosity)
        pysam.set_encoding_error_handler(handler)


@contextmanager
def _only_local_references() -> Iterator[None]:
    """htslib downloads from URLs in these variables, and some versions do so if they are unset."""
    before = {name: os.environ.get(name) for name in _REFERENCE_FOLDERS}
    for name, folders in before.items():
        local = [folder for folder in (folders or "").split(":") if re.match("/(?!/)", folder)]
        os.environ[name] = ":".join(local) or (os.devnull if name == "REF_PATH" else "")
    try:
        yield
    finally:
        for name, folders in before.items():
            if folders is None:
                del os.environ[name]
            else:
                os.environ[name] = folders


def _filled_lines(stream: Stream) -> Iterator[bytes]:
    """htslib takes a blank line for a damaged record."""
    is_at_line_start = True
    for block in line_blocks(stream):
        while b"\n\n" in block:
            block = block.replace(b"\n\n", b"\n")
        if block := block.removeprefix(b"\n") if is_at_line_start else block:
            is_at_line_start = block.endswith(b"\n")
            yield block


def _local_fasta(path: StrPath) -> str:
    """An absolute path, which htslib cannot take for a URL."""
    import pysam

    if not Path(path).is_file():
        raise PfpError(f"{path}: cannot read it: --reference takes a file on this machine")
    try:
        pysam.FastaFile(absolute := str(Path(path).absolute())).close()
    except (OSError, ValueError):
        raise PfpError(
            f"{path}: a CRAM's reference must be FASTA, plain or BGZF, with an index from "
            "`samtools faidx` or in a folder where one can be written"
        ) from None
    return absolute


def _as_reads(rows: Iterable[tuple[Any, int, int]]) -> Reads:
    records, numbers, templates = zip(*rows, strict=True)
    return Reads(
        *joined(list(map(_bases, records))),
        *joined(list(map(_name, records))),
        SamRecords(records, np.array(numbers), np.array(templates)),
    )


def as_bytes(text: str) -> bytes:
    """Pysam's text as the file has it."""
    return text.encode(errors=_KEEPING_BYTES)


def _name(record: Any) -> bytes:
    return as_bytes(record.query_name) + _SUFFIXES.get(record.flag & _MATE_FLAGS, b"")


def _bases(record: Any) -> bytes:
    # pysam's own `get_forward_sequence` does not complement the codes for several bases.
    bases = (record.query_sequence or "").encode()
    return bases[::-1].translate(_COMPLEMENT) if record.flag & _REVERSE else bases


def _as_fastq(record: Any) -> bytes:
    # Not `query_qualities_str`, which gives garbage for reads of one base.
    scores = bytes(record.query_qualities or _NO_QUALITY * record.query_length)
    qualities = scores.translate(_PHRED)[:: -1 if record.flag & _REVERSE else 1]
    return b"@%b\n%b\n+\n%b\n" % (_name(record), _bases(record), qualities)
