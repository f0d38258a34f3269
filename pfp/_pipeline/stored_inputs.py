"""An index or a run-length BWT as an input: the forward strands that it stores."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from pfp._base.arrays import offsets_of
from pfp._base.errors import UsageError
from pfp._base.types import Bytes, Ints
from pfp._formats.container import Stored, has_magic
from pfp._formats.run_files import RunFile
from pfp._index.files import IndexFile
from pfp._model.genomes import Basis, Grouping, RecordGroup
from pfp._model.text import Catalog, TextOptions
from pfp._readers.batches import NEWLINE, Batch
from pfp._system.memory import Budget
from pfp._walks.bwts import whole_text


class StoredText:
    """See `pfp._inputs.checked.StoredInput`."""

    def __init__(self, bwt: RunFile, options: TextOptions, threads: int, budget: Budget) -> None:
        self._bwt, self._threads, self._budget = bwt, threads, budget
        self.records, self.is_text = bwt.catalog.records, bwt.catalog.options.format == "text"
        self.size = sum(self.records.lengths) + len(self.records)
        self._keeps_prefixes = bwt.catalog.options.prefix_names and not options.prefix_names
        if loss := _loss(bwt.catalog.options, options):
            raise UsageError(f"{bwt.stored.name}: {loss}")

    @classmethod
    def of(
        cls, path: str, *, options: TextOptions, threads: int, budget: Budget
    ) -> "StoredText | None":
        """None for any other file, also for our other kinds."""
        if not has_magic(path) or (stored := Stored.read(path)).kind not in ("index", "rle"):
            return None
        bwt = IndexFile(stored) if stored.kind == "index" else RunFile(stored)
        return cls(bwt, options, threads, budget)

    def chunks(self) -> Iterator[Bytes]:
        return whole_text(self._bwt, self._threads, self._budget)

    def grouping(self) -> Grouping:
        return _StoredGrouping(self.records.groups)

    def batches(self) -> Iterator[Batch]:
        catalog = self._bwt.catalog
        if self._keeps_prefixes:
            names = [name.encode() for name in catalog.names()] + [b""]
        else:
            names = bytes(self.records.joined_names).split(b"\n")
        ends, done, finished = offsets_of(_lengths(catalog))[1:], 0, 0
        for letters in _forward_strands(self.chunks(), catalog):
            stop = int(np.searchsorted(ends, done + len(letters), "right"))
            own = ends[finished:stop] - done
            symbols = np.insert(letters, own, NEWLINE)
            yield Batch(symbols, own + np.arange(len(own)), names[finished : stop + 1])
            done, finished = done + len(letters), stop


class _StoredGrouping(Grouping):
    """Deals out the stored groups again, however the records are cut into batches."""

    def __init__(self, groups: Iterable[RecordGroup]) -> None:
        super().__init__()
        self._left = deque(groups)

    def groups(self, joined_names: bytes | bytearray) -> list[RecordGroup]:
        wanted, dealt = joined_names.count(b"\n"), []
        while wanted:
            group = self._left.popleft()
            if group.size > wanted:
                basis = Basis.SAME_FILE if group.basis is Basis.FILE else group.basis
                self._left.appendleft(RecordGroup(basis, group.name, group.size - wanted))
            dealt.append(group._replace(size=min(group.size, wanted)))
            wanted -= dealt[-1].size
        return dealt


def _lengths(catalog: Catalog) -> Ints:
    return np.frombuffer(catalog.records.lengths, np.int64)


def _forward_strands(chunks: Iterable[Bytes], catalog: Catalog) -> Iterator[Bytes]:
    """The records' letters alone. An empty piece comes first, since all records may be empty."""
    starts, done = catalog.record_offsets()[:-1], 0
    bounds = np.column_stack((starts, starts + _lengths(catalog))).ravel()
    yield np.empty(0, np.uint8)
    for chunk in chunks:
        first, last = np.searchsorted(bounds, [done, done + len(chunk)], "right")
        sizes = np.diff(bounds[first:last] - done, prepend=0, append=len(chunk))
        yield chunk[(np.arange(first, last + 1) % 2 == 1).repeat(sizes)]
        done += len(chunk)


def _loss(stored: TextOptions, asked: TextOptions) -> str | None:
    """Why the stored text cannot give what its own inputs would with these options."""
    rebuild = "or build from the original files"
    if asked.format not in ("auto", stored.format):
        return f"it holds {stored.format}, so it cannot be read with --format {asked.format}"
    if stored.non_acgtn not in ("keep", asked.non_acgtn):
        flag = f"--non-acgtn {stored.non_acgtn}"
        return f"it was built with {flag}, so its other letters are lost; give {flag}, {rebuild}"
    if not set(stored.remove) <= set(asked.remove):
        return f"it was built without {stored.remove!r}; give that to --remove, {rebuild}"
    if asked.whole_names and not stored.whole_names and stored.format == "sequences":
        return f"it has only the headers' first words; leave out --whole-names, {rebuild}"
    return None
