"""The sequence files of one input: itself, or those in its archive."""

import logging
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._base.types import StrPath
from pfp._inputs.choosing import GenomeChooser, some
from pfp._inputs.packages import accession_of, is_listing, is_virus_file, require_listed_genomes
from pfp._model.genomes import Basis, Grouping
from pfp._readers.archives import tar_members, zip_members
from pfp._readers.batches import Batch, whole_records
from pfp._readers.decoding import decode_name
from pfp._readers.detect import (
    OUR_MAGIC,
    Kind,
    archive_kind,
    detect,
    is_named_like_sequences,
    sequence_kind,
)
from pfp._readers.sequences import SEQUENCE_SYMBOLS, read_batches, refuse_strays
from pfp._readers.streams import Stream

log = logging.getLogger(__name__)

_ARCHIVES = {Kind.TAR: tar_members, Kind.ZIP: zip_members}


class Member(NamedTuple):
    """Records to be read before the next member is asked for."""

    label: str
    grouping: Grouping
    batches: Iterator[Batch]


def read_sequences(path: StrPath) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the sequence, in its own case, of each record."""
    with Stream(path) as stream:
        for label, _, batches in members_of(stream, detect(stream, "sequences"), Grouping()):
            for batch in whole_records(batches):
                refuse_strays(batch, SEQUENCE_SYMBOLS, label)
                for name, sequence in zip(batch.names, batch.sequences(), strict=False):
                    yield decode_name(name), bytes(sequence)


def members_of(
    stream: Stream,
    kind: Kind,
    grouping: Grouping,
    read: Callable[[Stream, Kind], Iterator[Batch]] = read_batches,
) -> Iterator[Member]:
    if kind not in _ARCHIVES:
        yield Member(stream.label, grouping, read(stream, kind))
        return
    chooser, count = GenomeChooser(), 0
    others, listings, present = [], {}, set()

    def is_wanted(name: str) -> bool:
        present.add(PurePosixPath(name.removesuffix(".gz")))
        return chooser.takes(name) or is_listing(name)

    def is_lacking(file: PurePosixPath) -> bool:
        is_present = PurePosixPath(str(file).removesuffix(".gz")) in present
        return not is_present and chooser.would_miss(file)

    for name, member in _ARCHIVES[kind](stream, is_wanted):
        if is_listing(name):
            listings[PurePosixPath(name)] = member.read()
        elif _is_meant_as_input(name, member):
            own = grouping if grouping.basis is Basis.NAME else _grouping_within(name)
            yield from members_of(member, detect(member, "sequences"), own, read)
            count += 1
        else:
            others.append(PurePosixPath(name).name)
    require_listed_genomes(stream.label, listings, is_lacking)
    if not count:
        chooser.skipped += others
        raise PfpError(f"{stream.label}: {chooser.nothing_found()}")
    skipped = f"; skipped {some(chooser.skipped)}" if chooser.skipped else ""
    log.info("%s: read %s of its files%s", stream.label, f"{count:,}", skipped)
    if others:
        log.warning("warning: %s: no sequences in %s", stream.label, some(others))


def _is_meant_as_input(name: str, member: Stream) -> bool:
    is_known = sequence_kind(member) or archive_kind(member) or member.head.startswith(OUR_MAGIC)
    return bool(is_known) or is_named_like_sequences(name)


def _grouping_within(name: str) -> Grouping:
    if is_virus_file(name):
        return Grouping.per_record()
    if accession := accession_of(name):
        return Grouping(Basis.NAME, accession)
    return Grouping.of_file(PurePosixPath(name).name)
