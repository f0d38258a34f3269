"""Pattern files: one pattern a line, any sequence format, or that of Pizza&Chili."""

import logging
import re
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._sources.batches import whole_records
from pfp._sources.decoding import decoded_blocks, decoded_head, line_blocks
from pfp._sources.detect import refuse_impostor, sequence_kind
from pfp._sources.sequences import read_batches
from pfp._sources.streams import Stream

log = logging.getLogger(__name__)

_PIZZA_CHILI = re.compile(rb"# *number=(\d{1,18}) +length=(\d{1,18})")


class PatternBatch(NamedTuple):
    """Pattern i is symbols[offsets[i]:offsets[i + 1]]. No name holds a tab or a line end."""

    names: list[bytes]
    symbols: Bytes
    offsets: Ints


def read_patterns(path: StrPath, batch_size: int, *, trim: bool = False) -> Iterator[PatternBatch]:
    """Yield the patterns in order and in their own case, at most `batch_size` at a time.

    `trim` strips the spaces around a pattern on a line, which only raw text could match.
    """
    found = False
    with Stream(path) as stream:
        for names, symbols, offsets in _read(stream, trim):
            for first in range(0, len(names), batch_size):
                found = True
                bounds = offsets[first : first + batch_size + 1]
                yield PatternBatch(
                    names[first : first + batch_size],
                    symbols[bounds[0] : bounds[-1]],
                    bounds - bounds[0],
                )
    if not found:
        log.warning("%s: it holds no patterns", stream.label)


def _read(stream: Stream, trim: bool) -> Iterator[PatternBatch]:
    head = decoded_head(stream)
    if header := _PIZZA_CHILI.match(head):
        yield from map(_named_as_themselves, _fixed_width(stream, int(header[1]), int(header[2])))
    elif kind := sequence_kind(stream):
        for symbols, ends, names in whole_records(read_batches(stream, kind)):
            offsets = np.concatenate([[0], ends - np.arange(len(ends))])
            yield PatternBatch(names[:-1], np.delete(symbols, ends), offsets)
    elif head:
        refuse_impostor(stream)
        for lines in _lines(stream):
            patterns = filter(None, map(bytes.strip, lines) if trim else lines)
            yield _named_as_themselves(list(patterns))


def _lines(stream: Stream) -> Iterator[list[bytes]]:
    begun: list[bytes] = []
    for block in chain(line_blocks(stream), [b"\n"]):
        begun.append(block)
        if b"\n" in block:
            *lines, tail = b"".join(begun).split(b"\n")
            begun = [tail]
            yield lines


def _fixed_width(stream: Stream, number: int, length: int) -> Iterator[list[bytes]]:
    """After the header line the patterns follow with nothing between, and may hold any byte."""
    promise = f"{stream.label}: its header promises {number:,} patterns of {length:,} symbols"
    if length == 0:
        raise PfpError(f"{promise}, but a pattern cannot be empty")
    blocks = decoded_blocks(stream)
    rest_of_block = next((block.partition(b"\n")[2] for block in blocks if b"\n" in block), None)
    if rest_of_block is None:
        raise PfpError(f"{promise}, but no line feed ends that header")
    pending, missing = b"", number
    for block in chain([rest_of_block], blocks):
        pending += block
        size = min(len(pending) // length, missing) * length
        patterns = [pending[start : start + length] for start in range(0, size, length)]
        pending, missing = pending[size:], missing - len(patterns)
        if not missing and pending.strip():
            raise PfpError(f"{promise}, but more follows them")
        yield patterns
    if missing:
        raise PfpError(f"{promise}, but it is truncated after {number - missing:,}")


def _named_as_themselves(patterns: list[bytes]) -> PatternBatch:
    symbols = bytearray().join(patterns)
    offsets = np.zeros(len(patterns) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, patterns), np.int64, len(patterns)), out=offsets[1:])
    names = patterns
    if any(byte in symbols for byte in b"\t\n\r"):  # they would break the rows of the output
        names = [
            pattern.replace(b"\t", rb"\t").replace(b"\n", rb"\n").replace(b"\r", rb"\r")
            for pattern in patterns
        ]
    return PatternBatch(names, np.frombuffer(symbols, np.uint8), offsets)
