"""The Python API for searching."""

import io
from collections.abc import Iterable
from typing import Literal, overload

import numpy as np
from numpy.typing import NDArray

from pfp._base.arrays import offsets_of
from pfp._base.types import Ints, StrPath
from pfp._formats.container import Stored
from pfp._formats.run_files import RunFile
from pfp._index.search import Matches
from pfp._index.searcher import Hits, Searcher, empty_hits
from pfp._model.options import ParseOptions, positive
from pfp._model.text import TextOptions
from pfp._pipeline.build import build
from pfp._pipeline.inputs import Inputs
from pfp._pipeline.queries import open_index
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, Sinks
from pfp._system.output import open_output
from pfp._system.stats import Stats
from pfp._system.threads import ordered_map

Pattern = str | bytes
_BATCH = 4096
_DEFAULTS = TextOptions()


class Index:
    """A run-length FM-index, and with `locate=True` an r-index. Get one from `build` or `load`."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher

    @classmethod
    def build(
        cls,
        inputs: Inputs,
        *,
        locate: bool = False,
        w: int = 10,
        p: int | Literal["auto"] = 100,
        text: TextOptions = _DEFAULTS,
        threads: int = 1,
        max_memory: int | str | None = None,
    ) -> "Index":
        """Index the inputs. The arguments are those of `write_bwt`."""
        stream = io.BytesIO()
        settings = Settings(
            text=text, parse=ParseOptions(w=w, p=p), threads=threads, max_memory=max_memory
        )
        build(
            inputs, Sinks(Outputs(form="index", locate=locate), {"bwt": stream}), settings, Stats()
        )
        return cls(Searcher(RunFile(Stored(stream.getvalue(), "the index"))))

    @classmethod
    def load(cls, path: StrPath) -> "Index":
        return cls(open_index(path))

    def save(self, path: StrPath) -> None:
        with open_output(path) as stream:
            stream.write(self._searcher.bwt.stored.data)

    @property
    def names(self) -> list[str]:
        """The records' names, made unique."""
        return self._searcher.names

    @property
    def lengths(self) -> NDArray[np.int64]:
        """The records' lengths."""
        return self._searcher.lengths.copy()

    def __repr__(self) -> str:
        bwt = self._searcher.bwt
        return (
            f"<pfp.Index of {bwt.catalog.n:,} symbols, {bwt.runs:,} runs, locate={bwt.has_samples}>"
        )

    @overload
    def count(self, patterns: Pattern, *, both_strands: bool = ..., threads: int = ...) -> int: ...  # type: ignore[overload-overlap]
    @overload
    def count(
        self, patterns: Iterable[Pattern], *, both_strands: bool = ..., threads: int = ...
    ) -> NDArray[np.int64]: ...
    def count(
        self, patterns: Pattern | Iterable[Pattern], *, both_strands: bool = False, threads: int = 1
    ) -> int | NDArray[np.int64]:
        """How often a pattern occurs; for several, an array. An empty pattern occurs nowhere."""
        counts: Ints = self._search(patterns, both_strands, threads)[0].counts.sum(axis=1)
        return int(counts[0]) if isinstance(patterns, Pattern) else counts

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
        parts = self._searcher.hits(
            *self._search(patterns, both_strands, threads), max_hits, threads
        )
        return Hits(*map(np.concatenate, zip(empty_hits(0), *parts, strict=True)))

    def extract(self, name: str, start: int = 0, end: int | None = None) -> bytes:
        """A record, or its symbols from `start` up to `end`, counted from 0 as in a slice."""
        record = self._searcher.record_named(name)
        end = int(self._searcher.lengths[record]) if end is None else end
        return b"".join(chunk.tobytes() for chunk in self._searcher.extract(record, start, end))

    def _search(
        self, patterns: Pattern | Iterable[Pattern], both_strands: bool, threads: int
    ) -> tuple[Matches, Ints]:
        listed = [patterns] if isinstance(patterns, Pattern) else patterns
        encoded = [item.encode() if isinstance(item, str) else item for item in listed]
        lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))

        def search(begin: int) -> Matches:
            symbols = np.frombuffer(bytearray().join(encoded[begin : begin + _BATCH]), np.uint8)
            offsets = offsets_of(lengths[begin : begin + _BATCH])
            return self._searcher.search(symbols, offsets, both_strands)

        parts = ordered_map(
            search, range(0, len(encoded) or 1, _BATCH), positive("threads", threads)
        )
        return Matches(*map(np.concatenate, zip(*parts, strict=True))), lengths
