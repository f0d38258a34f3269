"""Checking exported files against the text, in memory that follows the runs.

The stored BWT is walked, and its strings are compared with the text's by length and fingerprint.
What the walk finds is then encoded again and compared with the files, byte for byte.
"""

import gzip
import io
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO, cast

import numpy as np

from pfp._base.arrays import inverse, offsets_of
from pfp._base.errors import PfpError
from pfp._base.types import Bytes, Ints
from pfp._export import fmd, movi, ropebwt3
from pfp._export.thresholds import ALPHABET
from pfp._export.tool import NEWLINE, Streams
from pfp._export.walks import Fingerprints, Walks, walk_strings
from pfp._kernels.intrinsics import equal
from pfp._kernels.jit import inline, kernel
from pfp._model.runs import Runs
from pfp._model.text import Catalog, TextSource
from pfp._system.spill import naming_the_folder

_BLOCK = 1 << 20


def _require(holds: Any, path: str, problem: str) -> None:
    if not holds:
        raise PfpError(f"{path}: {problem}")


class _Comparison(io.BufferedReader):
    """A file that takes what a writer writes only if that is what it holds already."""

    end = 0

    def write(self, data: Any) -> int:
        start, expected = self.tell(), np.frombuffer(data, np.uint8)
        found = np.frombuffer(self.read(len(expected)), np.uint8)
        for place in np.flatnonzero(found != expected[: len(found)])[:1]:
            raise PfpError(f"{self.name}: it does not match the input, at byte {start + place:,}")
        _require(len(found) == len(expected), self.name, "it is cut short")
        self.end = max(self.end, self.tell())
        return len(found)


@contextmanager
def _comparing(stem: str, suffixes: Iterable[str]) -> Iterator[Streams]:
    with ExitStack() as stack:
        files = {end: stack.enter_context(_Comparison(io.FileIO(stem + end))) for end in suffixes}
        yield cast(dict[str, BinaryIO], files)
        for file in files.values():
            _require(file.seek(0, io.SEEK_END) == file.end, file.name, "it goes on after its end")


def _in_blocks(runs: Runs) -> Iterator[Runs]:
    return (runs.slice(at, at + _BLOCK) for at in range(0, len(runs.symbols), _BLOCK))


def _require_runs(runs: Runs, alphabet: bytes, rows: int, path: str) -> None:
    symbols, lengths = runs.symbols, runs.lengths
    are_maximal = lengths.all() and (symbols[1:] != symbols[:-1]).all()
    strays = symbols.tobytes().translate(None, alphabet)
    _require(are_maximal and not strays, path, "its runs are damaged")
    found = int(lengths.sum(dtype=np.float64))  # which no damage can make wrap around
    _require(found == rows, path, f"its BWT has {found:,} rows, but the input's has {rows:,}")


