"""The inputs of one text: checked before any work starts, and all of one family of formats."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Protocol, TypeAlias

from pfp._base.errors import PfpError
from pfp._base.types import Bytes
from pfp._inputs.members import Member, members_of
from pfp._inputs.naming import Naming
from pfp._inputs.paths import NamedPath, grouping_of, is_pipe
from pfp._model.genomes import Grouping
from pfp._model.text import Records, TextOptions
from pfp._net.locations import is_url
from pfp._readers.batches import Batch
from pfp._readers.detect import AS_TEXT, Kind, detect
from pfp._readers.streams import OpenFile, Stream, display_name
from pfp._system.threads import ordered_map

log = logging.getLogger(__name__)

_MOST_LOGGED = 10
_BATCHES_AHEAD = 6  # a whole bacterial genome
_FILE_BYTES_PER_SYMBOL = {Kind.FASTQ: 2.3, Kind.GENBANK: 2.3, Kind.EMBL: 2.3, Kind.TWO_BIT: 0.25}


class StoredInput(Protocol):
    """An index or a run-length BWT. Reading one is the job of a later layer."""

    is_text: bool
    records: Records
    size: int  # of the forward strands

    def chunks(self) -> Iterator[Bytes]:
        """The text as it is stored."""

    def batches(self) -> Iterator[Batch]:
        """The forward strands."""

    def grouping(self) -> Grouping: ...


OpenStored: TypeAlias = Callable[[str], StoredInput | None]


class CheckedInputs:
    """Looks at the start of every file at once, but at later pipes and URLs only in their turn.

    Attributes:
        is_text: whether they are raw text rather than sequences.
        is_slow: whether any needs decompressing or downloading.
        size: roughly how many symbols they hold, if that is known.
        stored: by their numbers, the inputs that are our own files.
    """

    def __init__(
        self, paths: list[str], options: TextOptions, open_stored: OpenStored | None
    ) -> None:
        self.paths, self._open_stored = paths, open_stored
        self.stored: dict[int, StoredInput] = {}
        self._wanted = options.format
        self._naming = Naming(whole_names=options.whole_names)
        self._descriptions: dict[int, str] = {}
        self._first_stream: Stream | None = None
        self._first_kind: Kind | None = None
        self._spent_pipes: set[str] = set()
        self._compressed_files: set[int] = set()
        self.is_slow = any(map(is_url, paths))
        sizes = [self._survey(number) for number in range(len(paths))]
        self.size = None if None in sizes else sum(filter(None, sizes))
        self.is_text = self._first_kind is Kind.TEXT
        if len(paths) > _MOST_LOGGED:
            counts = Counter(self._descriptions.values())
            counts["still to be opened"] = len(paths) - counts.total()
            kinds = ", ".join(f"{count:,} {kind}" for kind, count in counts.most_common() if count)
            log.info("%s inputs: %s", f"{len(paths):,}", kinds)

    def open(self, number: int) -> tuple[Stream, Kind]:
        """Open an input, which the caller closes."""
        path = self.paths[number]
        if number == 0 and self._first_stream and self._first_kind:
            stream, self._first_stream = self._first_stream, None
            return stream, self._first_kind
        if is_pipe(path) and not isinstance(path, OpenFile):  # open files may share a name
            if path in self._spent_pipes:
                raise PfpError(f"{display_name(path)}: a pipe can be read only once")
            self._spent_pipes.add(path)
        stream = Stream(path)
        try:
            kind = detect(stream, self._wanted)
            self._admit(number, stream.label, kind, stream.compression)
            return stream, kind
        except BaseException:
            stream.close()
            raise

    def members(self, number: int) -> Iterator[Member]:
        """The sequence files of an input."""
        if stored := self.stored.get(number):
            path = self.paths[number]
            grouping = grouping_of(path) if isinstance(path, NamedPath) else stored.grouping()
            yield Member(path, grouping, stored.batches())
            return
        stream, kind = self.open(number)
        with stream:
            yield from members_of(stream, kind, grouping_of(self.paths[number]), self._naming.read)

    def members_ahead(self, numbers: Iterable[int], threads: int) -> Iterator[Iterator[Member]]:
        """Like `members` for each, while threads decompress and read the starts of later files."""

        def begun(number: int) -> Iterator[Member]:
            members = self.members(number)
            if number not in self._compressed_files or (first := next(members, None)) is None:
                return members
            batches = list(islice(first.batches, _BATCHES_AHEAD))
            return chain([first._replace(batches=chain(batches, first.batches))], members)

        return ordered_map(begun, numbers, threads if len(self._compressed_files) > 1 else 1)

    def _survey(self, number: int) -> int | None:
        path = self.paths[number]
        is_file = not (is_url(path) or is_pipe(path))
        if number > 0 and not is_file:
            return None
        if is_file and self._open_stored and (stored := self._open_stored(path)):
            self.stored[number] = stored
            self._admit(number, path, Kind.TEXT if stored.is_text else Kind.STORED, None)
            return stored.size
        stream, kind = self.open(number)
        is_compressed = bool(stream.compression) or kind in (Kind.ZIP, Kind.TAR)
        self.is_slow |= is_compressed
        if not is_file:
            self._first_stream = stream
            return None
        stream.close()
        if is_compressed:
            self._compressed_files.add(number)
            return None
        return round(Path(path).stat().st_size / _FILE_BYTES_PER_SYMBOL.get(kind, 1))

    def _admit(self, number: int, label: str, kind: Kind, compression: str | None) -> None:
        self._first_kind = self._first_kind or kind
        if (kind is Kind.TEXT) != (self._first_kind is Kind.TEXT):
            raise PfpError(
                f"{label} is {kind.value}, but {display_name(self.paths[0])} is "
                f"{self._first_kind.value}; leave one out ({AS_TEXT})"
            )
        if number not in self._descriptions:
            description = kind.value + (f" ({compression})" if compression else "")
            self._descriptions[number] = description
            if len(self.paths) <= _MOST_LOGGED:
                log.info("%s: %s", label, description)
