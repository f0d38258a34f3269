"""What tells the rules that a result is out of date, without running them."""

import os
import random
import shutil
from pathlib import Path

import pytest
from loopback import Loopback

from pfp._benchmark.measure import Limits
from pfp._benchmark.peer_terms import Terms, attempt_number, note_attempt
from pfp._benchmark.runs import Run, Subset
from pfp._fetch.checksums import HashedFile
from pfp._workflow import checksum_jobs, download_jobs

LONG_AGO = (10**9, 10**9)
ENTRIES = {
    "file": {"file": "a"},
    "vcf": {"reference": "a", "vcf": ["b", "c"]},
    "genomes": {"genomes": ["a", "b", "c"]},
}


@pytest.fixture
def dataset(plan):
    return lambda kind: plan({"datasets": {"d": ENTRIES[kind]}, "shards": 1}).datasets["d"]


@pytest.fixture
def files_read(monkeypatch):
    read, paths = HashedFile.read, []
    monkeypatch.setattr(HashedFile, "read", lambda path: paths.append(path.name) or read(path))
    return paths


def put(name, content):
    """Another file of the same date takes the name."""
    Path("new").write_text(content)
    os.utime("new", LONG_AGO)
    Path("new").replace(name)


def take_in(dataset):
    """Do what the first job does, and return the fingerprint that the rules would record."""
    fingerprint = dataset.fingerprint(dataset.whole)
    if dataset.kind == "genomes":
        download_jobs.list_genomes(dataset.genomes, Path("cache"), "http://127.0.0.1", Path("list"))
    else:
        paths = [source.path for source in dataset.sources]
        checksum_jobs.write_checksums(paths, map(Path, paths), Path("checksums"))
    return fingerprint


@pytest.mark.parametrize("kind", ENTRIES)
@pytest.mark.parametrize("seed", range(2))
def test_a_fingerprint_changes_when_the_bytes_do_and_only_then(dataset, kind, seed, monkeypatch):
    chance = random.Random(seed)
    names = "a" if kind == "file" else "abc"

    def contents():
        return [Path(name).read_text() for name in names]

    def replace(name):
        put(name, f"{chance.randrange(10**8, 2 * 10**9)}")  # often of the same size

    def overwrite(name):
        Path(name).write_text(Path(name).read_text()[::-1])
        os.utime(name, LONG_AGO)

    def swap(name):
        other = chance.choice([other for other in "abc" if other != name])
        for source, target in ((name, "aside"), (other, name), ("aside", other)):
            Path(source).rename(target)

    def copy_the_project(_):
        monkeypatch.chdir(shutil.copytree(".", f"{Path.cwd()}+", copy_function=shutil.copy))

    def download_again(name):
        put(name, Path(name).read_text())

    for name in "abc":
        replace(name)
    fingerprint, before = take_in(dataset(kind)), contents()
    for _ in range(30):
        change = chance.choice(
            [replace, overwrite, swap, copy_the_project, download_again, os.utime]
        )
        change(chance.choice("abc"))
        planned = dataset(kind)
        is_outdated = planned.fingerprint(planned.whole) != fingerprint
        assert is_outdated == (contents() != before), change.__name__
        if is_outdated:
            fingerprint, before = take_in(planned), contents()


def test_planning_reads_only_a_file_that_may_be_the_same_and_only_once(dataset, files_read):
    for name in "abc":
        put(name, name)
    dataset("genomes").fingerprint("3")
    assert files_read == []
    take_in(dataset("genomes"))
    files_read.clear()
    put("a", "longer")
    os.utime("b")
    for _ in range(2):
        dataset("genomes").fingerprint("3")
    assert files_read == ["b"]


def test_a_collection_follows_only_its_own_genomes(dataset):
    for name in "abc":
        put(name, name)
    before = [dataset("genomes").fingerprint(size) for size in "12"]
    put("b", "another")
    one, two = (dataset("genomes").fingerprint(size) for size in "12")
    assert (one == before[0], two == before[1]) == (True, False)


@pytest.mark.parametrize("deleted", ["old", "new"])
def test_the_loss_of_any_cache_that_a_list_points_into_is_noticed(plan, deleted):
    with Loopback() as server:
        config = {"datasets": {"d": {"genomes": server.add("a.fa", b">c\nACGT\n")}}, "shards": 1}

        def fingerprint():
            return plan(config).datasets["d"].fingerprint("1")

        first = fingerprint()
        for cache in map(Path, ("old", "new")):
            download_jobs.list_genomes(
                plan(config).datasets["d"].genomes, cache, server.base, Path("list")
            )
    assert fingerprint() == first
    shutil.rmtree(deleted)
    assert fingerprint() != first


OK = {"status": "ok", "timings": [{"seconds": 5, "peak_bytes": 500}]}
THEN = Terms("abc", max_symbols=None, seconds=10, memory_bytes=1000)


@pytest.mark.parametrize(
    ("outcome", "change", "is_kept"),
    [
        (OK, {"program": None}, True),
        (OK, {"program": "def"}, False),
        (OK, {"seconds": 6, "memory_bytes": 600, "max_symbols": 100}, True),
        (OK, {"seconds": 4}, False),
        (OK, {"memory_bytes": 400}, False),
        (OK, {"max_symbols": 99}, False),
        ({"status": "timeout"}, {"seconds": 9, "memory_bytes": 2000}, True),
        ({"status": "timeout"}, {"seconds": 11}, False),
        ({"status": "out of memory"}, {"seconds": 11, "memory_bytes": 900}, True),
        ({"status": "out of memory"}, {"memory_bytes": 1100}, False),
    ],
)
def test_a_peer_is_measured_again_only_if_the_outcome_could_differ(
    tmp_path, outcome, change, is_kept
):
    record, now = tmp_path / "peer.json", THEN._replace(**change)
    note_attempt(record, THEN, 100, outcome)
    assert attempt_number(record, THEN) == 0
    assert attempt_number(record, now) == (0 if is_kept else 1)
    note_attempt(record, now, 100, {"status": "failed"})
    assert attempt_number(record, now) == (0 if is_kept else 1)


def test_a_peer_that_appears_is_measured(plan):
    put("a", "text")
    config = {
        "datasets": {"d": {"file": "a"}},
        "experiments": {"bwt": {"collections": {"d": "all"}}},
        "peers": {"bigbwt": {"path": "peer"}},
    }
    run = Run(Subset("d", "all"), "bigbwt")
    Path(run.record).parent.mkdir(parents=True)
    note_attempt(Path(run.record), Terms.of(None, None, Limits(1, 1)), 4, {"status": "absent"})
    assert (plan(config).peer_attempt(run), plan(config).absent_peers()) == (0, ["bigbwt"])
    Path("peer").touch(0o755)
    assert (plan(config).peer_attempt(run), plan(config).absent_peers()) == (1, [])
