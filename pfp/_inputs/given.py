"""What Python users pass to a builder, sorted into raw text, files and records."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, groupby
from typing import Any

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._inputs.members import Member
from pfp._inputs.naming import whole_name
from pfp._model.genomes import Basis, Grouping
from pfp._readers import streams
from pfp._readers.batches import Batch
from pfp._readers.decoding import decode_name
from pfp._readers.detect import is_named_like_sequences
from pfp._readers.python_values import (
    is_byte_array,
    is_data_frame,
    is_open_file,
    letters_of,
    type_name,
)
from pfp._readers.streams import OpenFile

_BASES = re.compile("[ACGTUN]{4,}", re.I)
_A_RECORD = "a SeqRecord, a Seq or a (name, sequence) pair"


class GivenRecords:
    """Records from Python, read once and in order. It stands in for `CheckedInputs`."""

    paths = ("the records",)
    is_text, size = False, None

    def __init__(self, items: Iterable[Any]) -> None:
        self._items = items
        self.whole_names = False

    def members(self, number: int) -> Iterator[Member]:
        label = self.paths[number]
        for is_genome, items in groupby(enumerate(self._items), lambda item: _is_genome(item[1])):
            if not is_genome:
                yield Member(label, Grouping(), self._batches(items))
                continue
            for place, (name, contigs) in items:
                genome = decode_name(_name(name, place))
                batches = self._batches(enumerate(_records_of(genome, contigs)))
                yield Member(f"genome {genome!r}", Grouping(Basis.NAME, genome), batches)

    def _batches(self, items: Iterable[tuple[int, Any]]) -> Iterator[Batch]:
        lines = bytearray()
        names: list[bytes] = []
        for place, item in items:
            name, letters = _record(item, place, self.whole_names)
            for start in range(0, len(letters), streams.CHUNK_SIZE):
                lines += letters[start : start + streams.CHUNK_SIZE].translate(None, b" \t\r\n")
                if len(lines) >= streams.CHUNK_SIZE:
                    yield Batch.of(lines, [*names, name])
                    lines, names = bytearray(), []
            lines += b"\n"
            names.append(name)
        yield Batch.of(lines, [*names, b""])


def sort_out(inputs: Any) -> Bytes | list[StrPath] | GivenRecords:
    """A raw text, files or records. An iterator is used up, so go on with the result."""
    if isinstance(inputs, GivenRecords):
        return inputs
    if isinstance(inputs, np.ndarray) and inputs.dtype == "S1":
        inputs = inputs.view(np.uint8)
    if isinstance(inputs, bytes) or is_byte_array(inputs):
        return np.ascontiguousarray(memoryview(inputs))
    if _is_file(inputs):
        return [_file(inputs)]
    if is_data_frame(inputs):
        raise TypeError("inputs cannot be a table; give zip(table['name'], table['sequence'])")
    if isinstance(inputs, Mapping):
        inputs = inputs.items()
    elif letters_of(inputs) is not None:
        inputs = [inputs]
    if not isinstance(inputs, Iterable):
        raise TypeError(
            f"inputs are bytes, files, records or Haplotypes, not {type_name(inputs)}; "
            "help(pfp.bwt) tells more"
        )
    items = iter(inputs)
    for first in items:
        again = chain([first], items)
        return list(map(_file, again)) if _is_file(first) else GivenRecords(again)
    raise UsageError("no input was given")


def _is_file(value: Any) -> bool:
    return isinstance(value, str | bytes | os.PathLike) or is_open_file(value)


def _file(value: Any) -> StrPath:
    if is_open_file(value):
        name = getattr(value, "name", "")
        is_named = name and isinstance(name, str | os.PathLike)
        return OpenFile.of(os.fsdecode(name) if is_named else "stream", value.read)
    if not _is_file(value):
        raise TypeError(f"inputs that start with a file must all be files, not {type_name(value)}")
    path = os.fsdecode(value)
    if type(path) is str and _BASES.fullmatch(path) and not os.path.lexists(path):
        raise PfpError(
            f"{path[:30]}: there is no such file; in Python, give a raw text as bytes, "
            "and sequences as (name, sequence) pairs"
        )
    return path


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple | list) and len(item) == 2


def _is_genome(item: Any) -> bool:
    """Whether it is a name with several contigs, rather than with one sequence."""
    if not _is_pair(item) or not isinstance(contigs := item[1], Iterable):
        return False
    is_sequence = hasattr(contigs, "seq") or hasattr(contigs, "__bytes__")
    return not (
        is_sequence or is_byte_array(contigs) or _is_file(contigs) or is_data_frame(contigs)
    )


def _records_of(genome: str, contigs: Iterable[Any]) -> Iterator[Any]:
    """A contig without a name of its own is GENOME_1, GENOME_2 and so on."""
    number = 0
    is_listed = isinstance(contigs, list | np.ndarray) and len(contigs) > 1
    if is_listed and all(isinstance(item, str | bytes) and len(item) == 1 for item in contigs):
        raise TypeError(f"genome {genome!r} is a list of single letters; join them into a str")
    for number, contig in enumerate(contigs.items() if hasattr(contigs, "items") else contigs, 1):
        is_named = _is_pair(contig) or hasattr(contig, "id") or hasattr(contig, "name")
        yield contig if is_named else (f"{genome}_{number}", contig)
    if not number:
        raise PfpError(f"genome {genome!r} has no records")


def _name(name: Any, place: int) -> bytes:
    if not isinstance(name, str | bytes | int | np.integer):
        raise TypeError(f"the name of record {place} is {type_name(name)}, not a str")
    return name if isinstance(name, bytes) else str(name).encode(errors="replace")


def _record(item: Any, place: int, whole_names: bool) -> tuple[bytes, bytes]:
    if is_pair := _is_pair(item):
        name, sequence = item
    else:
        name, sequence = getattr(item, "id", getattr(item, "name", place + 1)), item
        header = getattr(item, "description", None)  # Biopython's, of a FASTA or FASTQ record
        if whole_names and isinstance(header, str) and header.split()[:1] == [name]:
            name = header
    name = _name(name, place)
    if (letters := letters_of(sequence)) is None or (not is_pair and _is_file(item)):
        wanted = "a str, bytes or a Seq" if is_pair else _A_RECORD
        raise TypeError(f"record {place} has {type_name(sequence)} in place of {wanted}")
    if isinstance(sequence, str) and "." in sequence[-12:] and is_named_like_sequences(sequence):
        raise TypeError(f"record {place} has a file's name, {sequence!r}, in place of a sequence")
    return whole_name(name), letters
