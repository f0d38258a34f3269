"""Checking Movi's files against the input, in memory that follows the runs.

The stored BWT is walked, which gives its fingerprint and the suffix array around each threshold.
The thresholds are then compared with the text itself, which waits in a temporary file.
"""

from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints
from pfp._export import movi
from pfp._export.thresholds import ALPHABET
from pfp._export.tool import NEWLINE
from pfp._kernels.intrinsics import equal
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs, concatenate
from pfp._model.text import Catalog, TextSource
from pfp._system.spill import naming_the_folder
from pfp._verify.exports import (
    comparing,
    cut_runs,
    in_blocks,
    not_as_in_the_input,
    require,
    require_runs,
    require_separators,
)
from pfp._verify.texts import TERMINATOR, first_difference
from pfp._walks.fingerprints import Hasher
from pfp._walks.inversion import invert
from pfp._walks.lf import move_table
from pfp._walks.visits import RunEdges

_BLOCK = 1 << 20


def check_movi(source: TextSource, folder: str, threads: int) -> list[str]:
    """Check the files for Movi in a folder, and return their names."""
    stem = movi.Movi().stem(folder)
    tool = movi.Movi(*(Path(stem + suffix).exists() for suffix in movi.Movi.optional))
    heads = Path(f"{stem}.bwt.heads").read_bytes().translate(bytes.maketrans(b"%\n", b"\n%"))
    runs = Runs(np.frombuffer(heads, np.uint8), _read_numbers(f"{stem}.bwt.len", len(heads)))
    lcps, rows = (_read_numbers(stem + suffix, len(heads)) for suffix in (".thr", ".thr_pos"))
    text = _spooled(source)
    catalog = Catalog(len(text) - 1, source.options, source.records)
    require_runs(runs, ALPHABET.tobytes(), len(text), f"{stem}.bwt.heads")

    # Runs are cut at the thresholds, so that the walk finds the positions on both sides of those.
    parts, cuts = cut_runs(runs, 0, np.unique(np.minimum(rows, len(text))))
    first, last = _positions(parts, text, catalog, f"{stem}.bwt.heads", threads)
    starts = np.searchsorted(cuts, offsets_of(runs.lengths))
    latest, found = np.full(256, -1), np.searchsorted(cuts, rows)
    wrong = _first_wrong(text, parts.symbols, starts, first, last, lcps, found, latest)
    require(wrong < 0, f"{stem}.thr_pos", f"run {wrong:,} has a wrong threshold here or in .thr")

    # Version 0.1.0 wrote no colours, and a user may take them away to get one for each contig.
    has_colours = any(Path(stem + suffix).exists() for suffix in movi.COLOURS)
    suffixes = [end for end in tool.suffixes() if has_colours or end not in movi.COLOURS]
    with comparing(stem, [end for end in suffixes if end not in movi.BY_RUN]) as files:
        ends = range(0, catalog.n, _BLOCK)
        movi.write_reference(files, (text[:-1][at : at + _BLOCK] for at in ends), catalog)
        sampled = runs._replace(first=first[starts[:-1]], last=last[starts[1:] - 1])
        list(movi.tap_samples(files, in_blocks(sampled)))
    return [stem + suffix for suffix in suffixes]


def _read_numbers(path: str, count: int) -> Ints:
    data = np.frombuffer(Path(path).read_bytes(), np.uint8)
    require(len(data) == 5 * count, path, f"it lacks five bytes for each of the {count:,} runs")
    numbers = np.zeros(count, "<i8")
    numbers.view(np.uint8).reshape(-1, 8)[:, :5] = data.reshape(-1, 5)
    return numbers


def _spooled(source: TextSource) -> Bytes:
    """Movi's text with its terminator, mapped from a temporary file."""
    with naming_the_folder(), TemporaryFile() as file:
        file.writelines(chunk.data for chunk in map(movi.OthersAsA(), source.chunks()))
        file.write(b"\0")
        file.flush()
        return np.asarray(np.memmap(file, np.uint8))


def _positions(
    runs: Runs, text: Bytes, catalog: Catalog, path: str, threads: int
) -> tuple[Ints, Ints]:
    """Check the BWT, and return the suffix array at the first and last rows of its runs."""
    require_separators(runs, NEWLINE, catalog, path)
    require(runs.lengths[runs.symbols == 0].sum() == 1, path, "it has no single terminator")
    hasher, lf = Hasher(), move_table([runs], len(runs.symbols), len(text))
    chunks = [text[:-1][at : at + _BLOCK] for at in range(0, catalog.n, _BLOCK)]
    edges = RunEdges(lf, path, threads, base=hasher.base)
    given = hasher.joined([TERMINATOR, hasher.of_text(chunks, threads)])
    if edges.survey.fingerprints[0] != given.value:
        offset, _ = first_difference(chunks, invert(lf, path, threads)) or (0, 0)
        record = int(np.searchsorted(catalog.record_offsets(), offset, "right")) - 1
        raise not_as_in_the_input(catalog, record, path)
    return concatenate(edges.sampled(in_blocks(runs)))[2:]


@inline
def _share(text: Bytes, left: int, right: int, length: int) -> bool:
    fits = max(left, right) + length < len(text)
    return left == right or (fits and equal(text, left, text, right, length))


@kernel
def _first_wrong(
    text: Bytes,
    symbols: Bytes,
    starts: Ints,
    first: Ints,
    last: Ints,
    lcps: Ints,
    thresholds: Ints,
    latest: Ints,
) -> int:
    """The first run whose threshold is not as defined, or -1. Rows are given as parts of runs."""
    for run, lcp in enumerate(lcps):
        below, part = starts[run], thresholds[run]
        above, latest[symbols[below]] = latest[symbols[below]], starts[run + 1] - 1
        if above < 0:
            if lcp or part:
                return run
        elif not (
            above < part <= below
            and _share(text, last[above], last[part - 1], lcp + 1)
            and _share(text, last[part - 1], first[part], lcp)
            and text[last[part - 1] + lcp] != text[first[part] + lcp]
            and _share(text, first[part], first[below], lcp)
        ):
            return run
    return -1
