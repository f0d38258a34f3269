"""Compression, pipes and URLs."""

import fcntl
import gzip
import io
import logging
import os
import struct
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from sources.reading import (
    COMPRESSORS,
    SINGLE_MEMBER,
    as_fasta,
    as_fastq,
    bases,
    bgzip,
    chunk_size,
    expected,
    read,
    text_of,
)

from pfp import PfpError
from pfp._inputs.text import open_text
from pfp._model.text import TextOptions
from pfp._readers.streams import open_bytes

RECORDS = [("a", bases(150_000)), ("b", b"ACGT")]
FASTA = as_fasta(RECORDS)


@pytest.mark.parametrize("name", ["no_extension", "wrong.fa.bz2"])
@pytest.mark.parametrize("compression", COMPRESSORS)
def test_compression_is_undone_by_content(write, compression, name):
    path = write(COMPRESSORS[compression](FASTA), name)
    with chunk_size(40_000):
        assert read(path) == expected(RECORDS)
        assert text_of(path, format="text") == FASTA
    with open_bytes(path) as stream:
        assert stream.readline() + stream.read() == FASTA


def test_plain_files_that_seem_compressed(write):
    assert read(write(FASTA, "plain.fa.gz")) == expected(RECORDS)
    assert text_of(write(b"BZh9 is how bzip2 starts")) == b"BZh9 is how bzip2 starts"


@pytest.mark.parametrize("kept", [slice(30), slice(30_000), slice(-1)], ids=str)
@pytest.mark.parametrize("compression", COMPRESSORS)
def test_truncated_archive(write, compression, kept):
    path = write(COMPRESSORS[compression](FASTA)[kept], "cut.gz")
    with pytest.raises(PfpError, match=r"cut\.gz: the \w+ data is truncated"):
        read(path)


def test_bgzf_cut_between_blocks(write):
    cut = bgzip(FASTA)[:-28]
    assert gzip.decompress(cut) == FASTA
    with pytest.raises(PfpError, match=r"truncated.* if you know that it is whole.*bgzip"):
        read(write(cut))


@pytest.mark.parametrize("records", [RECORDS, RECORDS[1:]], ids=["long", "within the head"])
def test_fastq_may_lack_the_last_block_of_bgzf(pfp_cli, write, records):
    said = pfp_cli("text", write(bgzip(as_fastq(records))[:-28], "illumina.fq.gz"))
    assert said.out == expected(records)[0]
    assert said.err.count("warning") == said.err.count("lacks BGZF's end-of-file block") == 1
    assert "warning" not in pfp_cli("text", write(bgzip(as_fastq(records)))).err


@pytest.mark.parametrize("padding", [b"\0", bytes(200_000)], ids=len)
def test_zeros_may_follow_a_gzip_member(write, padding):
    assert read(write((gzip.compress(FASTA) + padding) * 2)) == expected(RECORDS * 2)


def test_a_gzip_header_may_be_long(write):
    packed = gzip.compress(FASTA)
    named = packed[:3] + b"\x18" + packed[4:10] + b"n" * 200_000 + b"\0a comment\0" + packed[10:]
    assert read(write(named * 2)) == expected(RECORDS * 2)


def razip(content):
    packed, blocks = gzip.compress(content, 1), len(content) >> 15
    member = b"\x1f\x8b\x08\x04" + packed[4:10] + b"\x07\0RAZF\x01\x80\0" + packed[10:]
    offsets = range(19, 19 + 9000 * blocks, 9000)
    return member + struct.pack(f">iq{blocks}iqq", blocks, 19, *offsets, len(content), len(member))


@pytest.mark.parametrize("size", [1, 2, 3, 5, 8, 13, 50])
def test_gzip_members_may_be_cut_anywhere(write, monkeypatch, size):
    monkeypatch.setattr("pfp._readers.gzip_members._READ_BYTES", size)
    parts = [bases(length, length) for length in range(0, 180, 3)]
    members = [(gzip.compress, bgzip, razip)[at % 3](part) for at, part in enumerate(parts)]
    with open_bytes(write(b"".join(members))) as stream:
        assert stream.read() == b"".join(parts)


def test_razf_is_read_without_its_index(pfp_cli, write):
    assert pfp_cli("text", write(razip(FASTA))).out == expected(RECORDS)[0]
    joined = razip(FASTA) + razip(b">c\nT\n") + gzip.compress(FASTA)
    assert read(write(joined)) == expected([*RECORDS, ("c", b"T"), *RECORDS])
    for kept in (30, 30_000, -1):
        assert "truncated" in pfp_cli("text", write(razip(FASTA)[:kept]), status=1).err
    damaged = bytearray(razip(FASTA))
    damaged[-50] ^= 1  # in the checksum
    assert "damaged" in pfp_cli("text", write(damaged), status=1).err


@pytest.mark.parametrize("compress", [gzip.compress, bgzip, razip])
@pytest.mark.parametrize("others", [b"\n", b">c\nACGT\n" * 9])
def test_other_bytes_after_gzip_data(pfp_cli, write, compress, others):
    said = pfp_cli("text", write(compress(FASTA) + others, "x.gz"), status=1)
    assert said.err.endswith("x.gz: other bytes follow the end of its gzip data\n")


@pytest.mark.parametrize("size", [20, len(FASTA)])
@pytest.mark.parametrize("compression", SINGLE_MEMBER)
def test_damaged_later_member_is_not_taken_for_the_end(write, compression, size):
    member = SINGLE_MEMBER[compression](FASTA[:size])
    with pytest.raises(PfpError, match=f"{compression} data( is damaged| is truncated|$)"):
        read(write(member + b"?" + member[1:]))


def test_standard_input(monkeypatch, write):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(FASTA))))
    assert read(write(b">c\nT"), "-") == expected([("c", b"T"), *RECORDS])
    assert not sys.stdin.closed


def test_named_pipe_that_trickles(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    packed = gzip.compress(FASTA)

    def feed():
        with pipe.open("wb", buffering=0) as stream:
            stream.writelines([packed[:1], packed[1:2], packed[2:]])

    threading.Thread(target=feed, daemon=True).start()
    source = open_text([pipe], TextOptions())
    with pytest.raises(PfpError, match="pipe cannot be read twice"):
        source.count_records()
    assert b"".join(source.chunks()) == expected(RECORDS)[0]
    with pytest.raises(PfpError, match="only once"):
        list(source.chunks())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux resizes pipes")
def test_a_pipe_is_widened():
    reader, writer = os.pipe()
    os.write(writer, b">c\nT")
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        assert read(f"/dev/fd/{reader}") == expected([("c", b"T")])
        assert fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ) == 1 << 20


@pytest.fixture
def site(tmp_path):
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_urls_are_streamed_and_their_secrets_not_logged(site, write, caplog):
    write(gzip.compress(FASTA), "a.fa.gz")
    urls = [f"{site}/a.fa.gz?token=secret"] * 2
    with caplog.at_level(logging.INFO, "pfp"):
        source = open_text(urls, TextOptions())
        assert source.count_records() == 4
        assert b"".join(source.chunks()) == expected(RECORDS * 2)[0]
    assert f"{site}/a.fa.gz?token=***: FASTA (gzip)" in caplog.text
    assert "secret" not in caplog.text


def test_plain_fasta_loads_no_heavy_library(write):
    script = (
        "import sys; from pfp._inputs.members import read_sequences;"
        "list(read_sequences(sys.argv[1]));"
        "print(*sorted({'llvmlite', 'Bio', 'xopen', 'pfp._fetch', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, write(FASTA)]) == b"numpy\n"
