"""The Python API for searching."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, BinaryIO, Literal, NamedTuple, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from pfp._api.alignments import Alignments
from pfp._api.messages import in_python, python_errors
from pfp._api.sites import SiteSearches
from pfp._base.arrays import joined
from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints, StrPath
from pfp._index.files import IndexFile, write_index
from pfp._model.options import ParseOptions, positive
from pfp._model.text import Records, TextOptions
from pfp._patterns.values import LabelledPatterns, labelled_patterns
from pfp._pipeline.build import build
from pfp._pipeline.inputs import Inputs
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, Sinks
from pfp._queries.cautions import Cautions
from pfp._search.hits import Found, Places, empty_places
from pfp._search.mems import MEM
from pfp._search.searcher import Searcher
from pfp._system.output import open_output
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

Pattern = str | bytes
Result = TypeVar("Result")
_BATCH = 4096
_DEFAULTS = TextOptions()


class _HitContext(NamedTuple):
    """What the numbers in `Hits` refer to."""

    records: Records
    names: list[str]
    labels: list[Any]
    lengths: Ints  # of the patterns


class Hits(Places):
    """Where patterns occur: four arrays with an entry a hit, by pattern and along the text.

    Attributes:
        pattern: its place among the patterns.
        record: its place in `Index.names`.
        start: from 0, on the forward strand.
        reverse: whether it is on the reverse strand.
    """

    _context: _HitContext | None = None

    @property
    def size(self) -> int:
        """The number of hits. `len` counts the four arrays."""
        return len(self.start)

    def __bool__(self) -> bool:
        return self.size > 0

    def columns(self) -> dict[str, NDArray[Any]]:
        """The arrays as `pandas.DataFrame` takes them, and four more.

        These are the record's `name` and `genome`, the hit's `end`, and the pattern's `label`: its
        key in a dict or Series, its name if it is a SeqRecord, or else the pattern itself.
        """
        if (context := self._context) is None:
            return self._asdict()
        genomes, of_record = context.records.genomes()
        return self._asdict() | {
            "name": _objects(context.names)[self.record],
            "genome": _objects(genomes)[of_record[self.record]],
            "end": self.start + context.lengths[self.pattern],
            "label": _objects(context.labels)[self.pattern],
        }


class Index(SiteSearches, Alignments):
    """A run-length FM-index, and with `locate=True` an r-index. Get one from `build` or `load`."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher

    @classmethod
    @python_errors()
    def build(
        cls,
        inputs: Inputs,
        *,
        locate: bool = False,
        sample_distance: int | None = None,
        w: int = 10,
        p: int | Literal["auto"] = 100,
        text: TextOptions = _DEFAULTS,
        threads: int = 1,
        max_memory: int | str | None = None,
    ) -> "Index":
        """Index the inputs. The other arguments are those of `write_bwt`.

        `sample_distance` implies `locate`. 1 keeps all samples; more is smaller and slower.
        """
        settings = Settings(
            text=text, parse=ParseOptions(w=w, p=p), threads=threads, max_memory=max_memory
        )
        outputs = Outputs(form="index", locate=locate, sample_distance=sample_distance)

        def write(stream: BinaryIO) -> None:
            build(inputs, Sinks(outputs, {"bwt": stream}), settings, Stats())

        return cls(Searcher(IndexFile.written_by(write, "the index")))

    @classmethod
    def load(cls, path: StrPath) -> "Index":
        return cls(Searcher.read(path))

    def save(self, path: StrPath, *, compressed: bool = False) -> None:
        """`compressed` gives the smallest file, which has to be unpacked whenever it is opened."""
        index = self._searcher.index
        with open_output(path) as stream:
            index.stored.require_unchanged()
            if compressed:
                write_index(stream, index.contents(), compressed=True)
            else:
                stream.write(index.stored.data)

    def __reduce__(self) -> tuple[Any, ...]:
        stored = self._searcher.index.stored
        return _unpickled, (stored.data[:], stored.name)

    @property
    def names(self) -> list[str]:
        """The records' names, made unique."""
        return self._searcher.names

    @property
    def lengths(self) -> NDArray[np.int64]:
        """The records' lengths."""
        return self._searcher.lengths.copy()

    @property
    def genomes(self) -> list[str]:
        """For each record, the name of its genome."""
        names, places = self._searcher.genomes
        return [names[place] for place in places.tolist()]

    def __repr__(self) -> str:
        index = self._searcher.index
        sizes = f"{index.catalog.n:,} symbols, {index.runs:,} runs"
        return f"<pfp.Index of {sizes}, locate={index.can_locate}>"

    @overload
    def count(  # type: ignore[overload-overlap]
        self,
        patterns: Pattern,
        *,
        both_strands: bool = ...,
        threads: int = ...,
        labels: Literal[False] = ...,
    ) -> int: ...
    @overload
    def count(
        self,
        patterns: Iterable[Pattern],
        *,
        both_strands: bool = ...,
        threads: int = ...,
        labels: Literal[False] = ...,
    ) -> NDArray[np.int64]: ...
    @overload
    def count(
        self,
        patterns: Pattern | Iterable[Pattern],
        *,
        both_strands: bool = ...,
        threads: int = ...,
        labels: Literal[True],
    ) -> dict[Any, int]: ...
    def count(
        self,
        patterns: Pattern | Iterable[Pattern],
        *,
        both_strands: bool = False,
        threads: int = 1,
        labels: bool = False,
    ) -> int | NDArray[np.int64] | dict[Any, int]:
        """How often a pattern occurs; for several, an array. An empty pattern occurs nowhere.

        With `labels`, a dict by the patterns' labels, which `Hits.columns` describes.
        """
        given = self._labelled(patterns)
        batches = self._search(given.patterns, both_strands, threads, locate=False)
        counts: Ints = np.concatenate([found.counts() for _, found in batches])
        if labels:
            return dict(zip(_as_keys(given), counts.tolist(), strict=True))
        return int(counts[0]) if given.is_one else counts

    @python_errors()
    def locate(
        self,
        patterns: Pattern | Iterable[Pattern],
        *,
        both_strands: bool = False,
        max_hits: int | None = None,
        threads: int = 1,
    ) -> Hits:
        """Where one or several patterns occur: all hits, or any `max_hits` of each pattern's."""
        max_hits = None if max_hits is None else positive("max_hits", max_hits)
        locator = self._searcher.locator
        listed, labels, _ = self._labelled(patterns)
        parts = (
            hits._replace(pattern=hits.pattern + first)
            for first, found in self._search(listed, both_strands, threads)
            for hits in locator.places(found, max_hits, threads)
        )
        columns = zip(empty_places(0), *parts, strict=True)
        hits = Hits(*map(np.concatenate, columns))
        lengths = np.fromiter(map(len, listed), np.int64, len(listed))
        hits._context = _HitContext(
            self._searcher.index.catalog.records, self.names, labels, lengths
        )
        return hits

    @python_errors()
    def presence(
        self,
        patterns: Pattern | Iterable[Pattern],
        *,
        both_strands: bool = False,
        threads: int = 1,
        labels: bool = False,
    ) -> dict[str, Any]:
        """For each genome, an array of how often each pattern occurs in it.

        The index needs `locate=True`. With `labels`, each array is a dict as `count` gives it.
        """
        self._searcher.warm_up(locate=True)
        self._cautions.check_genomes()
        names, given = self._searcher.genomes[0], self._labelled(patterns)
        parts = (
            counts
            for _, found in self._search(given.patterns, both_strands, threads)
            for counts in self._searcher.presence(found, threads)
        )
        columns: Any = np.concatenate([np.empty((0, len(names)), np.int64), *parts]).T
        if labels:
            keys = _as_keys(given)
            columns = (dict(zip(keys, counts, strict=True)) for counts in columns.tolist())
        return dict(zip(names, columns, strict=True))

    @python_errors()
    def mems(
        self,
        queries: Pattern | Iterable[Pattern],
        *,
        min_length: int = 19,
        min_count: int = 1,
        threads: int = 1,
        labels: bool = False,
    ) -> dict[str, NDArray[Any]]:
        """The super-maximal exact matches, as the columns `query`, `start`, `end` and `count`.

        Each is a longest segment query[start:end] that occurs at least `min_count` times, on
        either strand. The index must hold the reverse complements. `labels` adds the column
        `label`, as in `Hits.columns`.
        """
        min_length, min_count = positive("min_length", min_length), positive("min_count", min_count)
        find = partial(
            self._searcher.mems, min_length=min_length, min_count=min_count, threads=threads
        )
        given = self._labelled(queries)
        batches = _in_batches(find, given.patterns, threads)
        blocks = [np.empty(0, MEM)]
        for first, mems in batches:
            mems.entries["query"] += first
            blocks += mems.blocks()
        fields = {"query": "query", "start": "start", "end": "end", "count": "counts"}
        columns = {
            name: np.concatenate([block[field] for block in blocks])
            for name, field in fields.items()
        }
        return columns | ({"label": _objects(given.labels)[columns["query"]]} if labels else {})

    def extract(self, name: str, start: int = 0, end: int | None = None) -> bytes:
        """A record, or its symbols from `start` up to `end`, counted from 0.

        Unlike in a slice, a range that is not within the record is an error.
        """
        record = self._searcher.record_named(name)
        end = int(self._searcher.lengths[record]) if end is None else end
        chunks = self._searcher.extract(record, operator.index(start), operator.index(end))
        return b"".join(chunk.tobytes() for chunk in chunks)

    @cached_property
    def _cautions(self) -> Cautions:
        return Cautions(self._searcher, in_python)

    def _labelled(self, patterns: Any) -> LabelledPatterns:
        return labelled_patterns(patterns, sequences=self._searcher.letters.are_sequences)

    def _search(
        self, patterns: list[bytes], both_strands: bool, threads: int, *, locate: bool = True
    ) -> Iterator[tuple[int, Found]]:
        def search(symbols: Bytes, offsets: Ints) -> Found:
            self._cautions.check_patterns(symbols, offsets, both_strands=both_strands)
            return self._searcher.search(symbols, offsets, both_strands=both_strands, locate=locate)

        return _in_batches(search, patterns, threads)


def _objects(items: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter(items, object, len(items))  # np.array would take tuples apart


def _as_keys(given: LabelledPatterns) -> list[Any]:
    pattern_of: dict[Any, bytes] = {}
    for label, pattern in zip(given.labels, given.patterns, strict=True):
        if pattern_of.setdefault(label, pattern) != pattern:
            raise UsageError(f"two patterns have the label {label!r}, so a dict cannot hold both")
    return given.labels


def _in_batches(
    answer: Callable[[Bytes, Ints], Result], patterns: list[bytes], threads: int
) -> Iterator[tuple[int, Result]]:
    """Each batch's first pattern and its answer. Without patterns there is one empty batch."""

    def answer_from(first: int) -> tuple[int, Result]:
        return first, answer(*joined(patterns[first : first + _BATCH]))

    return ordered_map(
        answer_from, range(0, len(patterns) or 1, _BATCH), positive("threads", threads)
    )


def _unpickled(data: bytes, name: StrPath) -> Index:
    return Index(Searcher(IndexFile.written_by(lambda stream: stream.write(data), name)))
