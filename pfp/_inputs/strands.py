"""Follow each record with its other strand: DNA's is DNA, RNA's is RNA, and protein has none.

`mirrored` does the work on any thread, a batch at a time. `StrandJoiner` only puts it in order.
"""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import copy
from pfp._kernels.jit import kernel
from pfp._model.alphabet import AMINO_ACIDS_ONLY, is_rna, refuse_protein, reverse_complement
from pfp._readers.batches import NEWLINE, Batch
from pfp._readers.decoding import decode_name

_SAMPLE = 1 << 16  # symbols
_LEAST_SHARE_IN_PROTEIN = 0.1  # of AMINO_ACIDS_ONLY, which are about a third of real proteins
_STRIDE = 1 << 10
_PARTNERS = reverse_complement(np.arange(256, dtype=np.uint8))[::-1].copy()
_A, _C, _G, _T, _U, _N = b"ACGTUN"


class _Fragment(NamedTuple):
    """The part of a record that lies at a batch's edge."""

    forward: Bytes  # with the newline if the record ends here
    other: Bytes  # as DNA, and always with a newline
    t_and_u: bytes  # those of the two that it holds


class Mirrored(NamedTuple):
    """A batch with its other strands."""

    first: _Fragment | None  # up to the first record's end, if there is one
    whole: Bytes  # the records between, each followed by its other strand
    last: _Fragment
    file_is_rna: bool


def sample_of(batches: Iterator[Batch], label: str) -> tuple[bytes, Iterator[Batch]]:
    """A file's first symbols, which no shard or chunk size changes, and all its batches.

    Protein is refused here, before an option can turn its letters into N.
    """
    sample, seen = b"", []
    while len(sample) < _SAMPLE and (batch := next(batches, None)) is not None:
        seen.append(batch)
        sample += batch.symbols[: _SAMPLE - len(sample)].tobytes().upper()
    amino_acids = sum(sample.count(letter) for letter in AMINO_ACIDS_ONLY if letter in sample)
    if amino_acids > _LEAST_SHARE_IN_PROTEIN * len(sample):
        raise PfpError(
            f"{label}: it is protein, which has no reverse complement; "
            "leave out --reverse-complements"
        )
    return sample, chain(seen, batches)


def mirrored(batch: Batch, label: str, file_is_rna: bool) -> Mirrored:
    """A record without T or U is taken for RNA if its file is."""
    symbols, ends = (np.require(part, requirements=["C", "W"]) for part in batch[:2])
    size = len(symbols)
    other, rare = _other_strand(symbols)
    if any(letter in rare for letter in AMINO_ACIDS_ONLY):
        _refuse_protein(batch, label)

    def fragment(start: int, end: int) -> _Fragment:
        forward = symbols[start : end + 1]
        has_t = _T in forward[:256].tobytes() or _T in forward
        t_and_u = b"T" * has_t + b"U" * (_U in rare and _U in forward)
        return _Fragment(forward, other[size - end : size - start + 1], t_and_u)

    if not len(ends):
        return Mirrored(None, symbols[:0], fragment(0, size), file_is_rna)
    whole = np.empty(2 * (ends[-1] - ends[0]), np.uint8)
    _interleave(symbols, other, ends, whole)
    if file_is_rna or _U in rare:
        _mirror_rna_as_rna(symbols, ends, file_is_rna, whole)
    return Mirrored(fragment(0, ends[0]), whole, fragment(ends[-1] + 1, size), file_is_rna)


class StrandJoiner:
    """Holds the other strand of one record at the most."""

    def __init__(self) -> None:
        self._others: list[Bytes] = []
        self._t_and_u: set[int] = set()

    def pieces(self, batch: Mirrored) -> Iterator[Bytes]:
        """The text that the next batch adds."""
        if batch.first:
            yield self._forward(batch.first)
            rna = is_rna(bytes(self._t_and_u), otherwise=batch.file_is_rna)
            self._t_and_u.clear()
            while self._others:
                other = self._others.pop()
                if rna:
                    other[other == _T] = _U
                yield other
        yield batch.whole
        yield self._forward(batch.last)

    def _forward(self, fragment: _Fragment) -> Bytes:
        # A record's first fragment comes last on its other strand, and so keeps the newline.
        self._others.append(fragment.other[:-1] if self._others else fragment.other)
        self._t_and_u.update(fragment.t_and_u)
        return fragment.forward


def _other_strand(symbols: Bytes) -> tuple[Bytes, bytes]:
    """That of upper-case DNA, followed by a newline, and the letters besides ACGTN that it met."""
    other, rare = np.empty(len(symbols) + 1, np.uint8), np.zeros(256, np.bool_)
    other[-1] = NEWLINE
    _complement(symbols, _PARTNERS, other, rare)
    rare[list(b"ACGTN")] = False
    return other, bytes(np.flatnonzero(rare).tolist())


@kernel
def _complement(symbols: Bytes, partners: Bytes, other: Bytes, met: Ints) -> None:
    """Vector code takes ACGTN. A stride with another letter is looked up, and noted in `met`."""
    for begin in range(0, len(symbols), _STRIDE):
        end, is_plain = min(begin + _STRIDE, len(symbols)), True
        source, target = symbols[begin:end], other[len(symbols) - end : len(symbols) - begin]
        for index in range(len(source)):
            symbol = source[np.uint64(len(source) - 1 - index)]
            is_weak, is_strong = (symbol == _A) | (symbol == _T), (symbol == _C) | (symbol == _G)
            target[np.uint64(index)] = symbol ^ is_weak * (_A ^ _T) ^ is_strong * (_C ^ _G)
            is_plain &= is_weak | is_strong | (symbol == _N)
        for index in range(0 if is_plain else len(source)):
            symbol = source[len(source) - 1 - index]
            target[index], met[symbol] = partners[symbol], True


@kernel
def _interleave(symbols: Bytes, other: Bytes, ends: Ints, whole: Bytes) -> None:
    """Write each record between the first and the last newline, and then its other strand."""
    for record in range(len(ends) - 1):
        before, end = ends[record], ends[record + 1]
        at, length = 2 * (before - ends[0]), end - before
        copy(whole, at, symbols, before + 1, length)
        copy(whole, at + length, other, len(symbols) - end, length)


def _mirror_rna_as_rna(symbols: Bytes, ends: Ints, file_is_rna: bool, whole: Bytes) -> None:
    for before, end in pairwise(ends.tolist()):
        if is_rna(symbols[before + 1 : end].tobytes(), otherwise=file_is_rna):
            other = whole[before + end - 2 * ends[0] : 2 * (end - ends[0])]
            other[other == _T] = _U


def _refuse_protein(batch: Batch, label: str) -> None:
    letters = batch.symbols.tobytes()
    first = min(place for place in map(letters.find, AMINO_ACIDS_ONLY) if place >= 0)
    record = int(np.searchsorted(batch.ends, first))
    name = decode_name(batch.names[record])
    refuse_protein(letters.split(b"\n")[record], f"{label}: record {name!r}")
