import os
import shutil
import sys
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

from pfp import PfpError
from pfp._benchmark import peers
from pfp._benchmark.measure import Limits
from pfp._benchmark.patterns import draw_patterns
from pfp._benchmark.peers import PEERS, describe_peer, find_peer, run_peer
from pfp._benchmark.steps import Protocol
from pfp._workflow.json_files import write_json


@pytest.fixture(scope="module")
def sequences(genomes):
    return [genomes.relative()[:700] + "NNTT" for _ in range(3)]


@pytest.fixture
def run(tmp_path, monkeypatch, genomes, sequences):
    """Run a peer on the sequences, or on another text."""
    folder = tmp_path / "a b $c 'd'"
    folder.mkdir()
    monkeypatch.chdir(folder)

    def run(name, program, text=None, seconds=60, cap=None, repeats=1):
        text = text or genomes.text(sequences)
        monkeypatch.setattr(peers, "write_text", lambda _, path: path.write_bytes(text))
        collection, baseline = Path("collection.json"), Path("simplebwt.json")
        write_json(collection, {"symbols": len(text)})
        write_json(baseline, {"bwt_sha256": genomes.digest(text)})
        protocol, limits = Protocol(1, repeats), Limits(seconds, 2 * 10**8)
        return run_peer(
            name, program and Path(program), collection, baseline, protocol, limits, cap
        )

    return run


@pytest.fixture
def stand_in(tmp_path):
    def write(code, name="peer"):
        (tmp_path / name).write_text(f"#!{sys.executable} -S\nimport os, sys, time\n{code}\n")
        (tmp_path / name).chmod(0o755)
        return tmp_path / name

    return write


def writes(name, content):
    return f"open({name!r}, 'wb').write({content!r})"


def multi_string_bwt(sequences, order):
    suffixes = [
        (
            [order.index(letter) for letter in sequence[start:]],
            number,
            f"{order[0]}{sequence}"[start],
        )
        for number, sequence in enumerate(sequences)
        for start in range(len(sequence) + 1)
    ]
    return "".join(symbol for *_, symbol in sorted(suffixes)).encode()


def as_grlbwt(bwt):
    runs = (bytes([symbol]) + len(list(run)).to_bytes(2, "little") for symbol, run in groupby(bwt))
    return (1).to_bytes(8, "little") + (2).to_bytes(8, "little") + b"".join(runs)


@pytest.mark.parametrize("name", PEERS)
def test_a_real_peer_passes_its_check(run, name):
    if not (program := find_peer(name, None)):
        is_required = name == "bowtie" and os.environ.get("CI") == "true"
        (pytest.fail if is_required else pytest.skip)(f"{PEERS[name].program} is not on PATH")
    record = run(name, program, repeats=2)
    assert record["status"] == "ok", record
    assert len(record["timings"]) == 2
    assert record["output_bytes"] > 0


@pytest.mark.parametrize(
    ("code", "status", "note"),
    [
        ("sys.exit(3)", "failed", "exit status 3"),
        ("os.kill(os.getpid(), 11)", "failed", "signal 11"),
        ("pass", "failed", "without writing"),
        (writes("text.bwt", b"ACGT"), "wrong output", "differs"),
        ("os.kill(os.getpid(), 9)", "out of memory", "killed"),
        ("print('what(): std::bad_alloc')", "out of memory", "memory"),
        ("a = b'x' * 3 * 10**8; time.sleep(60)", "out of memory", "budget of 0.2 GB"),
    ],
)
def test_a_failure_is_a_row_without_figures(run, stand_in, code, status, note):
    record = run("bigbwt", stand_in(code))
    assert record["status"] == status
    assert note in record["note"]
    assert "timings" not in record


def test_a_slow_peer_is_stopped(run, stand_in):
    assert run("bigbwt", stand_in("time.sleep(60)"), seconds=0.1)["status"] == "timeout"


def test_a_peer_is_not_started_on_what_it_cannot_take(run, stand_in):
    program = stand_in("sys.exit(1)")
    assert run("bowtie", None)["status"] == "absent"
    assert run("bowtie", program, cap=100)["status"] == "skipped"
    assert run("bigbwt", program, b"AC\x02GT")["status"] == "skipped"
    assert run("ropebwt3", program, b"plain prose\n")["status"] == "skipped"


@pytest.mark.parametrize("damage", [None, "shifted", "truncated", "empty"])
@pytest.mark.parametrize("name", ["bigbwt", "ropebwt3", "grlbwt"])
def test_only_a_right_bwt_is_timed(run, stand_in, genomes, sequences, name, damage):
    bwt, encode = {
        "bigbwt": (genomes.bwt(genomes.text(sequences)), bytes),
        "ropebwt3": (multi_string_bwt(sequences, "$ACGTN"), lambda bwt: bwt + b"\n"),
        "grlbwt": (multi_string_bwt(sequences, "\nACGNT"), as_grlbwt),
    }[name]
    bwt = {"shifted": bwt[9:] + bwt[:9], "truncated": bwt[:-1], "empty": b""}.get(damage, bwt)
    record = run(name, stand_in(writes(PEERS[name].outputs, encode(bwt))))
    assert record["status"] == ("wrong output" if damage else "ok")


def test_bowties_index_must_hold_the_sequences(run, stand_in, sequences):
    build = stand_in(writes("out.1.ebwt", b"index"), "bowtie-build")
    assert find_peer("bowtie", str(build)) is None  # its helper is missing
    for restored, status in ((sequences, "ok"), (sequences[1:], "wrong output")):
        stand_in(f"print({''.join(restored)!r})", "bowtie-inspect")
        assert run("bowtie", find_peer("bowtie", str(build.parent)))["status"] == status


def test_a_peers_version_is_recorded(stand_in):
    program = stand_in("print('/opt/1.0/bowtie-build-s version 1.3.1')")
    copy = shutil.copy(program, program.with_name("copy"))
    facts = describe_peer("bowtie", str(program))
    assert facts["version"] == "1.3.1"
    assert facts["sha256"] == describe_peer("bigbwt", str(copy))["sha256"] is not None


def test_patterns_are_seeded_and_stay_within_a_sequence(genomes, sequences):
    text = np.frombuffer(genomes.text(sequences), np.uint8)
    patterns = draw_patterns(text, 300, 100, seed=1)
    assert patterns.shape == (300, 100)
    assert all(any(bytes(row).decode() in whole for whole in sequences) for row in patterns)
    assert (patterns == draw_patterns(text, 300, 100, seed=1)).all()
    assert (patterns != draw_patterns(text, 300, 100, seed=2)).any()
    with pytest.raises(PfpError, match="too short"):
        draw_patterns(text, 5, 800, seed=1)
