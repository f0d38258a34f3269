"""Filling the kernel cache, by running every kernel on a tiny input."""

import logging
import os
import random
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pfp._export.movi import Movi
from pfp._export.ropebwt3 import Ropebwt3
from pfp._model.options import ParseOptions
from pfp._model.text import TextOptions
from pfp._parse.parser import Parser
from pfp._parse.tuning import MODULI, estimated_size, refined
from pfp._pipeline.build import FromBwt, Origin, build
from pfp._pipeline.convert import verify
from pfp._pipeline.exports import Export, export, verify_export
from pfp._pipeline.inputs import Haplotypes
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, open_sinks
from pfp._queries.exact import Query, count_patterns, locate_patterns
from pfp._queries.extraction import extract_regions
from pfp._queries.filtering import Filter, filter_reads
from pfp._queries.mems import MemOptions, print_mems
from pfp._system.memory import Budget
from pfp._system.stats import Stats
from pfp._variants import write_consensus
from pfp._variants.simulate import write_simulation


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


def _run_commands(folder: Path) -> None:
    def run(origin: Origin, outputs: Outputs) -> None:
        with open_sinks(outputs, []) as sinks:
            build(origin, sinks, Settings(), Stats())

    bases = "".join(random.Random(0).choices("ACGT", k=100_000))
    reference, vcf, bwt, index = (folder / name for name in ("r.fa", "v.vcf", "x.bwt", "x.pfi"))
    reference.write_text(f">contig\n{bases}{'N' * 5000}{bases}\n")
    write_simulation(reference, vcf, haplotypes=4)
    write_consensus(reference, vcf, folder / "haplotypes.fa")
    run(Haplotypes(reference, vcf), Outputs(bwt=bwt, sa=folder / "x.sa"))
    run(reference, Outputs(bwt=bwt))
    run(FromBwt(bwt), Outputs(bwt=index, form="index", locate=True))
    verify(reference, index, Settings())
    _search(reference, folder)
    _refine(bases.encode())
    for tool in (Ropebwt3(), Movi()):
        export(reference, Export(tool, str(folder / tool.name)), Settings(), Stats())
        verify_export(reference, str(folder / tool.name), Settings(), forward_only=False)


def _refine(text: bytes) -> None:
    parser = Parser(ParseOptions(p=MODULI[0]))
    if Budget().packed_from == 0:
        parser.scanner.table.pack()
    parser.scanner.feed(np.frombuffer(text, np.uint8))
    estimated_size(parser.dictionary(), parser.scanner.trigger, threads=1)
    refined(parser, MODULI[-1])


def _search(reference: Path, folder: Path) -> None:
    index, out, reads, mates = (folder / name for name in ("y.pfi", "out", "reads", "mates"))
    settings = Settings(text=TextOptions(reverse_complements=True))
    with open_sinks(Outputs(bwt=index, form="index", locate=True), []) as sinks:
        build(reference, sinks, settings, Stats())
    for path in (reads, mates):
        path.write_text("ACGT\n")
    query = Query(
        index=index, patterns=reads, output=out, stats=None, both_strands=False, threads=1
    )
    count_patterns(query, Stats())
    locate_patterns(query, None, Stats())
    extract_regions(index, ["contig:1-9"], out)
    print_mems(index, [reads], out, None, MemOptions(min_length=1, positions=1), Stats())
    filter_reads(Filter(index=index, reads=[reads, mates], matched=[out, os.devnull]), Stats())
