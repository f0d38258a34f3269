"""`--max-memory` is kept, or the job is refused and says why.

SWEEP=200 runs that many cases of the sweep instead of the usual few.
"""

import os
import random
import shutil
from pathlib import Path

import pytest
from memory import shapes

import pfp
from pfp._index.contents import gather_contents
from pfp._index.files import read_bwt
from pfp._system import spill
from pfp._system.memory import Budget
from pfp._walks.bwts import with_samples

M = 10**6


def assert_kept(measured, line, limit):
    outcome = measured(f"{line} --max-memory {limit}M")
    assert (outcome.status, outcome.peak_mb <= limit) == (0, True), outcome


def test_haplotypes_on_many_threads(measured):
    assert_kept(measured, f"bwt {shapes.haplotypes(20 * M)} --rle -t 16 -o out", 450)


def test_threads_are_given_up_first(measured):
    assert_kept(measured, f"index {shapes.unrelated(37)} --locate -t 64 -o out", 200)


def test_an_index_from_a_bwt(measured):
    pfp.write_bwt(shapes.unrelated(20 * M), "in.bwt", threads=2)
    assert_kept(measured, "index --from-bwt in.bwt --locate -o out", 250)


@pytest.mark.install
def test_an_export_of_two_million_records(measured):
    assert_kept(measured, f"export ropebwt3 {shapes.short_records(40 * M)} -o out", 400)


def test_gaps_in_an_export_for_movi(measured):
    assert_kept(measured, f"export movi {shapes.gaps(M)} -t 2 -o out", 190)


def test_gaps_cost_next_to_nothing(measured):
    assert_kept(measured, f"index {shapes.gaps(20 * M)} --locate -o out", 300)
    assert pfp.Index.load("out").count("N" * M) == sum(37 * at + 1 for at in range(100))


@pytest.mark.skipif(not shutil.which("prlimit"), reason="it needs prlimit")
def test_a_limit_on_addresses(measured):
    line = f"bwt {shapes.unrelated(20 * M)} -t 16 -o out"
    assert measured(line, ["prlimit", f"--as={800 * M}"]).status == 0
    refused = measured(line, ["prlimit", f"--as={300 * M}"])
    assert refused.status == 1
    assert "`ulimit -v` allows 300 MB" in refused.printed


def test_samples_spill_at_most_ten_bytes_a_run(measured, monkeypatch):
    pfp.write_bwt(shapes.strains(5 * M), "in.bwt", threads=2)
    bwt, spills = read_bwt("in.bwt"), []
    blocks = list(with_samples(bwt, 1, Budget()).blocks)
    start = spill.Spill.__init__
    monkeypatch.setattr(spill.Spill, "__init__", lambda own: (start(own), spills.append(own))[0])
    gather_contents(blocks, bwt.catalog, locate=True)
    assert 2 * bwt.runs < sum(each.size for each in spills) <= 10 * bwt.runs


JOBS = [
    "bwt {} -o out",
    "bwt {} -S -s -e -o out",
    "bwt {} --rle --check -o out",
    "bwt {} --method simplebwt -o out",
    "index {} -o out",
    "index {} --reverse-complements --locate -o out",
    "index {} --sample-distance 1 --compressed --keep-parse kept --genome-stats table -o out",
    "export ropebwt3 {} -o out",
    "export movi {} -o out",
    "shard parse {} --shard 1/1 -o out",
    "index {} -o in.pfi; index in.pfi --locate -o out",
    "bwt {} -o in.bwt; index --from-bwt in.bwt --locate -o out",
    "shard parse {0} --shard 1/1 -o in.pfp; add in.pfp {0} -o out",
    "shard parse {} --shard 1/1 -o in.pfp; shard merge in.pfp -o out",
    "shard parse {} --shard 1/1 -o in.pfp; shard sort in.pfp --with-samples -o out",
    "bwt {} --keep-parse p -o b; shard sort p -o s; shard emit s --shard 1/1 -o out",
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SWEEP", 10))))
def test_no_peak_is_above_its_limit(measured, pfp_cli, seed):
    rng = random.Random(seed)
    shape, size = rng.choice(shapes.ALL), rng.choice([1, 4, 12]) * M
    *before, last = JOBS[seed * 7 % len(JOBS)].format(shape(size)).split("; ")
    for line in before:
        pfp_cli(*line.split())
    limit = rng.choice([120, 145, 160, 180, 200, 230, 280, 400])
    outcome = measured(line := f"{last} -t {rng.choice([1, 2, 5, 16, 64])} --max-memory {limit}M")
    assert outcome.peak_mb <= limit, f"{shape.__name__} of {size:,}: {line}"
    if outcome.status:
        assert f"--max-memory allows {limit} MB" in outcome.printed
        assert not Path("out").exists()
