"""Our files of a parse: as it was made, and sorted."""

import mmap
from collections.abc import Iterable, Iterator
from itertools import chain
from math import inf
from types import SimpleNamespace
from typing import Any, BinaryIO

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.types import Bytes, Ints, StrPath
from pfp._bwt.build import SortedParse
from pfp._formats.catalog import read_catalog, write_catalog
from pfp._formats.container import BLOCK, Stored, Writer
from pfp._kernels.packed import Packed, packs_well
from pfp._kernels.strings import SLACK
from pfp._kernels.symbols import Symbols
from pfp._model.options import ParseOptions
from pfp._model.runs import Runs
from pfp._parse.model import Dictionary, TwoLevelParse
from pfp._system.memory import MB, Budget

_READING_BYTES = 12 * MB  # a block, as it is stored and decoded


def write_parse(stream: BinaryIO, parse: TwoLevelParse, **metadata: Any) -> None:
    writer = Writer(stream, "parse")
    _write_dictionary(writer, "phrase", parse.phrases)
    writer.add("ranks", parse.ranks)
    _write_dictionary(writer, "group", parse.groups)
    writer.add("sequence", parse.sequence)
    settings = {"w": parse.options.w, "p": parse.options.p, "hash": parse.options.hash}
    writer.finish({**write_catalog(writer, parse.catalog), **settings, **parse.sizes(), **metadata})


def read_options(stored: Stored) -> ParseOptions:
    with stored.decoding():
        return ParseOptions(
            **{key: stored.metadata[key] for key in ("w", "p", "hash")}, stored=True
        )


def read_parse(stored: Stored, budget: Budget) -> TwoLevelParse:
    options = read_options(stored)
    phrases = _read_dictionary(stored, "phrase", np.uint8, options.w, budget, budget.packed_from)
    groups = _read_dictionary(stored, "group", np.uint32, 1, budget)
    _reserve(budget, 4 * (stored.count("sequence") + len(phrases)))
    sequence = stored.array("sequence", np.uint32)
    _require_all_used(stored, groups.array[: groups.size], len(phrases))
    _require_all_used(stored, sequence, len(groups))
    ranks = _read_ranks(stored, len(phrases))
    return TwoLevelParse(phrases, ranks, groups, sequence, options, read_catalog(stored))


class KeptText:
    """The text of a kept parse, as a source."""

    def __init__(self, path: StrPath, budget: Budget) -> None:
        self.parse = read_parse(Stored.read(path, "parse"), budget)
        self.size_hint: int | None = self.parse.catalog.n
        _, self.options, self.records = self.parse.catalog

    def chunks(self) -> Iterator[Bytes]:
        return self.parse.chunks()


def write_sorted(stream: BinaryIO, parse: SortedParse) -> None:
    writer = Writer(stream, "sorted")
    # As they are, so that the emitting jobs of a node map one copy.
    table = chain(parse.phrases.chunks(BLOCK), [np.zeros(SLACK, np.uint8)])
    writer.add_table("phrase_table", table)
    writer.add("phrase_lengths", np.diff(parse.phrases.starts))
    writer.add("ranks", parse.ranks)
    for name, column in zip(Runs._fields, parse.parse_bwt, strict=True):
        writer.add(name, column)
    settings = {"w": parse.phrases.overlap, "samples": len(parse.parse_bwt.first) > 0}
    writer.finish({**write_catalog(writer, parse.catalog), **settings})


def read_sorted(stored: Stored, budget: Budget) -> SortedParse:
    with stored.decoding():
        phrases = _read_dictionary(stored, "phrase", np.uint8, int(stored.metadata["w"]), budget)
    _reserve(budget, 8 * sum(map(stored.count, Runs._fields)))
    counts = (stored.array(name, np.int64) for name in Runs._fields[1:])
    bwt = Runs(stored.array("symbols", np.uint32), *counts)
    _require_all_used(stored, bwt.symbols, len(phrases))
    is_even = len(bwt.lengths) == len(bwt.symbols) and len(bwt.first) == len(bwt.last)
    stored.require(is_even and len(bwt.first) in (0, len(bwt.symbols)), "its columns are uneven")
    stored.require(bwt.lengths.all(), "a run is empty")
    return SortedParse(phrases, _read_ranks(stored, len(phrases)), bwt, read_catalog(stored))


def _write_dictionary(writer: Writer, name: str, dictionary: Dictionary) -> None:
    for symbols in dictionary.chunks(BLOCK):
        writer.add(f"{name}_symbols", symbols)
    writer.add(f"{name}_lengths", np.diff(dictionary.starts))


def _read_dictionary(
    stored: Stored,
    name: str,
    dtype: type[np.integer],
    overlap: int,
    budget: Budget,
    packed_from: float = inf,
) -> Dictionary:
    symbols: Symbols
    budget.reserve_for_kernels()
    if stored.has(f"{name}_table"):
        symbols = _as_if_writable(stored.table(f"{name}_table", dtype))
        size = len(symbols) - SLACK
        _reserve(budget, size)
        symbols[:: mmap.PAGESIZE].max(initial=0)  # so that its pages count from now on
    else:
        size, blocks = stored.count(f"{name}_symbols"), stored.blocks(f"{name}_symbols", dtype)
        if size and size >= packed_from and packs_well(first := next(blocks)):
            symbols = _packed(chain([first], blocks), size, budget)
        else:
            _reserve(budget, size * np.dtype(dtype).itemsize)
            symbols = stored.array(f"{name}_symbols", dtype, spare=SLACK)
    _reserve(budget, 16 * stored.count(f"{name}_lengths"))
    lengths = stored.array(f"{name}_lengths", np.int64)
    dictionary = Dictionary(symbols, offsets_of(lengths), overlap)
    fits = len(lengths) and 0 < overlap < lengths.min() and lengths.max() <= size
    stored.require(fits and dictionary.size == size, f"its {name}s do not fit")
    return dictionary


def _packed(blocks: Iterable[Bytes], size: int, budget: Budget) -> Packed:
    packed, used = Packed.empty(size), 0
    for block in blocks:
        _reserve(budget, (size - used) // 4 + packed.pool_bytes)
        packed, used = packed.extended(used, block), used + len(block)
    return packed


def _reserve(budget: Budget, size: int) -> None:
    budget.reserve(size + _READING_BYTES, "reading the parse", "allow more")


def _as_if_writable(table: Ints) -> Ints:
    """Nothing writes to it, but every kernel would be compiled again for a read-only array."""
    interface = table.__array_interface__ | {"data": (table.ctypes.data, False)}
    return np.asarray(SimpleNamespace(__array_interface__=interface, owner=table))


def _read_ranks(stored: Stored, count: int) -> Ints:
    ranks = stored.array("ranks", np.uint32)
    stored.require(len(ranks) == count, "its ranks are miscounted")
    _require_all_used(stored, ranks, count)
    return ranks


def _require_all_used(stored: Stored, numbers: Ints, count: int) -> None:
    stored.require(len(numbers) and numbers.max() < count, "it names a phrase that it lacks")
    used = np.zeros(count, np.bool_)
    used[numbers] = True
    stored.require(used.all(), "it holds a phrase that never occurs")
