"""Pairs of reads: their names, interleaved files and named pipes."""

import gzip
import os
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from commands.sampled_reads import HOST, STRANGER, _index, _threads, fastq  # noqa: F401

ONE = fastq([HOST[0][:80], STRANGER[:80], STRANGER[100:300]] * 5, b"/1")
OTHER = fastq([STRANGER[:30], HOST[1][:90], STRANGER[400:410]] * 5, b"/2")
PAIRS = [one + other for one, other in zip(ONE, OTHER, strict=True)]
_PATIENCE_SECONDS = 60  # which only a deadlock uses up


def named(name):
    return b"@%b\nACGT\n+\nIIII\n" % name.encode()


@pytest.mark.parametrize(
    ("names", "are_mates"),
    [
        *((names, True) for names in ("x x", "x/1 x/2", "x.2 x.1", "x:1 x:2", "x/1 x/3")),
        *((names, True) for names in ("x/1;1 x/2;1", "x/1_ACG x/2_ACG", "s.5.1_AC s.5.2_AC")),
        *((names, False) for names in ("x y", "x1 x2", "x/1 x/12", "x/11 x/21", "x.1 x.3")),
        *((names, False) for names in ("m:1:1101:5 m:2:1101:5", "x/1_AC x/2_AG", "x/1 x/-")),
    ],
)
def test_names_of_mates(pfp_cli, names, are_mates):
    for file, name in zip("12", names.split(), strict=True):
        Path(file).write_bytes(named(name))
    command = "filter", "x.pfi", "1", "2", "--unmatched", "u1", "u2"
    said = pfp_cli(*command, status=0 if are_mates else 1)
    if not are_mates:
        assert "--no-name-check" in said.err
        pfp_cli(*command, "--no-name-check")
    assert Path("u2").read_bytes() == Path("2").read_bytes()


def test_interleaved_pairs_stay_together(pfp_cli, threads):
    Path("both.fq").write_bytes(b"".join(PAIRS))
    outputs = "--matched", "m1", "m2", "--unmatched", "u"
    said = pfp_cli("filter", "x.pfi", "both.fq", "--interleaved", *outputs, *threads)
    assert said.err == "pfp: 15 pairs: 10 matched (66.67%), 5 unmatched\n"
    assert Path("u").read_bytes() == b"".join(PAIRS[2::3])
    for name, records in (("m1", ONE), ("m2", OTHER)):
        assert Path(name).read_bytes() == b"".join(records[at] for at in range(15) if at % 3 < 2)


def test_mates_that_would_be_parted_get_a_warning(pfp_cli):
    def messages(records):
        Path("in").write_bytes(b"".join(records))
        return pfp_cli("filter", "x.pfi", "in", "--matched", "out").err

    assert messages(PAIRS).count("--interleaved") == 1
    assert "--interleaved" in messages([named("orphan"), *PAIRS])
    assert "warning" not in messages(named(f"SRR1.{number}") for number in range(1, 30))
    assert "warning" not in messages([b"ACGT\n"] * 8)


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ([*PAIRS, ONE[0]], "read 31, 'r0/1', is not followed by its mate"),
        (
            [*PAIRS[:5], ONE[5], *PAIRS[6:]],
            "reads 11 and 12 do not pair up: they are r5/1 and r6/1",
        ),
    ],
)
def test_an_orphan_among_interleaved_pairs_leaves_no_output(pfp_cli, threads, records, cause):
    Path("in").write_bytes(b"".join(records))
    options = "--interleaved", "--matched", "out", *threads
    assert cause in pfp_cli("filter", "x.pfi", "in", *options, status=1).err
    assert not Path("out").exists()


@contextmanager
def meanwhile(work):
    """Gives a list that holds the result afterwards."""
    results = []
    thread = threading.Thread(target=lambda: results.append(work()), daemon=True)
    thread.start()
    yield results
    thread.join(_PATIENCE_SECONDS)
    assert results, "it hangs, or has failed"


@pytest.fixture
def large(monkeypatch):
    """Two files of mates, each larger than a pipe. Headers make them so, as they cost no search."""
    for name, value in (("_FIRST_LIMIT", 1 << 18), ("_IN_MEMORY", 1 << 20), ("_BLOCKS_A_SPILL", 2)):
        monkeypatch.setattr(f"pfp._reads.pipes.{name}", value)
    monkeypatch.setattr("pfp._reads.pipes._PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr("pfp._readers.streams.CHUNK_SIZE", 1 << 18)
    files = [[read.replace(b"note", b"n" * 400_000) for read in reads] for reads in (ONE, OTHER)]
    for number, records in enumerate(files, 1):
        Path(f"{number}.fq").write_bytes(b"".join(records))
        os.mkfifo(f"pipe{number}")
    return files


def in_step(records):
    with Path("pipe2").open("wb") as other, Path("pipe1").open("wb") as one:
        for pair in zip(*records, strict=True):
            one.write(pair[0])
            other.write(pair[1])
    return True


def in_turn(records):
    Path("pipe2").write_bytes(b"".join(records[1]))
    return Path("pipe1").write_bytes(gzip.compress(b"".join(records[0]), 1))


@pytest.mark.parametrize("feed", [in_step, in_turn])
@pytest.mark.parametrize("command", [["mem"], ["filter", "--matched", "m", "--matched", "-"]])
def test_pairs_from_two_pipes(pfp_cli, large, feed, command):
    expected = pfp_cli(*command, "x.pfi", "1.fq", "2.fq").out
    with (
        meanwhile(lambda: feed(large)),
        meanwhile(lambda: pfp_cli(*command, "x.pfi", "pipe1", "pipe2")) as said,
    ):
        pass
    assert said[0].out == expected != b""


def take_in_step():
    with Path("pipe2").open("rb") as other, Path("pipe1").open("rb") as one:
        return [b"".join(lines) for lines in zip(*zip(one, other, strict=True), strict=True)]


def take_in_turn():
    other = Path("pipe2").read_bytes()
    return [Path("pipe1").read_bytes(), other]


@pytest.mark.parametrize("take", [take_in_step, take_in_turn])
def test_pairs_into_two_pipes(pfp_cli, large, take):
    command = "filter", "x.pfi", "1.fq", "2.fq", "-l", 999, "--unmatched", "pipe1", "pipe2"
    with meanwhile(take) as taken, meanwhile(lambda: pfp_cli(*command)):
        pass
    assert taken[0] == [b"".join(records) for records in large]


def test_a_reader_that_leaves_its_pipe_ends_the_run(pfp_cli, large):
    command = "filter", "x.pfi", "1.fq", "2.fq", "-l", 999, "--unmatched", "pipe1", "out"
    with (
        meanwhile(lambda: Path("pipe1").open("rb").close()),
        meanwhile(lambda: pfp_cli(*command, status=141)),
    ):
        pass
    assert not Path("out").exists()
