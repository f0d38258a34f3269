"""The text of a list of inputs, streamed in chunks."""

import logging
import sys
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, chain
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._inputs.checked import CheckedInputs, OpenStored, StoredInput
from pfp._inputs.given import GivenRecords
from pfp._inputs.members import Member
from pfp._inputs.normalising import Normaliser
from pfp._inputs.paths import expand, grouping_of, is_pipe
from pfp._inputs.strands import Mirrored, StrandJoiner, mirrored, sample_of
from pfp._model.alphabet import is_rna
from pfp._model.genomes import Basis, Grouping
from pfp._model.text import Records, TextOptions
from pfp._readers import streams
from pfp._readers.batches import NEWLINE, Batch
from pfp._readers.decoding import decode_name
from pfp._readers.streams import Stream, display_name
from pfp._system.threads import bundled, ordered_map, read_ahead

log = logging.getLogger(__name__)

_MOST_READERS = 12


def open_text(
    inputs: Sequence[StrPath] | GivenRecords,
    options: TextOptions,
    *,
    threads: int = 1,
    open_stored: OpenStored | None = None,
) -> "FileText":
    """Check files, folders, URLs or "-", and return the text that they make in this order."""
    if isinstance(inputs, GivenRecords):
        if options.format == "text":
            raise UsageError("records are sequences, and cannot be read as raw text")
        inputs.whole_names = options.whole_names
        return FileText(inputs, options, readers=0)  # a generator may need its own thread
    files = CheckedInputs(expand(inputs), options, open_stored)
    return FileText(
        files, options, readers=min(threads, _MOST_READERS) * (threads > 1 or files.is_slow)
    )


class _Part(NamedTuple):
    """The selected records of a batch, and what is known of their file."""

    batch: Batch
    label: str
    grouping: Grouping
    file_is_rna: bool


