"""Exports equal the naive files, whatever the parse, the threads and the internal sizes."""

import gzip
import io
import random
from pathlib import Path

import naive_exports as naive
import numpy as np
import oracles
import pytest
import shrunk
from hypothesis import given, settings
from hypothesis import strategies as st

from pfp._base.errors import PfpError
from pfp._export.fmd import read_fmd, write_fmd
from pfp._export.movi import Movi
from pfp._export.ropebwt3 import Ropebwt3
from pfp._model.options import ParseOptions
from pfp._model.runs import Runs
from pfp._pipeline.build import FromParse
from pfp._pipeline.exports import Export, export, gather_export, verify_export
from pfp._pipeline.settings import Settings
from pfp._pipeline.shards import Shard
from pfp._system.stats import Stats

SIZES = {
    "_parse.parser.GROUP_MODULUS": [16, 4, 1],
    "_parse.model._BLOCK": [1000, 37],
    "_parse.rewriting._FEWEST_COPIED": [1, 4, 256],
    "_parse.rewriting._BLOCK": [1000, 50],
    "_bwt.long.LONGEST_SHORT": [2048, 15, 6],
    "_bwt.suffixes.BUCKET_SIZE": [10_000, 200, 20],
    "_export.names._BYTES_AT_ONCE": [1000, 16],
    "_export.positions._RUNS_AT_ONCE": [1000, 9],
    "_export.pieces._PIECES_AT_ONCE": [1000, 30],
    "_export.fmd._BLOCKS_AT_ONCE": [1000, 2],
    "_export.ropebwt3._DIGIT_BITS": [7, 2],
    "_export.ropebwt3._SAMPLES_AT_ONCE": [1000, 100],
    "_verify.exports._BLOCK": [1000, 50],
}
sizes = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in SIZES.items()})
alphabets = st.sampled_from([b"ACGT", b"A", b"AC", b"ACGTN", b"AACCGGTTacgtNnRYU"])
collections = st.builds(
    oracles.variations,
    st.integers(0, 2**32),
    st.sampled_from([0, 1, 3, 10, 30, 70]),
    st.integers(1, 14),
    alphabets,
    st.sampled_from([0, 0.03, 0.3]),
).filter(any)
parsing = st.builds(ParseOptions, w=st.sampled_from([1, 2, 3, 5, 10]), p=st.integers(1, 12))
builds = st.builds(Settings, parse=parsing, threads=st.integers(1, 3))
shards = st.sampled_from([0, 0, 1, 3])


def exported(tool, records, output, build, shards):
    """The files of an export by suffix, made in one job or else in parts, and verified."""
    fasta = oracles.write_fasta(Path("in.fa"), records)
    job = Export(tool, output, kept_parse="kept" if shards else None)
    for suffix in tool.optional:
        Path(tool.stem(output) + suffix).unlink(missing_ok=True)
    export(fasta, job, build, Stats())
    if shards:
        for number in range(1, shards + 1):
            part = Export(tool, f"part{number}", Shard(number, shards))
            export(FromParse("kept"), part, build, Stats())
        gather_export([f"part{number}" for number in range(shards, 0, -1)], "kept", output)
    checked = verify_export(fasta, output, build, forward_only=not tool.both_strands)
    assert checked == list(job.files().values())
    return {suffix: Path(path).read_bytes() for suffix, path in job.files().items()}


@settings(max_examples=60)
@given(collections, st.booleans(), st.sampled_from([0, 1, 3, None]), builds, shards, sizes)
def test_ropebwt3(records, forward_only, shift, build, shards, sizes):
    with shrunk.using(sizes):
        files = exported(Ropebwt3(forward_only, shift), records, "x.fmd", build, shards)
    lengths = b"".join(b"r%d\t%d\n" % (at, len(record)) for at, record in enumerate(records))
    assert gzip.decompress(files.pop(".len.gz")) == lengths
    expected = naive.ropebwt3_files(records, forward_only, shift or 0)
    assert files == (expected if shift is not None else {"": expected[""]})


@settings(max_examples=60)
@given(collections, st.booleans(), builds, shards, sizes)
def test_movi(records, samples, build, shards, sizes):
    with shrunk.using(sizes):
        files = exported(Movi(samples, samples), records, "movi", build, shards)
    expected = naive.movi_files(records)
    if not samples:
        del expected[".ssa"], expected[".esa"]
    assert files == expected


@given(
    st.integers(0, 2**32), st.integers(1, 300), st.sampled_from([2, 12, 26, 40]), st.integers(2, 5)
)
def test_fmd_blocks_of_every_kind(seed, count, most_bits, chunk_blocks):
    rng = np.random.default_rng(seed)
    symbols = (np.cumsum(rng.integers(1, 6, count)) % 6).astype(np.uint8)
    runs = Runs(symbols, (2 ** rng.uniform(0, most_bits, count)).astype(np.int64))
    stream = io.BytesIO()
    with shrunk.using(
        {"_export.fmd._CHUNK_BLOCKS": chunk_blocks, "_export.fmd._BLOCKS_AT_ONCE": 2}
    ):
        write_fmd(stream, [runs.slice(at, at + 70) for at in range(0, count, 70)])
    pairs = list(zip(symbols.tolist(), runs.lengths.tolist(), strict=True))
    assert stream.getvalue() == naive.fmd(pairs, chunk_blocks)
    Path("x.fmd").write_bytes(stream.getvalue())
    assert all(map(np.array_equal, read_fmd("x.fmd"), runs))


@pytest.mark.parametrize("tool", [Ropebwt3(ssa_shift=2), Movi(ssa=True, esa=True)], ids=str)
def test_verifying_notices_any_damage(tool):
    rng = random.Random(1)
    files = exported(tool, oracles.variations(2, 60, 4), "out", Settings(), 0)
    for suffix, data in files.items():
        path, damaged = Path(tool.stem("out") + suffix), [b"", data[:-1], data + b"x"]
        for _ in range(25):
            changed = bytearray(data)
            # The first ten bytes of a gzip file, and some bits after those, mean nothing.
            place = -rng.randint(1, 8) if suffix == ".len.gz" else rng.randrange(len(data))
            changed[place - place % rng.choice([1, 5]) * (place > 0)] ^= 1 << rng.randrange(8)
            damaged.append(changed)
        for content in damaged:
            path.write_bytes(content)
            with pytest.raises(PfpError, match="out"):
                verify_export("in.fa", "out", Settings(), forward_only=False)
        path.write_bytes(data)


@pytest.mark.parametrize("tool", [Ropebwt3(), Movi()], ids=str)
def test_long_repeats_and_many_duplicates_at_the_usual_sizes(tool):
    """Too large for the naive files, so the verifier judges."""
    first, second = oracles.variations(1, 40_000, 2, rate=0.002)
    reads = [first[at % 997 :][:50] for at in range(9000)]
    records = [first + b"N" * 300_000 + second, second + b"N" * 5000, b"AC" * 9000, first, *reads]
    assert exported(tool, records, "out", Settings(threads=2), 0)
