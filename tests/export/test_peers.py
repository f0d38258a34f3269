"""Against the real programs, where they are on PATH."""

import shlex
import shutil
import subprocess
from pathlib import Path

import oracles
import pytest

GENOMES = oracles.variations(7, 20_000, 6, rate=0.003)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not on PATH")


def run(command):
    return subprocess.run(shlex.split(command), check=True, capture_output=True, text=True).stdout


@needs("ropebwt3")
@pytest.mark.parametrize(("ours", "theirs", "shift"), [([], "", 8), (["--forward-only"], "-R", 3)])
def test_ropebwt3_writes_the_same_bytes(pfp_cli, ours, theirs, shift):
    reads = [GENOMES[0][at % 700 :][:40] + b"nRyU"[: at % 5] for at in range(3000)]
    oracles.write_fasta(Path("in.fa"), [*GENOMES, b"N" * 40_000, *reads])
    pfp_cli("export", "ropebwt3", "in.fa", *ours, "--ssa-shift", shift, "-o", "ours")
    run(f"ropebwt3 build -t1 -d {theirs} -o theirs in.fa")
    run(f"ropebwt3 ssa -t1 -s{shift} -o theirs.ssa theirs")
    for suffix in ("", ".ssa"):
        assert Path(f"ours{suffix}").read_bytes() == Path(f"theirs{suffix}").read_bytes()


@needs("ropebwt3")
def test_ropebwt3_names_the_place_of_a_match(pfp_cli):
    oracles.write_fasta(Path("in.fa"), [GENOMES[0], other := oracles.random_bases(500)])
    oracles.write_fasta(Path("query.fa"), [other[100:160]], prefix="q")
    pfp_cli("export", "ropebwt3", "in.fa", "-o", "x.fmd")
    assert run("ropebwt3 mem -p 5 x.fmd query.fa") == "q0\t0\t60\t1\t1\tr1:+:100\n"


@needs("movi")
def test_movi_builds_and_queries_with_the_printed_command(pfp_cli):
    oracles.write_fasta(Path("in.fa"), GENOMES)
    oracles.write_fasta(Path("query.fa"), [GENOMES[2][5000:5200]])
    run(pfp_cli("export", "movi", "in.fa", "-o", "index").out.decode() + " --verify")
    _, *lengths = run("movi query --index index --read query.fa --pml --stdout").split()
    assert len(lengths) == 200
    assert max(map(int, lengths)) > 150