def _require_strings(
    walks: Walks, in_order: Ints, fingerprints: Fingerprints, catalog: Catalog, path: str
) -> None:
    strands = 1 + catalog.options.reverse_complements
    differs = walks.lengths[in_order] != np.repeat(catalog.records.lengths, strands)
    for string in np.flatnonzero(differs | (walks.fingerprints[in_order] != fingerprints.all()))[
        :1
    ]:
        name = catalog.names()[string // strands]
        raise PfpError(f"{path}: its BWT does not hold record {name!r} as the input has it")


def _require_separators(runs: Runs, separator: int, catalog: Catalog, path: str) -> int:
    found = int(runs.lengths[runs.symbols == separator].sum())
    strings = len(catalog.records) * (1 + catalog.options.reverse_complements)
    _require(found == strings, path, f"it has {found:,} strings, but the input has {strings:,}")
    return strings


def check_ropebwt3(source: TextSource, path: str, threads: int) -> list[str]:
    """Check an FMD file and those beside it, and return their names."""
    runs, fingerprints, n = fmd.read_fmd(path), Fingerprints(separator=0), 0
    for chunk in source.chunks():
        fingerprints.add(ropebwt3.codes_of(chunk))
        n += len(chunk)
    catalog = Catalog(n, source.options, source.records)
    _require_runs(runs, bytes(range(fmd.SYMBOLS)), n, path)
    strings = _require_separators(runs, 0, catalog, path)
    shift = ropebwt3.stored_shift(f"{path}.ssa") if Path(f"{path}.ssa").exists() else None
    walks = walk_strings(runs, strings, shift, threads, ends=False)
    _require_strings(walks, inverse(walks.ends, np.int64), fingerprints, catalog, path)

    suffixes = ropebwt3.Ropebwt3(ssa_shift=shift).suffixes()
    with _comparing(path, set(suffixes) - {".len.gz"}) as files:
        fmd.write_fmd(files[""], _in_blocks(runs))
        if shift is not None:
            offsets, walked = np.divmod(walks.spaced, strings)
            samples = ropebwt3.pack_samples(walks.ends[walked], offsets, strings)
            block = ropebwt3.Block(runs.symbols, runs.lengths, walks.ends, samples)
            list(ropebwt3.tap_ssa(files[".ssa"], [block], strings, shift))
    try:
        table = gzip.decompress(Path(f"{path}.len.gz").read_bytes())
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PfpError(f"{path}.len.gz: it is damaged: {error}") from None
    problem = "its names or lengths are not those of the input's records"
    _require(table == ropebwt3.length_table(catalog), f"{path}.len.gz", problem)
    return [path + suffix for suffix in suffixes]


def check_movi(source: TextSource, folder: str, threads: int) -> list[str]:
    """Check the files for Movi in a folder, and return their names."""
    stem = movi.Movi().stem(folder)
    tool = movi.Movi(*(Path(stem + suffix).exists() for suffix in movi.Movi.optional))
    heads = Path(f"{stem}.bwt.heads").read_bytes().translate(bytes.maketrans(b"%\n", b"\n%"))
    runs = Runs(np.frombuffer(heads, np.uint8), _read_numbers(f"{stem}.bwt.len", len(heads)))
    lcps, rows = (_read_numbers(stem + suffix, len(heads)) for suffix in (".thr", ".thr_pos"))
    text, fingerprints = _spooled(source)
    catalog = Catalog(len(text) - 1, source.options, source.records)
    _require_runs(runs, ALPHABET.tobytes(), len(text), f"{stem}.bwt.heads")

    # Runs are cut at the thresholds, so that the walk finds the positions on both sides of those.
    bounds = offsets_of(runs.lengths)
    cuts = np.union1d(bounds, np.minimum(rows, len(text)))
    parts = Runs(runs.symbols[np.searchsorted(bounds, cuts[:-1], "right") - 1], np.diff(cuts))
    first, last = _positions(parts, fingerprints, catalog, f"{stem}.bwt.heads", threads)
    starts = np.searchsorted(cuts, bounds)
    latest, found = np.full(256, -1), np.searchsorted(cuts, rows)
    wrong = _first_wrong(text, parts.symbols, starts, first, last, lcps, found, latest)
    _require(wrong < 0, f"{stem}.thr_pos", f"run {wrong:,} has a wrong threshold here or in .thr")

    with _comparing(stem, [end for end in tool.suffixes() if end not in movi.BY_RUN]) as files:
        ends = range(0, catalog.n, _BLOCK)
        movi.write_reference(files, (text[:-1][at : at + _BLOCK] for at in ends), catalog)
        sampled = runs._replace(first=first[starts[:-1]], last=last[starts[1:] - 1])
        list(movi.tap_samples(files, _in_blocks(sampled)))
    return [stem + suffix for suffix in tool.suffixes()]


def _read_numbers(path: str, count: int) -> Ints:
    data = np.frombuffer(Path(path).read_bytes(), np.uint8)
    _require(len(data) == 5 * count, path, f"it lacks five bytes for each of the {count:,} runs")
    numbers = np.zeros(count, "<i8")
    numbers.view(np.uint8).reshape(-1, 8)[:, :5] = data.reshape(-1, 5)
    return numbers


def _spooled(source: TextSource) -> tuple[Bytes, Fingerprints]:
    """Movi's text with its terminator, mapped from a temporary file."""
    encoding, fingerprints = movi.OthersAsA(), Fingerprints(NEWLINE)
    with naming_the_folder(), TemporaryFile() as file:
        for chunk in map(encoding, source.chunks()):
            fingerprints.add(chunk)
            file.write(chunk.data)
        file.write(b"\0")
        file.flush()
        return np.asarray(np.memmap(file, np.uint8)), fingerprints


def _positions(
    runs: Runs, fingerprints: Fingerprints, catalog: Catalog, path: str, threads: int
) -> tuple[Ints, Ints]:
    """Check the BWT, and return the suffix array at the first and last rows of its runs."""
    count = _require_separators(runs, NEWLINE, catalog, path) + 1
    _require(runs.lengths[runs.symbols == 0].sum() == 1, path, "it has no single terminator")
    walks = walk_strings(runs, count, None, threads, ends=True)
    # In one text, each walk ends where the next begins, and the last is from the final separator.
    in_order = np.zeros(count, np.int64)
    for number in range(1, count):
        in_order[number] = walks.ends[in_order[number - 1]]
    _require(in_order[1:].all(), path, "its BWT is not that of one text")
    _require_strings(walks, in_order[:-1], fingerprints, catalog, path)
    starts = np.empty(count, np.int64)
    starts[in_order] = offsets_of(walks.lengths[in_order] + 1)[:-1]
    for places in (walks.first, walks.last):
        places[:] = starts[places % count] + places // count
    return walks.first, walks.last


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
