"""From headers to the records' names: the first word, or with `whole_names` all words."""

import logging
from collections.abc import Iterator

from pfp._readers.batches import UNNAMED, Batch
from pfp._readers.decoding import decode_name
from pfp._readers.detect import Kind
from pfp._readers.sequences import read_batches
from pfp._readers.streams import Stream

log = logging.getLogger(__name__)

_NAMES_COMPARED = 100_000  # of a file; a read set has too many to keep
_LONGEST_SHOWN = 80


class Naming:
    """Names the records of one text, and warns once if that makes different headers alike."""

    def __init__(self, *, whole_names: bool) -> None:
        self._whole_names = whole_names
        self._has_warned = False

    def read(self, stream: Stream, kind: Kind) -> Iterator[Batch]:
        if kind is Kind.FASTQ and not self._whole_names:  # mates share their names by design
            return read_batches(stream, kind)
        batches = read_batches(stream, kind, whole_headers=True)
        if self._whole_names:
            return map(_with_whole_names, batches)
        return self._with_first_words(batches, stream.label)

    def _with_first_words(self, batches: Iterator[Batch], label: str) -> Iterator[Batch]:
        header_of: dict[bytes, bytes] = {}
        for batch in batches:
            names = [(header.split(None, 1) or [UNNAMED])[0] for header in batch.names]
            for name, header in zip(names[:-1], batch.names, strict=False):
                if self._has_warned or len(header_of) == _NAMES_COMPARED:
                    break
                earlier = header_of.setdefault(name, header)
                if earlier != header and earlier.split() != header.split():
                    self._warn(label, name, earlier, header)
            yield batch._replace(names=names)

    def _warn(self, label: str, *words: bytes) -> None:
        self._has_warned = True
        name, first, second = (decode_name(word.strip())[:_LONGEST_SHOWN] for word in words)
        log.warning(
            "warning: %s: a name ends at the first space, so %r and %r become %s and %s~2; "
            "--whole-names keeps the whole headers", label, first, second, name, name,
        )  # fmt: skip


def whole_name(header: bytes) -> bytes:
    return b"_".join(header.split()) or UNNAMED


def _with_whole_names(batch: Batch) -> Batch:
    return batch._replace(names=list(map(whole_name, batch.names)))
