"""What is made of a stream of runs: the same bytes on any threads, through little room on disk."""

import io
import os
import tempfile
from itertools import groupby
from unittest.mock import patch

import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given
from hypothesis import strategies as st
from pydivsufsort import divsufsort

from pfp._formats.bwt_input import stored_bwt
from pfp._formats.run_files import RunFile
from pfp._index.contents import gather_contents
from pfp._index.spilled_samples import BitWidths
from pfp._model.runs import concatenate, runs_of
from pfp._model.text import Catalog
from pfp._pipeline.sinks import Outputs, Sinks

SMALL_BLOCKS = {
    "_formats.container.BLOCK": 3000,
    "_formats.plain._CHUNK": 5000,
    "_index.buckets._BLOCK": 1 << 12,
    "_index.contents._ENDS_A_BUCKET": 0,
    "_index.encoding.SECTION_BITS": 14,
    "_index.spilled_runs.RUNS_AT_ONCE": 1 << 12,
    "_index.spilled_samples._LEAST_BITS": 15,
    "_system.spill._IN_MEMORY": 0,
}


def sampled_runs(text, cut=5000):
    symbols = np.frombuffer(text + b"\0", np.uint8)
    order = np.append(len(text), divsufsort(text) if text else []).astype(np.int64)
    runs = runs_of(symbols[order - 1], order)
    return [runs.slice(at, at + cut) for at in range(0, len(runs.symbols), cut)]


def written(text, blocks, threads, roles=("bwt",), **options):
    streams = {role: io.BytesIO() for role in roles}
    for role, stream in streams.items():
        stream.name = role
    Sinks(Outputs(**options), streams).write(blocks, Catalog.of_raw_text("t", len(text)), threads)
    return [stream.getvalue() for stream in streams.values()]


def defined_samples(text, distance, zone):
    """The marks and the points of phi, by the rules at the top of sampling.py."""
    n, order = len(text), oracles.suffix_array(text)
    starts, ends = oracles.run_samples(text)
    cells = {}
    for position in sorted((last - 1) % (n + 1) for _, last in ends):
        cells.setdefault((position // zone, position % zone // distance), position)
    marks = {0: n} | {order.index(position): position for position in cells.values()}

    above, phi = {first: order[row - 1] if row else n for row, first in starts}, []
    for _, own in groupby(sorted(above), lambda position: position // zone):
        keys = [-distance, *own, n + distance]
        for before, key, after in zip(keys, keys[1:], keys[2:], strict=False):
            if max(key - before, after - key) >= distance:
                phi.append((key, above[key] if after - key >= distance else n + 1))
    return sorted(marks.items()), phi


@given(
    oracles.texts,
    st.sampled_from([1, 2, 3, 8, 16, 57, 70, 300]),
    st.integers(1, 3),
    shrunk.sizes,
)
def test_the_samples_are_those_that_the_format_defines(text, distance, threads, sizes):
    catalog = Catalog.of_raw_text("t", len(text))
    with shrunk.using(sizes):
        contents = gather_contents(
            sampled_runs(text, 17), catalog, locate=True, distance=distance, threads=threads
        )
        found = [
            [pair for block in points for pair in zip(*block, strict=True)]
            for points in contents.samples[1:]
        ]
    zone = 1 << sizes["_index.sampling._LEAST_ZONE_BITS"]
    assert tuple(found) == defined_samples(text, distance, zone)


@pytest.fixture(scope="module")
def genomes():
    text = b"\n".join(oracles.variations(1, 120_000, 6, b"ACGT" * 200 + b"NR", 0.002))
    return text, sampled_runs(text)


@pytest.mark.parametrize(
    "options",
    [
        {"roles": ("bwt", "ssa", "esa", "sa")},
        {"form": "rle"},
        {"form": "index", "locate": True},
        {"form": "index", "locate": True, "compressed": True},
    ],
    ids=str,
)
def test_files_are_the_same_on_any_number_of_threads(genomes, options):
    with shrunk.using(SMALL_BLOCKS):
        one, *others = (written(*genomes, threads, **options) for threads in (1, 3, 16, 64))
    assert others == [one] * 3


def most_on_disk(work):
    """The largest size that the open temporary files reach together."""
    files, sizes, create, write = [], [0], tempfile.TemporaryFile, os.pwrite

    def created(**options):
        files.append(create(**options))
        return files[-1]

    def measured(*arguments):
        done = write(*arguments)
        sizes.append(sum(os.fstat(file.fileno()).st_size for file in files if not file.closed))
        return done

    with patch("tempfile.TemporaryFile", created), patch("os.pwrite", measured):
        return work(), max(sizes)


@pytest.mark.parametrize("widths", [None, BitWidths(40, 29)], ids=["small", "as if of 2^40"])
def test_locating_spills_at_most_ten_bytes_a_run(genomes, widths):
    text, blocks = genomes
    expected = written(text, blocks, 1, form="index", locate=True)
    with shrunk.using({**SMALL_BLOCKS, "_index.encoding.SECTION_BITS": 24}):
        widths = widths or BitWidths.of(len(text))
        with patch.object(BitWidths, "of", lambda n: widths):
            found, size = most_on_disk(lambda: written(text, blocks, 1, form="index", locate=True))
    assert found == expected
    assert 4 < size / sum(len(runs.symbols) for runs in blocks) <= 10


@given(
    st.lists(st.tuples(st.integers(1, 3), st.sampled_from([1, 1, 2, 7, 8, 9, 16, 17, 100]))),
    st.integers(0, 100),
    st.integers(1, 2),
    shrunk.sizes,
)
def test_a_plain_bwt_is_read_as_its_runs(tmp_path, parts, terminator, threads, sizes):
    data = bytearray().join(bytes([symbol]) * length for symbol, length in parts)
    data.insert(terminator, 0)
    (tmp_path / "bwt").write_bytes(data)
    with shrunk.using(sizes):
        runs = concatenate(RunFile(stored_bwt(tmp_path / "bwt", threads)).blocks())
    expected = [(symbol, len(list(run))) for symbol, run in groupby(data)]
    assert list(zip(runs.symbols, runs.lengths, strict=True)) == expected
