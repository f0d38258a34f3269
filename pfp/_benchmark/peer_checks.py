"""Giving a peer the text in the form that it reads, and checking what it made of it."""

import hashlib
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from string import ascii_uppercase

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pfp._base.types import Bytes, Ints
from pfp._benchmark.measure import NoResult
from pfp._benchmark.steps import file_digest
from pfp._benchmark.tables import SKIPPED, WRONG_OUTPUT

_BLOCK = 1 << 22
_NEWLINE = ord("\n")
_SAMPLES, _SAMPLE_LENGTH = 1000, 64
_NOT_ACGT = bytes(byte for byte in range(256) if byte not in b"ACGT")


@dataclass
class Text:
    path: Path
    bwt_sha256: str
    peer_folder: Path  # where the peer's programs are

    @cached_property
    def totals(self) -> Ints:
        counts = (np.bincount(_array(block), minlength=256) for block in _blocks(self.path))
        return sum(counts, np.zeros(256, np.int64))


def without_reserved_bytes(text: Text) -> Path:
    if text.totals[1:3].any():
        raise NoResult(SKIPPED, "it cannot read a text that holds the bytes 0x01 or 0x02")
    return text.path


def as_lines(text: Text) -> Path:
    with text.path.open("r+b") as stream:
        stream.seek(-1, 2)
        if stream.read() != b"\n":
            stream.write(b"\n")
    if np.delete(text.totals, list(f"\n{ascii_uppercase}".encode())).any():
        raise NoResult(SKIPPED, "it reads only sequences, and this text has other symbols")
    return text.path


def as_fasta(text: Text) -> Path:
    fasta = text.path.with_suffix(".fa")
    header = b">s\n"
    with fasta.open("wb") as stream:
        stream.write(header)
        for block in _blocks(as_lines(text)):
            stream.write(block.replace(b"\n", b"\n" + header))
        stream.truncate(stream.tell() - len(header))
    return fasta


def same_bwt(outputs: list[Path], text: Text) -> None:
    if file_digest(outputs[0]) != text.bwt_sha256:
        raise NoResult(WRONG_OUTPUT, "its BWT differs from the baseline's")


def ropebwt3_output(outputs: list[Path], text: Text) -> None:
    """One line over $ACGTN, which is its order. It reads any other letter as N."""
    rank_in_bwt = bytes(b"$ACGTN".find(byte) % 256 for byte in range(256))
    rank_in_text = bytes(b"\nACGT".find(byte) % 6 for byte in range(256))
    heads, lengths = [np.empty(0, np.uint8)], [np.empty(0, np.int64)]
    for block in _blocks(outputs[0]):
        if len(symbols := _array(block.translate(rank_in_bwt, b"\n"))):
            starts = np.flatnonzero(np.r_[True, symbols[1:] != symbols[:-1]])
            heads.append(symbols[starts])
            lengths.append(np.diff(starts, append=len(symbols)))
    _check_runs(np.concatenate(heads), np.concatenate(lengths), text, _array(rank_in_text))


def grlbwt_output(outputs: list[Path], text: Text) -> None:
    """Two 64-bit widths, then each run as a symbol and a length of those many bytes."""
    data = np.fromfile(outputs[0], np.uint8)
    symbol_width, length_width = (int.from_bytes(data[at : at + 8], "little") for at in (0, 8))
    if symbol_width != 1 or not 1 <= length_width <= 8 or len(data[16:]) % (1 + length_width):
        raise NoResult(WRONG_OUTPUT, "its file is not a run-length BWT")
    runs = data[16:].reshape(-1, 1 + length_width)
    lengths = runs[:, 1:] @ 256 ** np.arange(length_width)
    _check_runs(runs[:, 0], lengths, text, np.arange(256, dtype=np.uint8))


def bowtie_output(outputs: list[Path], text: Text) -> None:
    folder = outputs[0].parent
    with (folder / "restored.fa").open("wb") as restored:
        inspect = [str(text.peer_folder / "bowtie-inspect"), "out"]
        status = subprocess.call(inspect, cwd=folder, stdout=restored)
    if status or _acgt_digest(folder / "restored.fa") != _acgt_digest(text.path):
        raise NoResult(WRONG_OUTPUT, "bowtie-inspect does not restore the sequences from its index")


def _check_runs(heads: Bytes, lengths: Ints, text: Text, ranks: Bytes) -> None:
    """Check a multi-string BWT, whose bytes differ from ours, by searching it for the text.

    `heads` are in the peer's own order of symbols, into which `ranks` translates the text.
    """
    totals = np.bincount(heads, lengths, 256).astype(np.int64)
    if (totals != np.bincount(ranks, text.totals, 256)).any():
        raise NoResult(WRONG_OUTPUT, "its BWT does not have the symbols of the text")
    symbols = np.memmap(text.path, mode="r")
    windows = sliding_window_view(symbols, min(_SAMPLE_LENGTH, len(symbols) - 1))
    patterns = windows[np.random.default_rng(0).integers(len(windows), size=_SAMPLES)]
    # Between its knots, the number of a symbol's occurrences before a row is linear.
    knots = np.r_[0, np.cumsum(lengths)]
    before = {
        symbol: np.r_[0, np.cumsum(lengths * (heads == symbol))].astype(float)
        for symbol in np.flatnonzero(totals)
    }
    first_row, knots = np.cumsum(totals) - totals, knots.astype(float)
    ranges = np.tile([0, knots[-1]], (_SAMPLES, 1))
    in_sequence = np.ones(_SAMPLES, bool)
    for column in patterns.T[::-1]:
        in_sequence &= column != _NEWLINE
        for symbol, occurrences in before.items():
            chosen = in_sequence & (ranks[column] == symbol)
            ranges[chosen] = first_row[symbol] + np.interp(ranges[chosen], knots, occurrences)
    if (ranges[:, 0] == ranges[:, 1]).any():
        raise NoResult(WRONG_OUTPUT, "a substring of the text is not found in its BWT")


def _acgt_digest(path: Path) -> bytes:
    digest = hashlib.sha256()
    for block in _blocks(path):
        digest.update(block.translate(None, _NOT_ACGT))
    return digest.digest()


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        yield from iter(partial(stream.read, _BLOCK), b"")


def _array(data: bytes) -> Bytes:
    return np.frombuffer(data, np.uint8)
