"""Command lines that between them run every kernel, on tiny inputs, so that it gets compiled.

Each exercise stands alone, and shares few kernels with the others, so they can run side by side.
"""

import os
import random
from collections.abc import Iterator
from contextlib import ExitStack, chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from pfp._base.errors import PfpError
from pfp._cli import main
from pfp._kernels.folder import cache_folder
from pfp._model.options import ParseOptions
from pfp._parse.parser import Parser
from pfp._parse.tuning import MODULI, estimated_size, refined
from pfp._system.memory import Budget

_INDEX = "index r.fa --method simplebwt --reverse-complements --locate -o y.pfi"
_PRIMER = "GATTACAGATTACAGATTAC"
_COMMANDS = {
    "build": """
        bwt r.fa -o x.bwt --genome-stats out
        bwt r.fa -S -o x.bwt --keep-parse x.pfp
        add x.pfp r.fa -o y.pfp
        unparse y.pfp -o out
        parse r.fa --hash bigbwt -o x
        """,
    "export": """
        export ropebwt3 r.fa -o x.fmd
        export verify r.fa --against x.fmd
        export movi r.fa -o movi
        export verify r.fa --against movi
        """,
    "variants": """
        simulate -f r.fa -n 4 -o v.vcf
        consensus -f r.fa v.vcf -o out
        parse --reference r.fa --vcf v.vcf -t 1 -o x
        """,
    "search": f"""
        {_INDEX}
        count y.pfi reads -o out
        locate y.pfi reads -o out
        extract y.pfi contig:1-9 -o out
        mem y.pfi reads -l 1 -p 1 -o out
        filter y.pfi gene.fa --matched out
        filter y.pfi reads mates --matched out --matched out2
        """,
    "sites": f"""
        {_INDEX}
        search y.pfi primers -k 1 --by genome -o out
        search y.pfi primers -k 1 --edits --circular -o out
        pcr y.pfi -F {_PRIMER} -R {_PRIMER} -o out
        """,
    "align": f"""
        {_INDEX}
        align y.pfi gene.fa --best --paf -o out
        align y.pfi gene.fa --by genome -o out
        """,
    "verify": f"""
        {_INDEX}
        verify r.fa --reverse-complements --against y.pfi
        unbwt y.pfi -o out
        bwt copies --method simplebwt -o x.bwt
        verify copies --against x.bwt
        bwtscan x.bwt -o x
        unbwt x.bwt -o out
        """,
}

# Large inputs take other forms of the builder's kernels. These settings make tiny ones take them.
_PACKED = {"pfp._system.memory.Budget.always_packed_from": 0, "pfp._parse.feeding._LEAST_TASK": 0}
_WIDE_DICTIONARY = {"pfp._base.arrays.NARROW_LIMIT": 50_000}
_ALL_WIDE = {"pfp._base.arrays.NARROW_LIMIT": 1}


class Exercise(NamedTuple):
    commands: str
    settings: dict[str, Any]


def exercises(*, for_large_inputs: bool) -> list[Exercise]:
    """The usual ones come first."""
    return [Exercise(name, {}) for name in _COMMANDS] + list(_large() if for_large_inputs else ())


def _large() -> Iterator[Exercise]:
    yield from (Exercise(name, _PACKED) for name in ("build", "export", "variants"))
    for width in (_WIDE_DICTIONARY, _ALL_WIDE):
        for form in ({}, _PACKED):
            yield from (Exercise(name, width | form) for name in ("build", "export"))


def run_exercise(exercise: Exercise) -> None:
    """It changes the folder and the settings of the whole process meanwhile."""
    os.environ["PFP_KERNEL_CACHE"] = str(cache_folder().absolute())
    with TemporaryDirectory() as folder, chdir(folder), ExitStack() as stack:
        for target, value in exercise.settings.items():
            stack.enter_context(patch(target, value))
        bases = _write_inputs()
        for line in _COMMANDS[exercise.commands].strip().splitlines():
            if main(["-q", *line.split()]):
                raise PfpError(f"`pfp {line.strip()}` did not succeed; please report it")
        if exercise.commands == "build":
            _choose_p(bases.encode())


def _write_inputs() -> str:
    bases = "".join(random.Random(0).choices("ACGT", k=100_000))
    Path("r.fa").write_text(f">contig\n{bases}{'N' * 5000}{bases}\n")
    Path("copies").write_text(f"{bases[:50]}.\n" * 1000)
    Path("primers").write_text(f"{bases[:20]}\n")
    Path("gene.fa").write_text(f">gene\n{bases[100:300]}{bases[302:500]}\n")
    for name in ("reads", "mates"):
        Path(name).write_text("@read\nACGT\n+\nIIII\n")
    return bases


def _choose_p(text: bytes) -> None:
    """No tiny input makes `-p auto` think again."""
    parser = Parser(ParseOptions(p=MODULI[0]))
    if Budget().packed_from == 0:
        parser.scanner.table.pack()
    parser.scanner.feed(np.frombuffer(text, np.uint8))
    estimated_size(parser.dictionary(), parser.scanner.trigger, threads=1)
    refined(parser, MODULI[-1])
