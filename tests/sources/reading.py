"""Ways to write inputs and to read them back, shared by the tests of the readers."""

import bz2
import gzip
import io
import lzma
import random
import sys
from unittest.mock import patch

import numpy as np
from Bio import SeqIO, bgzf
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from pfp._inputs.text import open_text
from pfp._model.text import TextOptions
from pfp._readers import streams

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


def read(*inputs, threads=1, select=None, **options):
    """The text, and its records as (name, length)."""
    source = open_text(inputs, TextOptions(**options), threads=threads)
    chunks = list(source.chunks(select))
    assert all(len(c) and c.dtype == np.uint8 and c.flags.c_contiguous for c in chunks)
    return b"".join(chunks), list(zip(source.records.names(), source.records.lengths, strict=True))


def genomes_of(*inputs):
    """Each record's genome."""
    source = open_text(inputs, TextOptions())
    list(source.chunks())
    names, places = source.records.genomes()
    return [names[place] for place in places]


def text_of(*inputs, **options):
    return read(*inputs, **options)[0]


def chunk_size(size):
    return patch.object(streams, "CHUNK_SIZE", size)


def bases(length, seed=0, alphabet=b"ACGT"):
    return bytes(random.Random(seed).choices(alphabet, k=length))


def wrap(sequence, width):
    return b"".join(sequence[i : i + width] + b"\n" for i in range(0, len(sequence), width))


def as_fasta(records, width=60):
    return b"".join(b">%s a; >b\n%s" % (name.encode(), wrap(seq, width)) for name, seq in records)


def as_fastq(records, width=10**9):
    """Every quality line starts with what could be taken for a header or a separator."""
    return b"".join(
        b"@%s note\n%s+\n%s"
        % (name.encode(), wrap(seq, width), wrap(bases(len(seq), len(seq), b"@>+;"), width))
        for name, seq in records
    )


def as_flat_file(records, flavour):
    notes = {"molecule_type": "DNA"}
    out = io.StringIO()
    SeqIO.write((SeqRecord(Seq(s), id=n, annotations=notes) for n, s in records), out, flavour)
    return out.getvalue().encode()


def expected(records):
    text = b"".join(sequence.upper() + b"\n" for _, sequence in records)
    return text, [(name, len(sequence)) for name, sequence in records]


def bgzip(content):
    out = io.BytesIO()
    out.close = lambda: None
    with bgzf.BgzfWriter(fileobj=out) as writer:
        writer.write(content)
    return out.getvalue()


def _in_two_members(compress):
    return lambda content: compress(content[:9]) + compress(content[9:])


SINGLE_MEMBER = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda content: zstd.compress(
        content, options={zstd.CompressionParameter.checksum_flag: True}
    ),
}
COMPRESSORS = {
    **SINGLE_MEMBER,
    **{f"{name} members": _in_two_members(f) for name, f in SINGLE_MEMBER.items()},
    "bgzf": bgzip,
    "bgzf, then gzip": lambda content: bgzip(content[:9]) + gzip.compress(content[9:]),
    "gzip twice": lambda content: gzip.compress(gzip.compress(content)),
    "pzstd": lambda content: b"\x50\x2a\x4d\x18\x04\0\0\0size" + SINGLE_MEMBER["zstd"](content),
}
