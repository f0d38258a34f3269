"""What memory and time to ask a cluster for. The figures err high, and double on each retry."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from math import ceil, sqrt
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._formats.container import Stored, has_magic
from pfp._model.text import TextOptions
from pfp._readers.detect import Kind, archive_kind, sequence_kind
from pfp._readers.streams import Stream
from pfp._system.memory import Budget
from pfp._workflow.files import vcf_samples
from pfp._workflow.json_files import read_json

_IDLE_BYTES = 1e9  # with the compiler, and the two Snakemake processes inside a Slurm job
_IDLE_SECONDS = 300  # enough to compile the kernels on a node that has not done so
_COMPRESSION_RATIO = 4
_SURVEY_P = 100
_PACKING = {"parse", "build", "merge", "sort"}  # the work that packs a large dictionary
_PACKED_SHARE = 1 / 3  # of the memory, with the phrases' own, which packing does not shrink


class Shape(NamedTuple):
    """The two sizes that decide the cost of a text. The dictionary is that of p = 100."""

    symbols: float = 0
    dictionary_bytes: float = 0

    @classmethod
    def read(cls, collection: str) -> "Shape":
        description = read_json(collection)
        return cls(description["symbols"], description["dictionary_bytes"])

    def share(self, count: int) -> "Shape":
        return Shape(self.symbols / count, self.dictionary_bytes)


class Need(NamedTuple):
    """What a job needs on top of an idle process."""

    memory_bytes: float = 0
    seconds: float = 0

    def mem_mb(self, attempt: int) -> int:
        return ceil((_IDLE_BYTES + self.memory_bytes) / 1e6) * 2 ** (attempt - 1)

    def minutes(self, attempt: int, repeats: int = 1) -> int:
        return ceil((_IDLE_SECONDS + self.seconds * repeats) / 60) * 2 ** (attempt - 1)


class _Cost(NamedTuple):
    bytes_per_dictionary_byte: float
    bytes_per_phrase: float
    ns_per_dictionary_byte: float
    ns_per_symbol: float


# A BWT has at most about one run a dictionary byte, so what follows the runs is counted there.
_COSTS = {
    "stream": _Cost(0, 0, 0, 30),
    "parse": _Cost(4, 4, 100, 20),
    "build": _Cost(7, 4, 600, 20),
    "export": _Cost(12, 6, 2000, 40),
    "verify export": _Cost(130, 0, 400, 100),  # Movi's; ropebwt3's takes a third of the memory
    "search": _Cost(6, 0, 200, 10),
    "walk": _Cost(10, 0, 600, 60),  # an index is mapped, and then its copy too
}

# Bytes of memory and nanoseconds for each byte of input, which but for `emit` is compressed.
FILE_COSTS = {
    "checksum": (0, 20),
    "merge": (18, 500),
    "sort": (24, 800),
    "emit": (5, 1000),
    "export part": (40, 6000),
    "gather": (3, 1000),
}


def need(work: str, shape: Shape, p: int = _SURVEY_P) -> Need:
    """The need of one kind of work, a key of _COSTS, on a text parsed with modulus p."""
    cost = _COSTS[work]
    # Each difference between genomes adds a phrase to the dictionary, and phrases grow with p.
    dictionary = min(shape.dictionary_bytes * max(1, p / _SURVEY_P), 2 * shape.symbols)
    # Short phrases take more memory than their symbols do, packed or not.
    held = _held_bytes(work, dictionary) if p >= _SURVEY_P else dictionary
    return Need(
        cost.bytes_per_dictionary_byte * held + cost.bytes_per_phrase * shape.symbols / p,
        (cost.ns_per_dictionary_byte * dictionary + cost.ns_per_symbol * shape.symbols) / 1e9,
    )


def file_need(work: str, paths: Sequence[str]) -> Need:
    """The need of a key of FILE_COSTS, which follows the size of the files that it reads."""
    size = sum(Path(path).stat().st_size for path in paths)
    memory, nanoseconds = FILE_COSTS[work]
    return Need(memory * _held_bytes(work, size), nanoseconds * size / 1e9)


def compile_need(threads: int) -> Need:
    """Each thread is a process with a compiler of its own."""
    return Need(400e6 * threads)


def search_need(index: str, queries: Sequence[str]) -> Need:
    """An hour at least, since a few short patterns with many mismatches can take that long."""
    symbols = sum(map(_symbols_in, queries))
    return Need(4 * Path(index).stat().st_size + 500e6, 3600 + symbols * 1e-6)


def _held_bytes(work: str, size: float) -> float:
    packed = max(0, size - Budget.always_packed_from) if work in _PACKING else 0
    return size - packed * (1 - _PACKED_SHARE)


def download_need(rows: str | None) -> Need:
    """Sizes are unknown beforehand: two hours for a file, ten seconds for a row of a sheet."""
    if rows is None:
        return Need(seconds=7200)
    first, last = map(int, rows.rpartition(".")[2].split("-"))
    return Need(seconds=10 * (last - first + 1))


def guess_genomes(paths: Sequence[str], options: TextOptions) -> Shape:
    """Files of related genomes. In the paper, 1,000 or more add an eighth to the dictionary."""
    symbols = sum(map(_symbols_in, paths)) * (1 + options.reverse_complements)
    return Shape(symbols, min(symbols, 300e6 + symbols / 7))


def guess_haplotypes(reference: str, vcf: str, count: int, options: TextOptions) -> Shape:
    """`count` haplotypes, or two for each sample if it is 0."""
    length = _symbols_in(reference) * (1 + options.reverse_complements)
    count = count or 2 * max(1, len(vcf_samples(vcf)))
    return Shape(length * count, length * (1.1 + sqrt(count) / 10))


def _symbols_in(path: str) -> int:
    size = Path(path).stat().st_size
    with suppress(PfpError), Stream(path) as stream:  # what cannot be read is for the job to say
        if has_magic(path):
            return _stored_symbols(path)
        is_compact = archive_kind(stream) is Kind.ZIP or sequence_kind(stream) is Kind.TWO_BIT
        size *= _COMPRESSION_RATIO if stream.compression or is_compact else 1
    return size


@cache
def _stored_symbols(path: str) -> int:
    """An index may stand for a thousand times its own size."""
    return Stored.read(path, "index", "rle").metadata["n"]
