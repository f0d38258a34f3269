"""Checking ropebwt3's files against the input, in memory that follows the runs.

The stored BWT is walked, and its strings are compared with the input's by length and fingerprint.
What the walk finds is then encoded again and compared with the files, byte for byte.
"""

import gzip
import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pfp._base.arrays import inverse, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._export import fmd, ropebwt3
from pfp._export.tool import NEWLINE
from pfp._model.runs import Runs
from pfp._model.text import Catalog, TextSource
from pfp._system.threads import ordered_map
from pfp._verify.exports import (
    comparing,
    cut_runs,
    in_blocks,
    not_as_in_the_input,
    require,
    require_runs,
    require_separators,
)
from pfp._walks.fingerprints import Fingerprint, Hasher
from pfp._walks.lf import move_table
from pfp._walks.survey import Survey, survey
from pfp._walks.visits import RunEdges

# For each of ropebwt3's codes, a letter that sorts as it does. So only N differs from the input.
_LETTERS, _N, _Z = np.frombuffer(b"\nACGTZ", np.uint8), *b"NZ"


def check_ropebwt3(source: TextSource, path: str, threads: int) -> list[str]:
    """Check an FMD file and those beside it, and return their names."""
    runs, hasher = fmd.read_fmd(path), Hasher()
    lengths, fingerprints = _strings_of(source, hasher, threads)
    catalog = Catalog(n := int(lengths.sum()), source.options, source.records)
    require_runs(runs, bytes(range(fmd.SYMBOLS)), n, path)
    strings = require_separators(runs, 0, catalog, path)
    shift = ropebwt3.stored_shift(f"{path}.ssa") if Path(f"{path}.ssa").exists() else None

    def parts() -> Iterator[Runs]:
        return (part for part, _ in _parts(runs, strings, shift))

    lf = move_table(
        parts(), len(runs.symbols) + strings + (0 if shift is None else n >> shift) + 1, n
    )
    edges = (
        None if shift is None else RunEdges(lf, path, threads, strings=strings, base=hasher.base)
    )
    walked = edges.survey if edges else survey(lf, path, threads, strings=strings, base=hasher.base)
    del lf
    differs = (walked.lengths != lengths) | (walked.fingerprints != fingerprints)
    for string in np.flatnonzero(differs)[:1]:
        raise not_as_in_the_input(catalog, string // (1 + source.options.reverse_complements), path)

    suffixes = ropebwt3.Ropebwt3(ssa_shift=shift).suffixes()
    with comparing(path, set(suffixes) - {".len.gz"}) as files:
        fmd.write_fmd(files[""], in_blocks(runs))
        if edges and shift is not None:
            wanted = (numbers for _, numbers in _parts(runs, strings, shift))
            positions = (
                part.first[at] for part, at in zip(edges.sampled(parts()), wanted, strict=True)
            )
            _write_ssa(files[".ssa"], positions, walked, shift)
    try:
        table = gzip.decompress(Path(f"{path}.len.gz").read_bytes())
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PfpError(f"{path}.len.gz: it is damaged: {error}") from None
    problem = "its names or lengths are not those of the input's records"
    require(table == ropebwt3.length_table(catalog), f"{path}.len.gz", problem)
    return [path + suffix for suffix in suffixes]


def _strings_of(source: TextSource, hasher: Hasher, threads: int) -> tuple[Ints, Ints]:
    """The lengths and fingerprints of the input's strings, each with a separator in front."""

    def pieces(chunk: Bytes) -> tuple[Ints, Ints]:
        bounds = np.concatenate(([0], np.flatnonzero(chunk == NEWLINE), [len(chunk)]))
        letters = chunk + (chunk == _N).view(np.uint8) * np.uint8(_Z - _N)
        return np.diff(bounds), hasher.of_strings(letters, bounds[:-1], bounds[1:])

    done, unfinished = [np.empty((2, 0), np.int64)], Fingerprint(1, NEWLINE)
    for found in map(np.array, ordered_map(pieces, source.chunks(), threads)):
        found[:, 0] = hasher.joined([unfinished, Fingerprint(*found[:, 0].tolist())])
        done.append(found[:, :-1])
        unfinished = Fingerprint(*found[:, -1].tolist())
    lengths, fingerprints = np.concatenate(done, axis=1)
    return lengths, fingerprints


def _parts(runs: Runs, strings: int, shift: int | None) -> Iterator[tuple[Runs, Ints]]:
    """Blocks cut before each separator's and each sampled row, and the parts that are sampled."""
    start = 0
    for block in in_blocks(runs):
        end, sampled = start + int(block.lengths.sum()), np.empty(0, np.int64)
        if shift is not None:
            sampled = np.arange(
                strings - (min(strings - start, 0) >> shift << shift), end, 1 << shift
            )
        rows = np.append(np.arange(start, min(end, strings)), sampled)
        parts, bounds = cut_runs(block._replace(symbols=_LETTERS[block.symbols]), start, rows)
        yield parts, np.searchsorted(bounds, sampled)
        start = end


def _write_ssa(stream: BinaryIO, blocks: Iterable[Ints], walked: Survey, shift: int) -> None:
    starts, nothing = offsets_of(walked.lengths), np.empty(0, np.int64)

    def as_block(positions: Ints) -> ropebwt3.Block:
        holders = np.searchsorted(starts, positions, "right") - 1
        samples = ropebwt3.pack_samples(holders, positions - starts[holders], len(walked.lengths))
        return ropebwt3.Block(_LETTERS[:0], nothing, nothing, samples)

    order = ropebwt3.Block(_LETTERS[:0], nothing, inverse(walked.last_rows, np.int64), nothing)
    written = ropebwt3.tap_ssa(
        stream, chain([order], map(as_block, blocks)), len(starts) - 1, shift
    )
    deque(written, maxlen=0)
