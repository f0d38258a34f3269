"""Filling the kernel cache, by running every kernel on a tiny input."""

import logging
import random
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pfp._cli import main
from pfp._model.options import ParseOptions
from pfp._parse.parser import Parser
from pfp._parse.tuning import MODULI, estimated_size, refined
from pfp._system.memory import Budget


def compile_kernels(*, packed: bool = True) -> None:
    """Those for packed dictionaries take a third of the time, and few builds need them."""
    log = logging.getLogger("pfp")
    level, usual = log.level, Budget.always_packed_from
    log.setLevel(logging.ERROR)
    try:
        for size in (usual, 0) if packed else (usual,):
            Budget.always_packed_from = size
            with TemporaryDirectory() as folder:
                _run_commands(Path(folder))
    finally:
        log.setLevel(level)
        Budget.always_packed_from = usual


_COMMANDS = """
simulate -f r.fa -n 4 -o v.vcf
consensus -f r.fa v.vcf -o haplotypes.fa
bwt --reference r.fa --vcf v.vcf -S -o x.bwt
bwt r.fa -o x.bwt
index --from-bwt x.bwt --locate -o x.pfi
verify r.fa --against x.pfi
index r.fa --reverse-complements --locate -o y.pfi
count y.pfi reads -o out
locate y.pfi reads -o out
extract y.pfi contig:1-9 -o out
mem y.pfi reads -l 1 -p 1 -o out
filter y.pfi reads mates --matched out --matched out2
export ropebwt3 r.fa -o x.fmd
export verify r.fa --against x.fmd
export movi r.fa -o movi
export verify r.fa --against movi
"""


def _run_commands(folder: Path) -> None:
    bases = "".join(random.Random(0).choices("ACGT", k=100_000))
    with chdir(folder):
        Path("r.fa").write_text(f">contig\n{bases}{'N' * 5000}{bases}\n")
        for name in ("reads", "mates"):
            Path(name).write_text("ACGT\n")
        for line in _COMMANDS.strip().splitlines():
            assert main(["-q", *line.split()]) == 0
    _refine(bases.encode())


def _refine(text: bytes) -> None:
    parser = Parser(ParseOptions(p=MODULI[0]))
    if Budget().packed_from == 0:
        parser.scanner.table.pack()
    parser.scanner.feed(np.frombuffer(text, np.uint8))
    estimated_size(parser.dictionary(), parser.scanner.trigger, threads=1)
    refined(parser, MODULI[-1])
