"""Pattern files: one pattern a line, a sheet, any sequence format, or that of Pizza&Chili."""

import logging
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import joined
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._patterns.cleaning import clean_pattern
from pfp._patterns.pattern_sheets import find_layout, sheet_patterns
from pfp._patterns.tables import mended_lines
from pfp._readers.batches import Batch, whole_records
from pfp._readers.decoding import decoded_blocks, decoded_head, line_blocks
from pfp._readers.detect import Kind, is_named_like_sequences, refuse_impostor, sequence_kind
from pfp._readers.sequences import SEQUENCE_SYMBOLS, read_batches
from pfp._readers.streams import HEAD_SIZE, Stream

log = logging.getLogger(__name__)

LONGEST_PATTERN = 1 << 30  # symbols: four times the longest human chromosome

_PIZZA_CHILI = re.compile(rb"# *number=(\d{1,18}) +length=(\d{1,18})")
_NAME_AND_REST = re.compile(rb"\s*(\S+?):?\s+(.+)")
_GATHERED_SYMBOLS = 1 << 20
_LINES_AT_ONCE = 4096  # as Python objects, a block's short lines take many times its size


class PatternBatch(NamedTuple):
    """Pattern i is symbols[offsets[i]:offsets[i + 1]]. No name holds a tab or a line end."""

    names: list[bytes]
    symbols: Bytes
    offsets: Ints


def read_patterns(
    path: StrPath,
    batch_size: int,
    *,
    sequences: bool = False,
    batch_symbols: int = 1 << 22,
    own_names: bool = False,
) -> Iterator[PatternBatch]:
    """Yield the patterns in order and in their own case.

    A batch has at most `batch_size` patterns, and more than `batch_symbols` symbols only if it is
    one pattern. Patterns for an index of `sequences` are cleaned, and may come in a sheet. For raw
    text they are taken byte for byte. A pattern without a name is its own name, or with
    `own_names` has an empty one.
    """
    found = False
    with Stream(path) as stream:
        for batch in _read(stream, sequences):
            names, symbols, offsets = batch if own_names else _all_named(batch)
            first = 0
            while first < len(names):
                fitting = int(np.searchsorted(offsets, offsets[first] + batch_symbols, "right")) - 1
                stop = min(max(fitting, first + 1), first + batch_size)
                bounds = offsets[first : stop + 1]
                yield PatternBatch(
                    names[first:stop], symbols[bounds[0] : bounds[-1]], bounds - bounds[0]
                )
                found, first = True, stop
    if not found:
        log.warning("%s: it holds no patterns", stream.label)


def _read(stream: Stream, sequences: bool) -> Iterator[PatternBatch]:
    head = decoded_head(stream)
    if header := _PIZZA_CHILI.match(head):
        yield from map(_unnamed, _fixed_width(stream, int(header[1]), int(header[2])))
    elif kind := _kind_of_records(stream):
        for batch in whole_records(_within_limit(read_batches(stream, kind), stream.label)):
            patterns = _of_records(batch)
            yield _cleaned(patterns) if sequences else patterns
    elif head:
        refuse_impostor(stream)
        if sequences:
            yield from _typed_sequences(stream, head)
        else:
            yield from (_unnamed(list(filter(None, lines))) for lines in _lines(stream))


def _kind_of_records(stream: Stream) -> Kind | None:
    """A sheet's row with the two primers of a gene called S looks like a segment of GFA."""
    kind = sequence_kind(stream)
    return None if kind is Kind.GFA and not is_named_like_sequences(stream.label) else kind


def _within_limit(batches: Iterable[Batch], label: str) -> Iterator[Batch]:
    begun = 0
    for batch in batches:
        lengths = np.diff(batch.ends, prepend=-1 - begun, append=len(batch.symbols)) - 1
        _check_length(lengths.max(), label)
        begun = lengths[-1]
        yield batch


def _check_length(length: int, label: str) -> None:
    if length > LONGEST_PATTERN:
        raise PfpError(f"{label}: a pattern is longer than the limit, {LONGEST_PATTERN:,} symbols")


def _of_records(batch: Batch) -> PatternBatch:
    """Drop the newlines in place, since the first record may be a chromosome."""
    symbols, ends, names = batch
    offsets = np.concatenate([[0], ends - np.arange(len(ends))])
    rest = symbols[ends[0] :].tobytes().replace(b"\n", b"")
    symbols[ends[0] : offsets[-1]] = np.frombuffer(rest, np.uint8)
    return PatternBatch(names[:-1], symbols[: offsets[-1]], offsets)


