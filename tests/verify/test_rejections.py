"""Each kind of wrong result is refused, whichever way the check takes."""

import os
import random
import threading
from pathlib import Path

import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import pfp
from pfp._formats.run_files import RunWriter
from pfp._index.contents import gather_contents
from pfp._index.files import IndexFile, write_index
from pfp._model.runs import runs_of
from pfp._pipeline.convert import verify
from pfp._pipeline.settings import Settings

WAYS = {
    "induction": {"_walks.bwts._INDUCE_FROM": 1},
    "move table": {"_walks.bwts._INDUCE_FROM": 10**9, "_walks.bwts._MOVE_FROM": 1},
    "blocks": {"_walks.bwts._INDUCE_FROM": 10**9, "_walks.bwts._MOVE_FROM": 10**9},
}
every_way = pytest.mark.parametrize("way", WAYS)
collections = st.builds(
    oracles.variations, st.integers(0, 999), st.integers(20, 60), st.integers(2, 6)
)
few = settings(max_examples=6)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def text_of(records):
    return b"".join(record + b"\n" for record in records)


def write_forms(symbols, suffix_array):
    """A plain BWT, a run-length one, and indexes, all with the records of in.fa."""
    catalog = pfp.Index.build("in.fa")._searcher.index.catalog
    runs = runs_of(np.frombuffer(symbols, np.uint8), np.array(suffix_array))
    Path("x.bwt").write_bytes(symbols)
    with Path("x.rle").open("wb") as stream:
        writer = RunWriter(stream, "rle", samples=False)
        writer.write([runs])
        writer.finish(catalog)
    for name, locate, compressed in (
        ("count.pfi", False, False),
        ("x.pfi", True, False),
        ("small.pfi", True, True),
    ):
        with Path(name).open("wb") as stream:
            write_index(
                stream, gather_contents([runs], catalog, locate=locate), compressed=compressed
            )
    return ["x.bwt", "x.rle", "count.pfi", "x.pfi", "small.pfi"]


def piped(path):
    reading, writing = os.pipe()
    threading.Thread(
        target=lambda: (os.write(writing, path.read_bytes()), os.close(writing))
    ).start()
    return os.fdopen(reading, "rb")


def assert_refused(names, message, threads):
    for name in names:
        with pytest.raises(pfp.PfpError, match=f"{name}: .*({message})"):
            verify("in.fa", name, Settings(threads=threads))
        with piped(Path("in.fa")) as pipe, pytest.raises(pfp.PfpError, match=message):
            verify(f"/dev/fd/{pipe.fileno()}", name, Settings(threads=threads))


def cycles_of(symbols):
    following, seen, count = np.argsort(list(symbols), kind="stable"), set(), 0
    for row in range(len(symbols)):
        count += row not in seen
        while row not in seen:
            seen.add(row)
            row = following[row]
    return count


@every_way
@few
@given(collections, shrunk.threads, shrunk.sizes)
def test_the_right_result_passes(way, records, threads, sizes):
    oracles.write_fasta(Path("in.fa"), records)
    text = text_of(records)
    with shrunk.using(sizes | WAYS[way]):
        for name in write_forms(oracles.bwt(text), oracles.suffix_array(text)):
            assert verify("in.fa", name, Settings(threads=threads)) == len(text)


@every_way
@pytest.mark.parametrize("has_several_cycles", [False, True])
@few
@given(collections, st.integers(), shrunk.threads, shrunk.sizes)
def test_two_swapped_symbols(way, has_several_cycles, records, seed, threads, sizes):
    oracles.write_fasta(Path("in.fa"), records)
    text, rng = text_of(records), random.Random(seed)
    right = oracles.bwt(text)
    for _ in range(300):
        wrong, (one, other) = bytearray(right), rng.sample(range(len(right)), 2)
        wrong[one], wrong[other] = wrong[other], wrong[one]
        if wrong != right and (cycles_of(wrong) > 1) == has_several_cycles:
            break
    else:
        assume(False)
    with shrunk.using(sizes | WAYS[way]):
        names = write_forms(bytes(wrong), oracles.suffix_array(text))
        message = "not the BWT of any text" if has_several_cycles else "differs from the input at"
        assert_refused(names, message, threads)


@every_way
@pytest.mark.parametrize("fault", ["rotated", "one base"])
@few
@given(collections, st.integers(1), shrunk.threads, shrunk.sizes)
def test_the_bwt_of_another_text(way, fault, records, number, threads, sizes):
    oracles.write_fasta(Path("in.fa"), records)
    text = text_of(records)
    at = number % len(text)
    other = text[at:] + text[:at] if fault == "rotated" else text[:at] + b"N" + text[at + 1 :]
    assume(other != text)
    offset = next(at for at in range(len(text)) if text[at] != other[at])
    with shrunk.using(sizes | WAYS[way]):
        names = write_forms(oracles.bwt(other), oracles.suffix_array(other))
        assert_refused(names, f"differs from the input at offset {offset}$", threads)


@every_way
@pytest.mark.parametrize("table", ["marks", "phi"])
@few
@given(collections, st.integers(0), st.sampled_from([1, 4]), shrunk.threads, shrunk.sizes)
def test_one_wrong_sample(way, table, records, number, distance, threads, sizes):
    oracles.write_fasta(Path("in.fa"), records)
    pfp.Index.build("in.fa", locate=True, sample_distance=distance).save("right.pfi")
    contents = IndexFile.read("right.pfi").contents()
    keys, values = map(np.concatenate, zip(*getattr(contents.samples, table), strict=True))
    at = number % len(values)
    values[at] += -1 if values[at] else 1
    wrong = contents._replace(samples=contents.samples._replace(**{table: [(keys, values)]}))
    with Path("x.pfi").open("wb") as stream:
        write_index(stream, wrong, compressed=False)
    with shrunk.using(sizes | WAYS[way]):
        assert_refused(["x.pfi"], "sample|table of", threads)


@every_way
@few
@given(collections, st.integers(0), shrunk.threads, shrunk.sizes)
def test_one_wrong_name(way, records, number, threads, sizes):
    oracles.write_fasta(fasta := Path("in.fa"), records)
    text = text_of(records)
    _, *names = write_forms(oracles.bwt(text), oracles.suffix_array(text))
    fasta.write_bytes(fasta.read_bytes().replace(b">r%d" % (number % len(records)), b">s"))
    with shrunk.using(sizes | WAYS[way]):
        assert_refused(names, "records' names", threads)


@pytest.mark.parametrize(("tool", "output"), [("ropebwt3", "x.fmd"), ("movi", "movi")])
@pytest.mark.parametrize("way", ["move table", "blocks"])
def test_an_export_of_another_input(pfp_cli, tool, output, way):
    """Damage to the files themselves is in tests/export."""
    records = oracles.variations(1, 80, 6)
    oracles.write_fasta(Path("in.fa"), records)
    pfp_cli("export", tool, "in.fa", "-o", output)
    third = records[3]
    for other in (
        third[7:] + third[:7],
        third[:9] + bytes([b"CA"[third[9] == ord("C")]]) + third[10:],
    ):
        oracles.write_fasta(Path("other.fa"), [*records[:3], other, *records[4:]])
        with shrunk.using(WAYS[way]):
            assert (
                output in pfp_cli("export", "verify", "other.fa", "--against", output, status=1).err
            )
    oracles.write_fasta(Path("other.fa"), records, prefix="s")
    assert output in pfp_cli("export", "verify", "other.fa", "--against", output, status=1).err
