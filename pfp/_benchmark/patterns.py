"""Seeded substrings of a text: the queries of the count experiment."""

import re
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pfp._base.errors import PfpError
from pfp._base.types import Bytes
from pfp._benchmark.collection import write_text
from pfp._benchmark.measure import scratch_folder
from pfp._system.output import open_output

_NEWLINE = ord("\n")
_SEQUENCE_LINES = re.compile(rb"[A-Z*\-.\n]*")
_MOST_DRAWS = 100


def write_patterns(collection: Path, output: Path, number: int, length: int, seed: int) -> None:
    """Write them in Pizza&Chili's format, which can hold any byte."""
    with open_output(output) as stream, scratch_folder() as scratch:
        write_text(collection, scratch / "text")
        if (size := (scratch / "text").stat().st_size) < length:
            raise PfpError(f"patterns of length {length} do not fit a genome of {size} symbols")
        patterns = draw_patterns(np.memmap(scratch / "text", mode="r"), number, length, seed)
        stream.write(f"# number={number} length={length} file=text forbidden=\n".encode())
        stream.write(patterns.tobytes())


def draw_patterns(text: Bytes, number: int, length: int, seed: int) -> Bytes:
    """One pattern a row. Where the text is sequences, none spans two of them."""
    is_sequences = _SEQUENCE_LINES.fullmatch(text[: 1 << 20].tobytes())
    windows = sliding_window_view(text, length)
    random = np.random.default_rng(seed)
    patterns = windows[:0]
    for _ in range(_MOST_DRAWS):
        drawn = windows[random.integers(len(windows), size=number)]
        if is_sequences:
            drawn = drawn[(drawn != _NEWLINE).all(axis=1)]
        patterns = np.concatenate([patterns, drawn])
        if len(patterns) >= number:
            return patterns[:number]
    raise PfpError(f"the first genome's sequences are too short for patterns of length {length}")