def _cleaned(batch: PatternBatch) -> PatternBatch:
    names, symbols, offsets = batch
    if symbols.min(initial=ord("A")) >= ord("A") and symbols.max(initial=0) <= ord("z"):
        return batch
    spans = pairwise(offsets.tolist())
    return _batch(names, [clean_pattern(symbols[start:end].tobytes()) for start, end in spans])


def _typed_sequences(stream: Stream, head: bytes) -> Iterator[PatternBatch]:
    if 0 in head:
        raise PfpError(f"{stream.label}: it is binary, not a file of patterns")
    first_lines = head.split(b"\n")[: -1 if len(stream.head) == HEAD_SIZE else None]
    if layout := find_layout(list(_as_text(first_lines, None)), stream.label):
        rows = _as_text(chain.from_iterable(_lines(stream)), stream.label)
        yield from _gathered(sheet_patterns(rows, layout, stream.label))
        return
    for lines in _lines(stream):
        patterns = list(filter(None, lines))
        if all(map(bytes.isalpha, patterns)):
            yield _unnamed(patterns)
        else:
            yield from _gathered(filter(None, map(_typed_line, patterns)))


def _typed_line(line: bytes) -> tuple[bytes, bytes] | None:
    """The name and the sequence, unless it is blank or a comment."""
    pattern = clean_pattern(line)
    if not pattern or pattern.startswith(b"#"):
        return None
    if pattern.translate(None, SEQUENCE_SYMBOLS) and (named := _NAME_AND_REST.fullmatch(line)):
        rest = clean_pattern(named[2])
        if rest.isalpha():
            return named[1], rest
    return b"", pattern


def _as_text(lines: Iterable[bytes], label: str | None) -> Iterator[str]:
    return mended_lines((line.decode(errors="surrogateescape") + "\n" for line in lines), label)


def _gathered(named: Iterable[tuple[bytes, bytes]]) -> Iterator[PatternBatch]:
    names, patterns, size = [], [], 0
    for name, pattern in named:
        names.append(name)
        patterns.append(pattern)
        if (size := size + len(pattern)) >= _GATHERED_SYMBOLS:
            yield _batch(names, patterns)
            names, patterns, size = [], [], 0
    yield _batch(names, patterns)


def _lines(stream: Stream) -> Iterator[list[bytes]]:
    begun = bytearray()
    size = 64 * _LINES_AT_ONCE
    pieces = (
        block[at : at + size] for block in line_blocks(stream) for at in range(0, len(block), size)
    )
    for block in chain(pieces, [b"\n"]):
        lines = block.split(b"\n")
        _check_length(max(len(begun) + len(lines[0]), *map(len, lines)), stream.label)
        begun += lines[0]
        if len(lines) > 1:
            lines[0], begun = bytes(begun), bytearray(lines.pop())
            yield lines


def _fixed_width(stream: Stream, number: int, length: int) -> Iterator[list[bytes]]:
    """After the header line the patterns follow with nothing between, and may hold any byte."""
    promise = f"{stream.label}: its header promises {number:,} patterns of {length:,} symbols"
    if length == 0:
        raise PfpError(f"{promise}, but a pattern cannot be empty")
    _check_length(length, stream.label)
    blocks = decoded_blocks(stream)
    rest_of_block = next((block.partition(b"\n")[2] for block in blocks if b"\n" in block), None)
    if rest_of_block is None:
        raise PfpError(f"{promise}, but no line feed ends that header")
    pending, missing = bytearray(), number
    for block in chain([rest_of_block], blocks):
        pending += block
        size = min(len(pending) // length, missing) * length
        whole = bytes(pending[:size])
        del pending[:size]
        missing -= size // length
        if not missing and pending.strip():
            raise PfpError(f"{promise}, but more follows them")
        starts = range(0, size, length)
        for first in range(0, len(starts), _LINES_AT_ONCE):
            yield [whole[start : start + length] for start in starts[first:][:_LINES_AT_ONCE]]
    if missing:
        raise PfpError(f"{promise}, but it is truncated after {number - missing:,}")


def _all_named(batch: PatternBatch) -> PatternBatch:
    if all(batch.names):
        return batch
    letters, spans = batch.symbols.tobytes(), pairwise(batch.offsets.tolist())
    names = [
        name or letters[start:end] for name, (start, end) in zip(batch.names, spans, strict=True)
    ]
    if any(byte in letters for byte in b"\t\n\r"):  # they would break the rows of the output
        names = [
            name.replace(b"\t", rb"\t").replace(b"\n", rb"\n").replace(b"\r", rb"\r")
            for name in names
        ]
    return batch._replace(names=names)


def _unnamed(patterns: list[bytes]) -> PatternBatch:
    return _batch([b""] * len(patterns), patterns)


def _batch(names: list[bytes], patterns: list[bytes]) -> PatternBatch:
    return PatternBatch(names, *joined(patterns))
