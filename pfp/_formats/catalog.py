"""Storing what is known of a text: its length, its options and its records."""

from array import array
from dataclasses import asdict
from typing import Any

import numpy as np

from pfp._formats.container import Stored, Writer
from pfp._model.genomes import Basis, Grouping, RecordGroup
from pfp._model.text import Catalog, Records, TextOptions

# These options have done their work once the names and genomes are stored. They have a key of their
# own, since pfp 0.1.0 refuses an unknown option under "text" but can use such a file.
_NAMING_OPTIONS = ("genome_per_record", "whole_names")


def write_catalog(writer: Writer, catalog: Catalog) -> dict[str, Any]:
    """Add the records to the file, and return the rest for its metadata."""
    records = catalog.records
    writer.add("record_names", np.frombuffer(records.joined_names, np.uint8))
    writer.add("record_lengths", np.frombuffer(records.lengths, np.int64))
    genome_names = "".join(f"{group.name}\n" for group in records.groups).encode()
    writer.add("genome_names", np.frombuffer(genome_names, np.uint8))
    writer.add("genome_kinds", np.array([group.basis for group in records.groups], np.uint8))
    writer.add("genome_sizes", np.array([group.size for group in records.groups], np.int64))
    options = asdict(catalog.options)
    naming = {name: True for name in _NAMING_OPTIONS if options.pop(name)}
    metadata = {"n": catalog.n, "text": options, "genomes_recorded": records.genomes_recorded}
    return metadata | ({"naming": naming} if naming else {})


def read_catalog(stored: Stored) -> Catalog:
    names = bytearray(stored.array("record_names", np.uint8).data)
    lengths = stored.array("record_lengths", np.int64)
    with stored.decoding():
        n = stored.metadata["n"]
        options = TextOptions(**stored.metadata["text"], **stored.metadata.get("naming", {}))
        recorded = stored.metadata.get("genomes_recorded")  # format version 1 lacks it
        groups = Grouping().groups(names) if recorded is None else _read_groups(stored)
    records = Records(names, array("q", lengths.tobytes()), groups, bool(recorded))
    catalog = Catalog(n, options, records)
    stored.require(names.count(b"\n") == len(lengths), "its records' names and lengths differ")
    grouped = sum(group.size for group in groups)
    stored.require(grouped == len(lengths), "its genomes do not add up to its records")
    is_length = isinstance(n, int) and n >= 0 and catalog.record_offsets()[-1] == n
    stored.require(is_length, "its records do not add up to its text")
    return catalog


def _read_groups(stored: Stored) -> list[RecordGroup]:
    bases = map(Basis, stored.array("genome_kinds", np.uint8).tolist())
    names = stored.array("genome_names", np.uint8).tobytes().decode().split("\n")[:-1]
    sizes = stored.array("genome_sizes", np.int64).tolist()
    return [RecordGroup(*row) for row in zip(bases, names, sizes, strict=True)]
