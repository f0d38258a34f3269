"""Jobs that give a text back, check a result against its source, or describe a file."""

import hashlib
import logging
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from pfp._base.cells import as_cell
from pfp._base.types import Bytes, StrPath
from pfp._formats.catalog import read_catalog
from pfp._formats.container import Stored, has_magic
from pfp._formats.plain import expand
from pfp._formats.run_files import RunFile
from pfp._index.files import IndexFile, read_bwt
from pfp._pipeline.build import FromParse, files_of, open_origin
from pfp._pipeline.inputs import Inputs
from pfp._pipeline.settings import Settings
from pfp._system.memory import Budget
from pfp._system.output import open_text_output
from pfp._system.progress import progress
from pfp._verify.texts import check_bwt
from pfp._walks.bwts import whole_text

log = logging.getLogger(__name__)


def write_text(origin: Inputs | FromParse, output: StrPath, settings: Settings) -> None:
    with (
        open_text_output(output, files_of(origin), settings.threads) as stream,
        open_origin(origin, settings) as source,
    ):
        _copy(source.chunks(), stream, source.size_hint)


def invert_bwt(path: StrPath, output: StrPath, threads: int = 1) -> None:
    with open_text_output(output, [path], threads) as stream:
        bwt = read_bwt(path, threads)
        _copy(whole_text(bwt, threads, Budget()), stream, bwt.catalog.n)


def _copy(chunks: Iterable[Bytes], stream: BinaryIO, size: int | None) -> None:
    with progress("Writing the text", size) as advance:
        for chunk in chunks:
            stream.write(chunk.data)
            advance(len(chunk))


def verify(inputs: Inputs, path: StrPath, settings: Settings) -> int:
    """Prove that a BWT or an index is that of the inputs, and return their length."""
    can_reread = all(file != "-" and Path(file).is_file() for file in files_of(inputs))
    open_input, budget = partial(open_origin, inputs, settings), Budget(settings.max_memory)
    return check_bwt(open_input, path, settings.threads, budget, can_reread=can_reread)


def describe_file(path: StrPath, *, digest: bool) -> dict[str, Any]:
    """What a file holds; with `digest`, also the SHA-256 of the plain BWT that it stands for."""
    is_plain = not has_magic(path)
    stored = read_bwt(path).stored if is_plain else Stored.read(path)
    facts: dict[str, Any] = {"kind": "bwt"}
    if not is_plain:
        facts = {"kind": stored.kind, "format_version": stored.version, "bytes": len(stored.data)}
        facts |= {key: value for key, value in stored.metadata.items() if key != "blocks"}
        records = read_catalog(stored).records
        facts |= {"records": len(records), "genomes": len(records.genomes()[0])}
    if stored.kind in ("rle", "index", "runs"):
        bwt = IndexFile(stored) if stored.kind == "index" else RunFile(stored)
        counts = enumerate(np.diff(bwt.f_array).tolist())
        facts |= {"n": bwt.catalog.n, "runs": bwt.runs}
        facts["symbols"] = {chr(symbol): count for symbol, count in counts if symbol and count}
        if digest and stored.kind != "runs":
            facts["bwt_sha256"] = _digest(bwt)
    return facts


def list_genomes(path: StrPath, output: StrPath) -> None:
    """A table of the genomes in one of our files, with their records and their letters."""
    with open_text_output(output, [path]) as stream:
        records = read_catalog(Stored.read(path)).records
        if not records.genomes_recorded:
            log.warning(
                "warning: %s: format version 1 has no genomes, so they are guessed from the "
                "records' names", path,
            )  # fmt: skip
        genomes, places = records.genomes()
        counts, lengths = (
            np.bincount(places, minlength=len(genomes)),
            np.zeros(len(genomes), np.int64),
        )
        np.add.at(lengths, places, np.frombuffer(records.lengths, np.int64))
        stream.write(b"genome\trecords\tlength\n")
        for genome, count, length in zip(genomes, counts.tolist(), lengths.tolist(), strict=True):
            stream.write(f"{as_cell(genome)}\t{count}\t{length}\n".encode())


def _digest(bwt: RunFile) -> str:
    digest = hashlib.sha256()
    for runs in bwt.blocks():
        for chunk in expand(runs):
            digest.update(chunk.data)
    return digest.hexdigest()
