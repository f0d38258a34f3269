"""Jobs as a cluster runs them: from a read-only install, all at once, and on differing CPUs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import oracles
import pytest

import pfp

SHARDS = 4
SEQUENCES = oracles.variations(seed=1, length=600, copies=8)


def files_in(folder):
    """Each file with its identity, which changes when the file is written again."""
    paths = (path for path in folder.rglob("*") if ".locks" not in path.parts)
    states = {path.relative_to(folder): path.stat() for path in paths}
    return {name: (state.st_ino, state.st_mtime_ns) for name, state in states.items()}


def set_writable(folder, writable):
    subprocess.run(["chmod", "-R", "u+w" if writable else "a-w", folder], check=True)


def bound_by_permissions():
    """What to put before a command so that even root cannot write to a read-only folder."""
    if os.geteuid() != 0:
        return []
    return ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    sources = Path(pfp.__file__).parent
    shutil.copytree(sources, folder / "pfp", ignore=shutil.ignore_patterns("__pycache__"))
    set_writable(folder, False)
    before = files_in(folder)
    yield folder
    after = files_in(folder)
    set_writable(folder, True)
    assert after == before


def parse_at_once(install, cache, folder, count, **environment):
    """Parse `count` shards in as many processes, and return the files that they wrote."""
    genomes = oracles.write_fasta(folder / "genomes.fa", SEQUENCES)
    outputs = [folder / f"{number}.pfp" for number in range(1, count + 1)]
    command = [*bound_by_permissions(), sys.executable, "-m", "pfp", "shard", "parse", genomes]
    processes = [
        subprocess.Popen(
            [*command, "--shard", f"{number}/{count}", "-o", output],
            cwd=install,  # so that `-m` finds this copy first
            env=os.environ | {"PFP_KERNEL_CACHE": str(cache)} | environment,
            stderr=subprocess.PIPE,
            text=True,
        )
        for number, output in enumerate(outputs, 1)
    ]
    printed = [process.communicate()[1] for process in processes]
    assert [process.returncode for process in processes] == [0] * count, printed
    return outputs


@pytest.fixture(scope="module")
def first_start(install, tmp_path_factory):
    """A cache that simultaneous jobs found empty, and their shards."""
    folder = tmp_path_factory.mktemp("first")
    return folder / "cache", parse_at_once(install, folder / "cache", folder, SHARDS)


@pytest.fixture
def cache(first_start, tmp_path):
    return shutil.copytree(first_start[0], tmp_path / "cache")


@pytest.fixture
def assert_right(pfp_cli, tmp_path):
    def check(shards):
        pfp_cli("shard", "merge", *shards, "-o", tmp_path / "all.pfp")
        built = pfp_cli("bwt", "--from-parse", tmp_path / "all.pfp", "-o", "-").out
        assert built == oracles.bwt(b"".join(sequence + b"\n" for sequence in SEQUENCES))

    return check


def test_jobs_that_start_at_once_on_an_empty_cache_are_right(first_start, assert_right):
    assert_right(first_start[1])


def test_they_leave_a_cache_that_needs_no_compiling(install, cache, tmp_path, assert_right):
    before = files_in(cache)
    assert before
    assert not [name for name in before if name.suffix == ".partial"]
    assert_right(parse_at_once(install, cache, tmp_path, 1))
    assert files_in(cache) == before


def test_another_cpu_gets_entries_of_its_own(install, cache, tmp_path, assert_right):
    before = files_in(cache)
    assert_right(parse_at_once(install, cache, tmp_path, 1, NUMBA_CPU_NAME="generic"))
    after = files_in(cache)
    assert after.items() > before.items()
    assert len(after) == 2 * len(before)


def test_a_damaged_entry_is_not_loaded_and_is_mended_if_it_can_be(
    install, cache, tmp_path, assert_right
):
    entry = next(cache.glob("scan-*"))
    damaged = entry.read_bytes()[:-100]
    entry.write_bytes(damaged)

    set_writable(cache, False)
    assert_right(parse_at_once(install, cache, tmp_path, 1))
    assert entry.read_bytes() == damaged

    set_writable(cache, True)
    assert_right(parse_at_once(install, cache, tmp_path, 1))
    assert entry.read_bytes() != damaged

    mended = files_in(cache)
    assert_right(parse_at_once(install, cache, tmp_path, 1))
    assert files_in(cache) == mended


def test_simultaneous_jobs_compile_each_kernel_once_and_say_so(tmp_path):
    script = """
import logging, sys
import numpy as np
from pfp._walks.fingerprints import Hasher
logging.basicConfig(level=logging.INFO)
Hasher().of_chunk(np.ones(9, np.uint8))
print("numba" in sys.modules)
"""
    environment = os.environ | {"PFP_KERNEL_CACHE": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    jobs = [
        subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) for _ in range(3)
    ]
    *loaded, compiled = sorted(job.communicate() for job in jobs)
    assert [printed.strip() for printed, _ in (*loaded, compiled)] == ["False", "False", "True"]
    assert "Each is compiled once" in compiled[1]


def test_a_change_to_a_called_function_makes_a_new_entry(install, cache, tmp_path, assert_right):
    changed = shutil.copytree(install, tmp_path / "changed")
    set_writable(changed, True)
    with (changed / "pfp/_parse/vectors.py").open("a") as stream:
        stream.write("# changed\n")
    before = files_in(cache)
    assert_right(parse_at_once(changed, cache, tmp_path, 1))
    added = {name.name.partition("-")[0] for name in files_in(cache).keys() - before.keys()}
    assert "scan" in added
    assert len(added) < len(before)
