"""Compression, pipes and URLs."""

import fcntl
import gzip
import io
import logging
import os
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
    with pytest.raises(PfpError, match="truncated"):
        read(write(cut))


@pytest.mark.parametrize("size", [20, len(FASTA)])
@pytest.mark.parametrize("compression", SINGLE_MEMBER)
def test_damaged_later_member_is_not_taken_for_the_end(write, compression, size):
    member = SINGLE_MEMBER[compression](FASTA[:size])
    with pytest.raises(PfpError, match=f"the {compression} data is (damaged|truncated)"):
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
        "print(*sorted({'numba', 'Bio', 'xopen', 'pfp._fetch', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, write(FASTA)]) == b"numpy\n"
