"""Follow each record with its other strand: DNA's is DNA, RNA's is RNA, and protein has none."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes
from pfp._model.alphabet import AMINO_ACIDS_ONLY, is_rna, refuse_protein, reverse_complement
from pfp._readers.batches import Batch
from pfp._readers.decoding import decode_name

_SAMPLE = 1 << 16  # symbols
_LEAST_SHARE_IN_PROTEIN = 0.1  # of AMINO_ACIDS_ONLY, which are about a third of real proteins


def sample_of(batches: Iterator[Batch], label: str) -> tuple[bytes, Iterator[Batch]]:
    """A file's first symbols, which no shard or chunk size changes, and all its batches.

    Protein is refused here, before an option can turn its letters into N.
    """
    sample, seen = b"", []
    while len(sample) < _SAMPLE and (batch := next(batches, None)) is not None:
        seen.append(batch)
        sample += batch.symbols[: _SAMPLE - len(sample)].tobytes().upper()
    if sum(map(sample.count, AMINO_ACIDS_ONLY)) > _LEAST_SHARE_IN_PROTEIN * len(sample):
        raise PfpError(
            f"{label}: it is protein, which has no reverse complement; "
            "leave out --reverse-complements"
        )
    return sample, chain(seen, batches)


def with_reverse_complements(
    batches: Iterable[Batch], label: str, file_is_rna: bool
) -> Iterator[Batch]:
    """Holds one copy of one record at the most. A record without T or U is taken like its file."""
    begun: list[bytes] = []
    for batch in batches:
        _refuse_protein(batch, label)
        finished = len(batch.ends)
        if finished and begun:
            first = batch.part(0, 1)
            begun.append(first.symbols[:-1].tobytes())
            yield first
            present = bytes(base for base in b"TU" if any(base in piece for piece in begun))
            rna = is_rna(present, otherwise=file_is_rna)
            while begun:
                yield Batch(_other_strand(begun.pop(), rna), batch.ends[:0], [b""])
            yield Batch.of(b"\n", first.names)
            batch = batch.part(1, finished + 1)
            finished -= 1
        if finished:
            yield _both_strands(batch.part(0, finished), file_is_rna)
        rest = batch.part(finished, finished + 1)
        if len(rest.symbols):
            begun.append(rest.symbols.tobytes())
            yield rest


def _refuse_protein(batch: Batch, label: str) -> None:
    letters = batch.symbols.tobytes()
    if places := [place for place in map(letters.find, AMINO_ACIDS_ONLY) if place >= 0]:
        record = int(np.searchsorted(batch.ends, min(places)))
        name = decode_name(batch.names[record])
        refuse_protein(letters.split(b"\n")[record], f"{label}: record {name!r}")


def _both_strands(whole: Batch, file_is_rna: bool) -> Batch:
    letters = whole.symbols[:-1].tobytes()
    forward = letters.split(b"\n")
    other = _other_strand(letters, rna=False).tobytes().split(b"\n")[::-1]
    if file_is_rna or b"U" in letters:
        other = [
            strand.replace(b"T", b"U") if is_rna(record, otherwise=file_is_rna) else strand
            for record, strand in zip(forward, other, strict=True)
        ]
    lines = [b""] * (2 * len(forward) + 1)
    lines[:-1:2], lines[1::2] = forward, other
    names = [name for name in whole.names[:-1] for _strand in "+-"]
    return Batch.of(b"\n".join(lines), [*names, b""])


def _other_strand(letters: bytes, rna: bool) -> Bytes:
    return reverse_complement(np.frombuffer(letters, np.uint8), rna=rna)
