"""Storing what is known of a text: its length, its options and its records."""

from array import array
from dataclasses import asdict
from typing import Any

import numpy as np

from pfp._formats.container import Stored, Writer
from pfp._model.genomes import Basis, Grouping, Stretch
from pfp._model.text import Catalog, Records, TextOptions


def write_catalog(writer: Writer, catalog: Catalog) -> dict[str, Any]:
    """Add the records to the file, and return the rest for its metadata."""
    records = catalog.records
    writer.add("record_names", np.frombuffer(records.packed_names, np.uint8))
    writer.add("record_lengths", np.frombuffer(records.lengths, np.int64))
    genome_names = "".join(f"{stretch.name}\n" for stretch in records.stretches).encode()
    writer.add("genome_names", np.frombuffer(genome_names, np.uint8))
    writer.add("genome_kinds", np.array([stretch.basis for stretch in records.stretches], np.uint8))
    writer.add("genome_sizes", np.array([stretch.size for stretch in records.stretches], np.int64))
    return {
        "n": catalog.n,
        "text": asdict(catalog.options),
        "genomes_recorded": records.genomes_recorded,
    }


def read_catalog(stored: Stored) -> Catalog:
    names = bytearray(stored.array("record_names", np.uint8).data)
    lengths = stored.array("record_lengths", np.int64)
    with stored.decoding():
        n, options = stored.metadata["n"], TextOptions(**stored.metadata["text"])
        recorded = stored.metadata.get("genomes_recorded")  # the first release's files lack it
        stretches = Grouping().stretches(names) if recorded is None else _read_stretches(stored)
    records = Records(names, array("q", lengths.tobytes()), stretches, bool(recorded))
    catalog = Catalog(n, options, records)
    stored.require(names.count(b"\n") == len(lengths), "its records' names and lengths differ")
    grouped = sum(stretch.size for stretch in stretches)
    stored.require(grouped == len(lengths), "its genomes do not add up to its records")
    is_length = isinstance(n, int) and n >= 0 and catalog.record_offsets()[-1] == n
    stored.require(is_length, "its records do not add up to its text")
    return catalog


def _read_stretches(stored: Stored) -> list[Stretch]:
    bases = map(Basis, stored.array("genome_kinds", np.uint8).tolist())
    names = stored.array("genome_names", np.uint8).tobytes().decode().split("\n")[:-1]
    sizes = stored.array("genome_sizes", np.int64).tolist()
    return [Stretch(*row) for row in zip(bases, names, sizes, strict=True)]
