import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles
import pytest

from pfp._base.arrays import NARROW_LIMIT

# Runs what `pfp compile` runs. Then it prints the kernels that were left out, and those that other
# commands need in another form.
SCRIPT = """
import gc, importlib, itertools, pkgutil, sys
from unittest.mock import patch
import pfp
from pfp._cli import main
from pfp._cli.exercises import exercises, run_exercise
from pfp._kernels import jit

def kernels():
    return [item for item in gc.get_objects() if isinstance(item, jit._Kernel)]

def signatures():
    return {(own.__module__, own.__name__, form) for own in kernels() for form in own._by_signature}

WIDTH, widths = "pfp._base.arrays.NARROW_LIMIT", eval(sys.argv[1])
for exercise in exercises(for_large_inputs=True):
    if len(widths) > 1 or WIDTH not in exercise.settings:
        run_exercise(exercise)
compiled = signatures()
for module in pkgutil.walk_packages(pfp.__path__, "pfp."):
    if module.name != "pfp.__main__":
        importlib.import_module(module.name)
assert len(kernels()) > 50
left_out = {(own.__module__, own.__name__) for own in kernels() if not own._by_signature}
patch("pfp._parse.feeding._LEAST_TASK", 0).start()  # so that parts are cut after others were added
builds = [line for line in sys.argv[2:] if line.startswith(("bwt h", "export m", "export r"))]
for packed_from, width in itertools.product((2**28, 0), widths):
    with patch("pfp._system.memory.Budget.always_packed_from", packed_from), patch(WIDTH, width):
        for command in sys.argv[2:] if width == widths[0] else builds:
            assert main(["-q", *command.split()]) == 0, command
print(sorted(left_out), sorted(signatures() - compiled))
"""
COMMANDS = """
    simulate -f ref.fa -n 6 -t 2 -o v.vcf.gz
    consensus -f ref.fa v.vcf.gz -t 2 -o h.fa
    index --reference ref.fa --vcf v.vcf.gz --reverse-complements --locate -t 2 -p auto -o x.pfi
    verify h.fa --reverse-complements --against x.pfi
    locate x.pfi patterns --both-strands --max-hits 3 -o hits
    count x.pfi h.fa -o counts
    presence x.pfi patterns --long -o table
    search x.pfi patterns -k 2 --pam NGG --by variant -o sites
    search x.pfi patterns -k 1 --edits --bed -o sites
    align x.pfi ref.fa --by allele --fasta alleles.fa -o alleles
    mem x.pfi patterns h.fa -l 5 --bed -p 2 -o mems
    mem x.pfi h.fa --gap 5 -o mems
    filter x.pfi h.fa --matched reads.gz
    index --from-bwt x.pfi --compressed -o small.pfi
    count small.pfi patterns -o counts
    index small.pfi ref.fa --locate -o forward.pfi
    search forward.pfi patterns -k 1 --by genome -o sites
    bwt h.fa -t 2 -w 6 -p 20 --hash bigbwt --keep-parse x.pfp -s -e -S
    index --from-bwt h.fa.bwt --locate
    bwt copies.txt -o copies.bwt
    verify copies.txt --against copies.bwt
    export ropebwt3 h.fa -t 2 -o x.fmd
    export movi h.fa -s -e -o m
    export verify h.fa --against m
    parse h.fa -o x
    add x.pfp h.fa -o y.pfp
    shard sort y.pfp -o y.pfs
    shard emit y.pfs --shard 1/1 -o runs
    shard gather runs -o y.bwt
"""


@pytest.mark.parametrize(
    "widths",
    [[NARROW_LIMIT], pytest.param([NARROW_LIMIT, 50_000, 1], marks=pytest.mark.install)],
    ids=["32-bit", "64-bit"],
)
def test_compile_leaves_out_no_kernel_and_no_form_of_one(widths):
    oracles.write_fasta(Path("ref.fa"), [(bases := oracles.random_bases(100_000)) + b"N" * 9000])
    copies = np.frombuffer(oracles.random_bases(200_000) * 50, np.uint8).copy()
    copies[np.random.default_rng(0).integers(len(copies), size=20_000)] = ord("A")
    copies.tofile("copies.txt")  # enough for -p auto to refine the parse
    Path("patterns").write_bytes(bases[500:522] + b"\n")
    command = [
        sys.executable,
        "-c",
        SCRIPT,
        str(widths),
        *map(str.strip, COMMANDS.strip().splitlines()),
    ]
    printed = subprocess.check_output(command, text=True).splitlines()[-1]
    assert printed == "[] []", printed
