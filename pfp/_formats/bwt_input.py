"""Reading a BWT in whichever form it was saved."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._formats.container import MAGIC, Stored, open_input
from pfp._formats.plain import runs_in
from pfp._formats.run_files import RunWriter
from pfp._model.runs import Runs, maximal
from pfp._model.text import Catalog
from pfp._system.memory import MB, Budget
from pfp._system.progress import progress
from pfp._system.threads import ordered_map

_CHUNK = 1 << 18  # its runs take less than the allocator maps afresh
_STEP_BYTES = 16 * MB  # for the blocks that are being encoded
_MOST_THREADS = 2  # more would only wait for the reading


def stored_bwt(path: StrPath, threads: int = 1, budget: Budget | None = None) -> Stored:
    """A run-length BWT or an index as it is, or a plain BWT run-length encoded in memory."""
    with open_input(path) as stream:
        start = stream.read(len(MAGIC))
        if start == MAGIC:
            return Stored.of_stream(start, stream, path, "rle", "index")
        encoded, threads = io.BytesIO(), min(threads, _MOST_THREADS)
        writer = RunWriter(encoded, "rle", samples=False, threads=threads)
        blocks = maximal(_plain_runs(start, stream, path, threads))
        writer.write(_within(budget, blocks) if budget else blocks)
    rows = int(writer.tally.rows.sum())
    writer.finish(Catalog.of_raw_text(Path(path).name.removesuffix(".bwt"), rows - 1))
    return Stored(encoded.getvalue(), path)


def _within(budget: Budget, blocks: Iterator[Runs]) -> Iterator[Runs]:
    for runs in blocks:
        budget.reserve(_STEP_BYTES, "the BWT's runs", "allow more")
        yield runs


def _plain_runs(start: bytes, stream: BinaryIO, path: StrPath, threads: int) -> Iterator[Runs]:
    chunks = filter(None, chain([start], iter(partial(stream.read, _CHUNK), b"")))
    size = Path(path).stat().st_size or None if path != "-" else None
    offset, terminators = 0, 0
    with progress("Reading the BWT", size) as advance:
        for runs, length in ordered_map(_runs_and_length, chunks, threads):
            if len(zeros := np.flatnonzero(runs.symbols == 0)):
                terminators += int(runs.lengths[zeros].sum())
                if terminators > 1:
                    place = offset + int(runs.lengths[: zeros[-1] + 1].sum()) - 1
                    raise PfpError(f"{path}: not a BWT: it has another 0x00 at offset {place}")
            yield runs
            offset += length
            advance(length)
    if not terminators:
        raise PfpError(f"{path}: not a BWT, or cut short: it has no terminator (0x00)")


def _runs_and_length(chunk: bytes) -> tuple[Runs, int]:
    return runs_in(np.frombuffer(chunk, np.uint8)), len(chunk)
