import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles

# Prints the kernels whose signatures `pfp compile` has not met.
SCRIPT = """
import gc
from numba.core.dispatcher import Dispatcher
from pfp._cli import main
from pfp._system.memory import Budget

def signatures():
    kernels = [item for item in gc.get_objects() if isinstance(item, Dispatcher)]
    return {(item.__name__, str(types)) for item in kernels for types in item.signatures}

assert main(["compile"]) == 0
compiled = signatures()
commands = (
    "simulate -f ref.fa -n 6 -t 2 -o v.vcf.gz",
    "consensus -f ref.fa v.vcf.gz -t 2 -o h.fa",
    "index --reference ref.fa --vcf v.vcf.gz --reverse-complements --locate -t 2 -p auto -o x.pfi",
    "locate x.pfi patterns --both-strands --max-hits 3 -o hits",
    "count x.pfi h.fa -o counts",
    "presence x.pfi patterns --long -o table",
    "mem x.pfi patterns h.fa -l 5 --bed -p 2 -o mems",
    "mem x.pfi h.fa --gap 5 -o mems",
    "filter x.pfi h.fa --matched reads.gz",
    "index --from-bwt x.pfi --compressed -o small.pfi",
    "count small.pfi patterns -o counts",
    "bwt h.fa -t 2 -w 6 -p 20 --hash bigbwt --keep-parse x.pfp -s -e -S",
    "index --from-bwt h.fa.bwt --locate",
    "bwt copies.txt -o copies.bwt",
    "export ropebwt3 h.fa -t 2 -o x.fmd",
    "export movi h.fa -s -e -o m",
    "export verify h.fa --against m",
    "parse h.fa -o x",
    "add x.pfp h.fa -o y.pfp",
    "shard sort y.pfp -o y.pfs",
    "shard emit y.pfs --shard 1/1 -o runs",
    "shard gather runs -o y.bwt",
)
for Budget.always_packed_from in (2**28, 0):
    for command in commands:
        assert main(command.split()) == 0
print(sorted(signatures() - compiled))
"""


def test_compile_leaves_nothing_for_a_timed_command_to_compile():
    oracles.write_fasta(Path("ref.fa"), [oracles.random_bases(100_000) + b"N" * 9000])
    copies = np.frombuffer(oracles.random_bases(200_000) * 50, np.uint8).copy()
    copies[np.random.default_rng(0).integers(len(copies), size=20_000)] = ord("A")
    copies.tofile("copies.txt")  # enough for -p auto to refine the parse
    Path("patterns").write_text("ACGTACG\n")
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True).endswith("\n[]\n")


def test_the_kernels_stay_within_their_arrays():
    """Kernels check no bounds, so the property tests run once more with Numba's checks on."""
    tests = Path(__file__).parent.parent
    wide = "64_bit or beyond_2_to_the_32"  # they would compile all kernels a second time
    checked = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-qx",
            "-p",
            "no:cacheprovider",
            "-k",
            f"not ({wide})",
            tests / "core",
        ],
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert checked.returncode == 0, checked.stdout
