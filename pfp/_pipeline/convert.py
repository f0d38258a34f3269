"""Jobs that give a text back, check a result against its source, or describe a file."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, StrPath
from pfp._formats.container import Stored, has_magic
from pfp._formats.plain import expand
from pfp._formats.run_files import RunFile
from pfp._index.files import TABLES, IndexFile, gather_contents, read_bwt
from pfp._index.walks import back_step, whole_text
from pfp._model.text import Records
from pfp._pipeline.build import FromParse, files_of, open_origin
from pfp._pipeline.inputs import Inputs
from pfp._pipeline.settings import Settings
from pfp._system.output import open_output
from pfp._system.progress import progress


def write_text(origin: Inputs | FromParse, output: StrPath, settings: Settings) -> None:
    with open_output(output, files_of(origin)) as stream, open_origin(origin, settings) as source:
        _copy(source.chunks(), stream, source.size_hint)


def invert_bwt(path: StrPath, output: StrPath) -> None:
    with open_output(output, [path]) as stream:
        bwt = read_bwt(path)
        _copy(whole_text(bwt), stream, bwt.catalog.n)


def _copy(chunks: Iterable[Bytes], stream: BinaryIO, size: int | None) -> None:
    with progress("Writing the text", size) as advance:
        for chunk in chunks:
            stream.write(chunk.data)
            advance(len(chunk))


def verify(inputs: Inputs, path: StrPath, settings: Settings) -> int:
    """Prove that a BWT or an index is that of the inputs, and return their length.

    Only one BWT inverts to a given text, so comparing the texts checks every row.
    """
    with open_origin(inputs, settings) as source:
        bwt = read_bwt(path)
        n = bwt.catalog.n
        with progress("Verifying", n) as advance:
            offset = 0
            for given, stored in _side_by_side(source.chunks(), whole_text(bwt)):
                if len(given) != len(stored):
                    longer = "its text" if len(stored) else "the input"
                    raise PfpError(
                        f"{path}: {longer} goes on at offset {offset:,}, and the other ends"
                    )
                for place in np.flatnonzero(given != stored)[:1]:
                    raise PfpError(
                        f"{path}: its text differs from the input at offset {offset + place:,}"
                    )
                offset += len(given)
                advance(len(given))
    if bwt.catalog.options.format == source.options.format == "sequences":
        _require_same_records(path, bwt.catalog.records, source.records)
    if isinstance(bwt, IndexFile):
        _verify_tables(bwt)
    return n


def _side_by_side(left: Iterator[Bytes], right: Iterator[Bytes]) -> Iterator[tuple[Bytes, Bytes]]:
    """Stretches of equal length, and last an uneven pair if one text ends first."""
    nothing = np.empty(0, np.uint8)
    left, right = filter(len, left), filter(len, right)
    ours, theirs = next(left, nothing), next(right, nothing)
    while common := min(len(ours), len(theirs)):
        yield ours[:common], theirs[:common]
        ours = ours[common:] if len(ours) > common else next(left, nothing)
        theirs = theirs[common:] if len(theirs) > common else next(right, nothing)
    yield ours, theirs


def _require_same_records(path: StrPath, stored: Records, given: Records) -> None:
    if stored != given:
        raise PfpError(
            f"{path}: its text is the input's, but its records' names or lengths are not"
        )


def _verify_tables(index: IndexFile) -> None:
    """Its runs and checkpoints are right by now, so make the rest anew from them and compare."""
    if index.has_samples:  # the first version
        for stored, expected in zip(index.blocks(samples=True), back_step(index), strict=True):
            index.stored.require(all(map(np.array_equal, stored, expected)), "a sample is wrong")
    elif index.can_locate or index.is_mapped:
        contents, mapped = index.contents(), index.mapped()
        if index.can_locate:
            distance = index.distance
            made = gather_contents(back_step(index), index.catalog, locate=True, distance=distance)
            contents = contents._replace(samples=made.samples)
        anew = IndexFile.of_contents(contents, index.stored.name)
        for name in filter(anew.stored.has, TABLES):
            is_same = anew.stored.table(name).data == mapped.stored.table(name).data
            index.stored.require(is_same, f"its table of {name} is not that of its BWT")


def describe_file(path: StrPath, *, digest: bool) -> dict[str, Any]:
    """What a file holds; with `digest`, also the SHA-256 of the plain BWT that it stands for."""
    is_plain = not has_magic(path)
    stored = read_bwt(path).stored if is_plain else Stored.read(path)
    facts: dict[str, Any] = {"kind": "bwt"}
    if not is_plain:
        facts = {"kind": stored.kind, "format_version": stored.version, "bytes": len(stored.data)}
        facts |= {key: value for key, value in stored.metadata.items() if key != "blocks"}
        facts["records"] = len(stored.array("record_lengths", np.int64))
    if stored.kind in ("rle", "index", "runs"):
        bwt = IndexFile(stored) if stored.kind == "index" else RunFile(stored)
        counts = enumerate(np.diff(bwt.f_array).tolist())
        facts |= {"n": bwt.catalog.n, "runs": bwt.runs}
        facts["symbols"] = {chr(symbol): count for symbol, count in counts if symbol and count}
        if digest and stored.kind != "runs":
            facts["bwt_sha256"] = _digest(bwt)
    return facts


def _digest(bwt: RunFile) -> str:
    digest = hashlib.sha256()
    for runs in bwt.blocks():
        for chunk in expand(runs):
            digest.update(chunk.data)
    return digest.hexdigest()