class FileText:
    """A `TextSource` that can also count its records and yield only some of them."""

    def __init__(
        self, inputs: CheckedInputs | GivenRecords, options: TextOptions, *, readers: int
    ) -> None:
        if inputs.is_text and (options.reverse_complements or options.non_acgtn != "keep"):
            raise UsageError(
                f"{display_name(inputs.paths[0])}: it is read as raw text, but "
                "--reverse-complements and --non-acgtn apply only to sequences"
            )
        self.paths = inputs.paths
        self.options = replace(options, format="text" if inputs.is_text else "sequences")
        self.records = Records()
        self.size_hint = inputs.size and inputs.size * (2 if options.reverse_complements else 1)
        self._inputs, self._readers = inputs, readers  # threads besides the caller's
        self._record_counts: list[int] = []  # by input, once counted

    def count_records(self) -> int:
        """Count the records in a pass of its own."""
        if pipe := next(filter(is_pipe, self.paths), None):
            raise PfpError(
                f"{display_name(pipe)}: a pipe cannot be read twice, which counting its records "
                "needs; save it as a file"
            )
        if self._inputs.is_text:
            return len(self.paths)
        self._record_counts = self._record_counts or [
            sum(len(batch.ends) for member in members for batch in member.batches)
            for members in self._members_from(0)
        ]
        return sum(self._record_counts)

    def _members_from(self, first: int) -> Iterator[Iterator[Member]]:
        numbers = range(first, len(self.paths))
        if isinstance(self._inputs, CheckedInputs) and self._readers > 1:
            return self._inputs.members_ahead(numbers, self._readers)
        return map(self._inputs.members, numbers)

    def chunks(self, select: range | None = None) -> Iterator[Bytes]:
        """Yield the text, or that of the consecutive records in `select`, counted from 0.

        Afterwards `records` lists the records that were yielded.
        """
        select = range(sys.maxsize) if select is None else select
        if self.records:
            self.records = Records()
        if isinstance(self._inputs, CheckedInputs) and self._inputs.is_text:
            chunks = _in_chunks(self._raw_text(self._inputs, select))
        else:
            chunks = _in_chunks(self._sequence_text(select))
        return in_background(chunks, max(self._readers, 2)) if self._readers else chunks

    def _raw_text(self, inputs: CheckedInputs, select: range) -> Iterator[Bytes]:
        for number in range(len(self.paths))[select.start : select.stop]:
            if stored := inputs.stored.get(number):
                yield from self._stored_raw_text(stored, self.paths[number])
                continue
            stream, _ = inputs.open(number)
            length = 0
            with stream:
                for chunk in map(self._without_removed, _raw_chunks(stream)):
                    length += len(chunk)
                    yield chunk
            path = self.paths[number]
            name = "stdin" if path == "-" else PurePath(stream.label).name
            self.records.append(name, length, self._grouping(grouping_of(path)))

    def _stored_raw_text(self, stored: StoredInput, path: str) -> Iterator[Bytes]:
        for chunk in stored.chunks():
            if len(self._without_removed(chunk)) < len(chunk):
                raise UsageError(
                    f"{path}: --remove cannot change a stored raw text; `pfp unbwt` it first"
                )
            yield chunk
        self.records.extend(stored.records)

    def _without_removed(self, chunk: Bytes) -> Bytes:
        if not (removed := self.options.remove.encode()):
            return chunk
        return np.frombuffer(bytearray(chunk.data).translate(None, removed), np.uint8)

    def _grouping(self, own: Grouping) -> Grouping:
        return Grouping.per_record() if self.options.genome_per_record else own

    def _sequence_text(self, select: range) -> Iterator[Bytes]:
        """One thread selects the batches, several prepare them, and one lists and joins them."""
        normaliser, joiner, begun = Normaliser(self.options), StrandJoiner(), 0

        def prepared(part: _Part) -> tuple[_Part, Mirrored | None]:
            batch = normaliser.normalise(part.batch, part.label)
            if not self.options.reverse_complements:
                return part._replace(batch=batch), None
            return part._replace(batch=batch), mirrored(batch, part.label, part.file_is_rna)

        parts = self._selected(select, normaliser)
        for part, strands in ordered_map(prepared, parts, max(self._readers // 2, 1)):
            symbols, ends, names = part.batch
            lengths = np.diff(ends, prepend=-1 - begun, append=len(symbols)) - 1
            self.records.append_joined(_joined_names(names[:-1]), lengths[:-1], part.grouping)
            begun = lengths[-1]
            pieces = joiner.pieces(strands) if strands else [symbols]
            yield from pieces if self.options.separators else map(_without_newlines, pieces)
        _warn_of_namesakes(self.records)

    def _selected(self, select: range, normaliser: Normaliser) -> Iterator[_Part]:
        ends = list(accumulate(self._record_counts, initial=0))
        first_input = bisect_right(ends, select.start) - 1
        finished = ends[first_input]  # records, whether selected or not
        inputs = self._members_from(first_input if select else len(self.paths))
        for label, own, batches in chain.from_iterable(inputs):
            grouping, rna = self._grouping(own), False
            if self.options.reverse_complements:
                sample, batches = sample_of(batches, label)
                rna = is_rna(normaliser.normalised(sample))
            for batch in batches:
                count, first = len(batch.ends), max(select.start - finished, 0)
                if first:  # an earlier shard's records decide whether this file's genome has begun
                    grouping.groups(_joined_names(batch.names[: min(first, count)]))
                if first <= count:
                    yield _Part(batch.part(first, select.stop - finished), label, grouping, rna)
                finished += count
                if finished >= select.stop:
                    return


def in_background(chunks: Iterable[Bytes], depth: int) -> Iterator[Bytes]:
    """Like `read_ahead`, where small chunks share a task."""
    bundles = bundled(chunks, len, streams.CHUNK_SIZE * 3 // 4)
    return chain.from_iterable(read_ahead(bundles, depth))


def _raw_chunks(stream: Stream) -> Iterator[Bytes]:
    offset = 0
    while True:
        chunk = np.empty(streams.CHUNK_SIZE, np.uint8)
        if not (size := stream.readinto(chunk.data)):
            return
        chunk = chunk[:size]
        if chunk.min() == 0:
            raise PfpError(
                f"{stream.label}: byte 0x00 at offset {offset + int(chunk.argmin())}; "
                "a text cannot hold it, because it is the BWT's terminator"
                + " (a BWT is given with --from-bwt)"
                * stream.label.endswith(".bwt")
            )
        offset += size
        yield chunk


def _without_newlines(piece: Bytes) -> Bytes:
    return piece[piece != NEWLINE] if NEWLINE in piece else piece


def _warn_of_namesakes(records: Records) -> None:
    files = Counter(group.name for group in records.groups if group.basis is Basis.FILE)
    for name, count in files.most_common(1):
        if count > 1:
            log.warning(
                "warning: %d files are called %s, so their genomes are %s, %s~2 and so on, in the "
                "order given; --list and sample sheets can name them", count, name, name, name,
            )  # fmt: skip


def _joined_names(names: list[bytes]) -> bytes:
    joined = b"\n".join([*names, b""])
    if joined.isascii():
        return joined
    return "".join("_".join(decode_name(name).split()) + "\n" for name in names).encode()


def _in_chunks(pieces: Iterable[Bytes]) -> Iterator[Bytes]:
    """Join small pieces into full chunks, and pass large ones on without a copy."""
    gathered = bytearray()
    for piece in pieces:
        is_large = 4 * len(piece) > streams.CHUNK_SIZE
        if not is_large:
            gathered += piece.data
        if gathered and (is_large or len(gathered) >= streams.CHUNK_SIZE):
            yield np.frombuffer(gathered, np.uint8)
            gathered = bytearray()
        if is_large:
            yield piece
    if gathered:
        yield np.frombuffer(gathered, np.uint8)
