"""Reading a BWT in whichever form it was saved."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._formats.container import MAGIC, Stored, open_input
from pfp._formats.run_files import RunWriter
from pfp._model.runs import Runs, maximal, runs_of
from pfp._model.text import Catalog
from pfp._system.progress import progress

_CHUNK = 1 << 20


def stored_bwt(path: StrPath) -> Stored:
    """A run-length BWT or an index as it is, or a plain BWT run-length encoded in memory."""
    with open_input(path) as stream:
        start = stream.read(len(MAGIC))
        if start == MAGIC:
            return Stored.of_stream(start, stream, path, "rle", "index")
        encoded = io.BytesIO()
        writer = RunWriter(encoded, "rle", samples=False)
        rows = 0
        for runs in maximal(_plain_runs(start, stream, path)):
            writer.add(runs)
            rows += int(runs.lengths.sum())
    writer.finish(Catalog.of_raw_text(Path(path).name.removesuffix(".bwt"), rows - 1))
    return Stored(encoded.getvalue(), path)


def _plain_runs(chunk: bytes, stream: BinaryIO, path: StrPath) -> Iterator[Runs]:
    offset, terminators = 0, 0
    with progress(
        "Reading the BWT", Path(path).stat().st_size or None if path != "-" else None
    ) as advance:
        while chunk:
            runs = runs_of(np.frombuffer(chunk, np.uint8))
            terminators += int(runs.lengths[runs.symbols == 0].sum())
            if terminators > 1:
                place = offset + chunk.rindex(0)
                raise PfpError(f"{path}: not a BWT: it has another 0x00 at offset {place}")
            yield runs
            offset += len(chunk)
            advance(len(chunk))
            chunk = stream.read(_CHUNK)
    if not terminators:
        raise PfpError(f"{path}: not a BWT, or cut short: it has no terminator (0x00)")
