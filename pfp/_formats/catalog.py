"""Storing what is known of a text: its length, its options and its records."""

from array import array
from dataclasses import asdict
from typing import Any

import numpy as np

from pfp._formats.container import Stored, Writer
from pfp._model.text import Catalog, Records, TextOptions


def write_catalog(writer: Writer, catalog: Catalog) -> dict[str, Any]:
    """Add the records to the file, and return the rest for its metadata."""
    writer.add("record_names", np.frombuffer(catalog.records.packed_names, np.uint8))
    writer.add("record_lengths", np.frombuffer(catalog.records.lengths, np.int64))
    return {"n": catalog.n, "text": asdict(catalog.options)}


def read_catalog(stored: Stored) -> Catalog:
    names = bytearray(stored.array("record_names", np.uint8).data)
    lengths = stored.array("record_lengths", np.int64)
    with stored.decoding():
        n, options = stored.metadata["n"], TextOptions(**stored.metadata["text"])
    catalog = Catalog(n, options, Records(names, array("q", lengths.tobytes())))
    stored.require(names.count(b"\n") == len(lengths), "its records' names and lengths differ")
    is_length = isinstance(n, int) and n >= 0 and catalog.record_offsets()[-1] == n
    stored.require(is_length, "its records do not add up to its text")
    return catalog
