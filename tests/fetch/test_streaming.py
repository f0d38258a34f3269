"""A URL as the input of a build: parsed while it arrives, and never stored."""

import gzip
import random
import subprocess
import sys
from pathlib import Path

import pytest
from loopback import File

SEQUENCES = ["".join(random.Random(seed).choices("ACGT", k=100_000)) for seed in (1, 2, 1, 3)]
PACKED = gzip.compress("".join(f">r{n}\n{bases}\n" for n, bases in enumerate(SEQUENCES)).encode())

PRINT_TEXT_WITHOUT_A_DISK = """
import resource, sys
from pfp._inputs.text import open_text
from pfp._model.text import TextOptions

resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
sys.stdout.buffer.writelines(open_text(sys.argv[1:], TextOptions(), threads=2).chunks())
"""


def test_the_text_arrives_though_no_file_may_be_written(server):
    url = server.add("genomes.fa.gz", PACKED, drop_after=15_000)
    command = [sys.executable, "-B", "-c", PRINT_TEXT_WITHOUT_A_DISK, url]
    text = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert text == "".join(f"{bases}\n" for bases in SEQUENCES)
    assert len(server.visits) > 5


@pytest.mark.parametrize("command", [["bwt"], ["index", "--locate"]], ids=" ".join)
def test_a_build_from_a_url_equals_the_local_one(pfp_cli, server, monkeypatch, tmp_path, command):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    pfp_cli(*command, server.add("genomes.fa.gz", PACKED, drop_after=15_000), "-o", "remote")
    assert len(server.visits) > 5
    assert list(tmp_path.iterdir()) == [tmp_path / "remote"]  # nor is there a download cache
    Path("genomes.fa.gz").write_bytes(PACKED)
    pfp_cli(*command, "genomes.fa.gz", "-o", "local")
    assert Path("remote").read_bytes() == Path("local").read_bytes()


def test_a_file_that_changes_under_a_build_leaves_no_output(pfp_cli, server, tmp_path):
    server.answer_first("genomes.fa.gz", File(body=PACKED, drop_after=90_000))
    url = server.add("genomes.fa.gz", gzip.compress(b">other\nACGT\n"))
    assert "the file changed" in pfp_cli("bwt", url, "-o", "remote", status=1).err
    assert not list(tmp_path.iterdir())
