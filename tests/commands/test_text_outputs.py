"""Every text output is compressed as its name says."""

import bz2
import gzip
import lzma
import random
from pathlib import Path

import oracles
import pysam
import pytest

from pfp._formats.planes import zstd
from pfp._system import output

DECOMPRESS = {
    "gz": gzip.decompress,
    "GZ": gzip.decompress,
    "bgz": gzip.decompress,
    "bgzf": gzip.decompress,
    "zst": zstd.decompress,
    "bz2": bz2.decompress,
    "xz": lzma.decompress,
}


@pytest.mark.parametrize("suffix", DECOMPRESS)
@pytest.mark.parametrize("text", [b"", b"ACGT\n"])
def test_each_suffix(suffix, text):
    with output.open_text_output(f"out.{suffix}") as stream:
        stream.write(text)
    written = Path(f"out.{suffix}").read_bytes()
    assert written
    assert DECOMPRESS[suffix](written) == text


def test_the_file_depends_neither_on_threads_nor_on_the_sizes_of_writes():
    text = random.Random(1).randbytes(1000) * 5000
    for threads, size in ((1, len(text)), (3, 70_001)):
        with output.open_text_output(f"{threads}.gz", threads=threads) as stream:
            stream.writelines(text[at : at + size] for at in range(0, len(text), size))
    assert Path("1.gz").read_bytes() == Path("3.gz").read_bytes()
    with pysam.BGZFile("3.gz") as file:
        assert file.read() == text


def test_a_failure_leaves_no_file(tmp_path):
    with pytest.raises(KeyError), output.open_text_output("out.gz") as stream:
        stream.write(bytes(3 << 20))
        raise KeyError
    assert not list(tmp_path.iterdir())


def test_an_interrupt_removes_a_new_folder_but_not_an_old_one():
    Path("old").mkdir()
    with output.output_folder(Path("old")), output.output_folder(Path("new")):
        assert Path("new").is_dir()
        output.discard_unfinished()
        assert [path.name for path in Path().iterdir()] == ["old"]


COMMANDS = [
    *(f"{search} x.pfi patterns -o" for search in ("count", "locate", "presence", "mem")),
    "extract x.pfi r0 -o",
    "filter x.pfi in.fa --matched",
    "text in.fa -o",
    "unbwt x.pfi -o",
    "simulate -f in.fa -n 2 -o",
    "consensus -f in.fa in.vcf -o",
]


@pytest.fixture
def inputs(pfp_cli):
    genomes = oracles.variations(3, 400, 8)
    oracles.write_fasta(Path("in.fa"), genomes)
    Path("patterns").write_bytes(genomes[0][:40] + b"\n")
    pfp_cli("index", "in.fa", "--reverse-complements", "--locate", "-o", "x.pfi")
    pfp_cli("simulate", "-f", "in.fa", "-n", 2, "-o", "in.vcf")


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("command", COMMANDS)
def test_each_command(pfp_cli, command):
    plain = pfp_cli(*command.split(), "-").out
    for suffix in ("bgzf", "zst"):
        pfp_cli(*command.split(), f"out.{suffix}")
        assert Path(f"out.{suffix}").read_bytes() != plain
        assert DECOMPRESS[suffix](Path(f"out.{suffix}").read_bytes()) == plain != b""


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize("command", ["mem x.pfi in.fa -o", "filter x.pfi in.fa --matched"])
def test_statistics(pfp_cli, command):
    pfp_cli(*command.split(), "out", "--stats", "stats.gz")
    assert Path("stats.gz").read_bytes().startswith(b"\x1f\x8b")
    assert gzip.decompress(Path("stats.gz").read_bytes()).startswith(b"{")


@pytest.mark.usefixtures("inputs")
def test_our_own_formats_are_not_compressed(pfp_cli):
    pfp_cli("index", "in.fa", "--reverse-complements", "--locate", "-o", "x.gz")
    assert Path("x.gz").read_bytes() == Path("x.pfi").read_bytes()
