"""The text of a list of inputs, streamed in chunks."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._model.genomes import Grouping
from pfp._model.text import Records, TextOptions
from pfp._sources import streams
from pfp._sources.batches import Batch
from pfp._sources.decoding import decode_name
from pfp._sources.inputs import Inputs
from pfp._sources.paths import expand, grouping_of, is_pipe
from pfp._sources.sequences import read_batches
from pfp._sources.spelling import Speller, with_reverse_complements
from pfp._sources.streams import Stream, display_name
from pfp._system.threads import read_ahead

_CHUNKS_AHEAD = 3


def open_text(inputs: Sequence[StrPath], options: TextOptions, *, threads: int = 1) -> "FileText":
    """Check files, folders, URLs or "-", and return the text that they make in this order."""
    return FileText(Inputs(expand(inputs), options.format), options, threads)


class FileText:
    """A `TextSource` that can also count its records and yield only some of them."""

    def __init__(self, inputs: Inputs, options: TextOptions, threads: int) -> None:
        if inputs.is_text and (options.reverse_complements or options.non_acgtn != "keep"):
            raise UsageError(
                f"{display_name(inputs.paths[0])}: it is read as raw text, but "
                "--reverse-complements and --non-acgtn apply only to sequences"
            )
        self.paths = inputs.paths
        self.options = replace(options, format="text" if inputs.is_text else "sequences")
        self.records = Records()
        self.size_hint = inputs.size and inputs.size * (2 if options.reverse_complements else 1)
        self._inputs = inputs
        self._reads_ahead = threads > 1 or inputs.is_slow
        self._record_counts: dict[int, int] = {}  # by input, once counted

    def count_records(self) -> int:
        """Count the records in a pass of its own."""
        if pipe := next(filter(is_pipe, self.paths), None):
            raise PfpError(
                f"{display_name(pipe)}: a pipe cannot be read twice, which counting its records "
                "needs; save it as a file"
            )
        if self._inputs.is_text:
            return len(self.paths)
        for number in range(len(self.paths)):
            if number not in self._record_counts:
                stream, kind = self._inputs.open(number)
                with stream:
                    batches = read_batches(stream, kind)
                    self._record_counts[number] = sum(len(batch.ends) for batch in batches)
        return sum(self._record_counts.values())

    def chunks(self, select: range | None = None) -> Iterator[Bytes]:
        """Yield the text, or that of the consecutive records in `select`, counted from 0.

        Afterwards `records` lists the records that were yielded.
        """
        select = range(sys.maxsize) if select is None else select
        if self.records:
            self.records = Records()
        pieces = self._raw_text(select) if self._inputs.is_text else self._sequence_text(select)
        chunks = _packed(pieces)
        return read_ahead(chunks, _CHUNKS_AHEAD) if self._reads_ahead else chunks

    def _raw_text(self, select: range) -> Iterator[Bytes]:
        removed = self.options.remove.encode()
        for number in range(len(self.paths))[select.start : select.stop]:
            stream, _ = self._inputs.open(number)
            length = 0
            with stream:
                for chunk in _raw_chunks(stream):
                    if removed:
                        kept = bytearray(chunk.data).translate(None, removed)
                        chunk = np.frombuffer(kept, np.uint8)
                    length += len(chunk)
                    yield chunk
            path = self.paths[number]
            name = "stdin" if path == "-" else PurePath(stream.label).name
            self.records.append(name, length, grouping_of(path))

    def _sequence_text(self, select: range) -> Iterator[Bytes]:
        batches = self._selected_batches(select)
        if self.options.reverse_complements:
            batches = with_reverse_complements(batches)
        for symbols, ends, _ in batches:
            yield symbols if self.options.separators or not len(ends) else np.delete(symbols, ends)

    def _selected_batches(self, select: range) -> Iterator[Batch]:
        speller = Speller(self.options)
        finished = 0
        for number in range(len(self.paths) if select else 0):
            count = self._record_counts.get(number)
            if count is not None and finished + count <= select.start:
                finished += count
                continue
            stream, kind = self._inputs.open(number)
            listing = _Listing(self.records, grouping_of(self.paths[number]))
            with stream:
                for batch in read_batches(stream, kind):
                    first, stop = max(select.start - finished, 0), select.stop - finished
                    listing.pass_over(batch.names[: min(first, len(batch.ends))])
                    if first <= len(batch.ends):
                        yield listing.add(speller.spell(batch.part(first, stop), stream.label))
                    finished += len(batch.ends)
                    if finished >= select.stop:
                        return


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
            )
        offset += size
        yield chunk


class _Listing:
    """Adds each record of one input to `records` as it ends."""

    def __init__(self, records: Records, grouping: Grouping) -> None:
        self._records, self._grouping = records, grouping
        self._begun = 0  # symbols of the unfinished record

    def pass_over(self, names: list[bytes]) -> None:
        """Note records that are an earlier shard's, whose genome may go on in this one."""
        self._grouping.stretches(_packed_names(names))

    def add(self, batch: Batch) -> Batch:
        if len(batch.ends):
            lengths = np.diff(batch.ends, prepend=-1 - self._begun) - 1
            self._records.append_packed(_packed_names(batch.names[:-1]), lengths, self._grouping)
            self._begun = -1 - int(batch.ends[-1])
        self._begun += len(batch.symbols)
        return batch


def _packed_names(names: list[bytes]) -> bytes:
    packed = b"\n".join([*names, b""])
    if packed.isascii():
        return packed
    return "".join("_".join(decode_name(name).split()) + "\n" for name in names).encode()


def _packed(pieces: Iterable[Bytes]) -> Iterator[Bytes]:
    """Join small pieces into full chunks, and pass large ones on without a copy."""
    gathered = bytearray()
    for piece in pieces:
        is_large = 2 * len(piece) > streams.CHUNK_SIZE
        if not is_large:
            gathered += piece.data
        if gathered and (is_large or len(gathered) >= streams.CHUNK_SIZE):
            yield np.frombuffer(gathered, np.uint8)
            gathered = bytearray()
        if is_large:
            yield piece
    if gathered:
        yield np.frombuffer(gathered, np.uint8)
