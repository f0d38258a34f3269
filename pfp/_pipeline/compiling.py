"""Filling the kernel cache, by running every kernel on a tiny input."""

import io
import logging
import random
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from pfp._formats.container import Stored
from pfp._formats.run_files import RunFile, RunWriter
from pfp._index.searcher import Searcher
from pfp._model.runs import Runs
from pfp._model.text import Catalog
from pfp._pipeline.build import FromBwt, Origin, build
from pfp._pipeline.convert import verify
from pfp._pipeline.inputs import Haplotypes
from pfp._pipeline.queries import Query, locate_patterns
from pfp._pipeline.settings import Settings
from pfp._pipeline.sinks import Outputs, open_sinks
from pfp._system.stats import Stats
from pfp._variants import write_consensus
from pfp._variants.simulate import write_simulation


def compile_kernels() -> None:
    log = logging.getLogger("pfp")
    level = log.level
    log.setLevel(logging.ERROR)
    try:
        with TemporaryDirectory() as folder:
            _run_commands(Path(folder))
        _search_wide_index()
    finally:
        log.setLevel(level)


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
    (folder / "patterns").write_text("ACGT\n")
    query = Query(
        index=index, patterns=folder / "patterns", output=folder / "hits.bed",
        stats=None, both_strands=False, threads=1,
    )  # fmt: skip
    locate_patterns(query, None, Stats())


def _search_wide_index() -> None:
    """A text of 2^32 equal symbols has only two runs, but needs the 64-bit kernels."""
    n, stream = 2**32, io.BytesIO()
    writer = RunWriter(stream, "index", samples=True)
    writer.add(Runs(np.array([65, 0], np.uint8), *np.array([[n, 1], [n, 0], [1, 0]])))
    writer.finish(Catalog.of_raw_text("text", n))
    searcher = Searcher(RunFile(Stored(stream.getvalue(), "index")))
    searcher.prepare_to_locate()
    list(searcher.extract(0, 0, 1))
