"""What a stored BWT holds, by the quicker of the two ways. Each proves that it is of one text."""

import mmap
from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile
from typing import NamedTuple

import numpy as np

from pfp._base.arrays import even_blocks, offsets_of
from pfp._base.types import Bytes, Ints, StrPath
from pfp._formats.container import Stored, Writer
from pfp._formats.run_files import RunFile
from pfp._index.checkpoints import CHECKPOINT, read_text
from pfp._index.encoding import read_ranks, write_ranks
from pfp._index.files import IndexFile
from pfp._index.ranks import Ranks
from pfp._index.tree import build_tree
from pfp._model.runs import Runs, concatenate
from pfp._system.memory import Budget
from pfp._system.spill import naming_the_folder
from pfp._walks import induction
from pfp._walks.fingerprints import Fingerprint, Hasher
from pfp._walks.survey import Wanted, survey
from pfp._walks.visits import SampledRows

_INDUCE_FROM = 200  # rows a run; below, the induction's memory buys little time
_RUNS_AT_ONCE = 1 << 17


class SampledBwt(NamedTuple):
    blocks: Iterator[Runs]  # with the suffix array at both ends of each run
    fingerprint: Fingerprint | None


def fingerprint_of(bwt: RunFile, hasher: Hasher, threads: int, budget: Budget) -> Fingerprint:
    """That of the terminator followed by the text."""
    name, value = bwt.stored.name, None
    if _suits_induction(bwt, budget):
        value = induction.fingerprint_by_induction(concatenate(bwt.blocks()), name, hasher.base)
    if value is None:
        value = int(survey(_ranks_of(bwt), name, threads, base=hasher.base).fingerprints[0])
    return Fingerprint(bwt.catalog.n + 1, value)


def with_samples(
    bwt: RunFile, threads: int, budget: Budget, hasher: Hasher | None = None
) -> SampledBwt:
    """The runs with their samples, as the paper's bwtscan. A hasher adds the fingerprint."""
    name = bwt.stored.name
    if _suits_induction(bwt, budget):
        runs = concatenate(bwt.blocks())
        first = induction.samples_by_induction(runs, name, at_start=True)
        last = None if first is None else induction.samples_by_induction(runs, name, at_start=False)
        if first is not None and last is not None:
            runs = runs._replace(first=first, last=last)
            blocks = (Runs(*columns) for columns in even_blocks([runs], _RUNS_AT_ONCE))
            fingerprint = fingerprint_of(bwt, hasher, threads, budget) if hasher else None
            return SampledBwt(blocks, fingerprint)
    base = hasher.base if hasher else 0
    sampled = SampledRows(_ranks_of(bwt), name, threads, Wanted(run_edges=True), base=base)
    fingerprint = Fingerprint(bwt.catalog.n + 1, int(sampled.survey.fingerprints[0]))
    return SampledBwt(sample_runs(bwt.blocks(), sampled), fingerprint if hasher else None)


def sample_runs(blocks: Iterable[Runs], sampled: SampledRows) -> Iterator[Runs]:
    row = 0
    for runs in blocks:
        bounds = offsets_of(runs.lengths) + row
        edges = sampled.positions(np.column_stack((bounds[:-1], bounds[1:] - 1)).ravel())
        yield runs._replace(first=edges[0::2].copy(), last=edges[1::2].copy())
        row = int(bounds[-1])


def whole_text(bwt: RunFile, threads: int) -> Iterator[Bytes]:
    ranks, checkpoints = readable(bwt, threads)
    return read_text(ranks, checkpoints, 0, bwt.catalog.n, threads)


def readable(bwt: RunFile, threads: int) -> tuple[Ranks, Ints]:
    """What `read_ranges` needs. The checkpoints are the starts of a survey's walks."""
    ranks = _ranks_of(bwt)
    rows, positions, *_ = survey(ranks, bwt.stored.name, threads)
    order = np.argsort(positions)[np.count_nonzero(positions < 0) :]
    checkpoints = np.zeros(len(order), CHECKPOINT)
    checkpoints["position"], checkpoints["row"] = positions[order], rows[order]
    return ranks, checkpoints


def encode_ranks(blocks: Iterable[Runs], symbol_runs: Ints, f_array: Ints, name: StrPath) -> Ranks:
    """The blocks of an index for any runs, mapped from a nameless temporary file."""
    tree = build_tree(symbol_runs, f_array)
    with TemporaryFile() as stream, naming_the_folder():
        writer = Writer(stream, "index")
        writer.finish(write_ranks(writer, blocks, tree))
        stream.flush()
        stored = Stored(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ), name)
    return read_ranks(stored, tree, int(f_array[-1]))


def _ranks_of(bwt: RunFile) -> Ranks:
    if isinstance(bwt, IndexFile) and bwt.is_mapped:
        return bwt.ranks
    return encode_ranks(bwt.blocks(), bwt.symbol_runs, bwt.f_array, bwt.stored.name)


def _suits_induction(bwt: RunFile, budget: Budget) -> bool:
    is_repetitive = bwt.runs <= min(bwt.catalog.n // _INDUCE_FROM, induction.MOST_RUNS)
    return is_repetitive and 2 * induction.BYTES_A_RUN * bwt.runs < budget.reserve(0, "its runs")
