"""What a stored BWT holds, by the way that suits it. Each way proves that it is of one text."""

from collections.abc import Iterator
from typing import NamedTuple

from pfp._base.arrays import even_blocks
from pfp._base.types import Bytes
from pfp._formats.run_files import RunFile
from pfp._index.encoding import ENCODING_BYTES
from pfp._index.files import IndexFile
from pfp._model.runs import Runs, concatenate
from pfp._system.memory import MB, Budget
from pfp._system.threads import read_ahead
from pfp._walks import induction
from pfp._walks.fingerprints import Fingerprint, Hasher
from pfp._walks.inversion import invert
from pfp._walks.lf import Lf, compact_blocks, move_table, move_table_bytes, of_ranks
from pfp._walks.survey import survey
from pfp._walks.visits import RunEdges

# From so many rows a run, a move table and then the induction save enough time for their memory.
_MOVE_FROM, _INDUCE_FROM = 12, 400
_MOST_MOVE_BYTES = 1 << 30
_RUNS_AT_ONCE = 1 << 17
_BLOCK_BYTES_A_RUN = 3
_SURVEY_BYTES, _WALKING_BYTES = 20 * MB, 8 * MB  # once, and for each thread
_BUCKET_BYTES = 64  # a run of the 256th part whose samples a thread puts in order
_PURPOSE, _ADVICE = "walking the BWT", "allow more"


class SampledBwt(NamedTuple):
    blocks: Iterator[Runs]  # with the suffix array at both ends of each run
    fingerprint: Fingerprint | None
    buffer_bytes: int = 0  # what taking the blocks will add


def fingerprint_of(bwt: RunFile, hasher: Hasher, threads: int, budget: Budget) -> Fingerprint:
    """That of the terminator followed by the text."""
    name, value = bwt.stored.name, None
    if _suits_induction(bwt, budget):
        value = induction.fingerprint_by_induction(concatenate(bwt.blocks()), name, hasher.base)
    if value is None:
        lf = _lf_of(bwt, threads, budget)
        value = int(survey(lf, name, threads, base=hasher.base).fingerprints[0])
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
    lf, each = _lf_of(bwt, threads, budget), _WALKING_BYTES + _BUCKET_BYTES * bwt.runs // 256
    budget.reserve(each + _SURVEY_BYTES, _PURPOSE, _ADVICE)
    threads = budget.threads(threads, 2 * each, besides=_SURVEY_BYTES)
    edges = RunEdges(lf, name, threads, base=base)
    fingerprint = Fingerprint(bwt.catalog.n + 1, int(edges.survey.fingerprints[0]))
    sampled = edges.sampled(_blocks(bwt, threads))
    return SampledBwt(sampled, fingerprint if hasher else None, each * (edges.threads + 2))


def whole_text(bwt: RunFile, threads: int, budget: Budget) -> Iterator[Bytes]:
    return invert(_lf_of(bwt, threads, budget), bwt.stored.name, threads)


def _lf_of(bwt: RunFile, threads: int, budget: Budget) -> Lf:
    rows = bwt.catalog.n + 1
    size = move_table_bytes(bwt.runs, rows)
    if bwt.runs * _MOVE_FROM <= rows and size <= min(_MOST_MOVE_BYTES, _room(budget)):
        return move_table(_blocks(bwt, threads), bwt.runs, rows)
    if isinstance(bwt, IndexFile) and bwt.is_mapped:
        return of_ranks(bwt.ranks)
    size = min(_BLOCK_BYTES_A_RUN * bwt.runs, rows)
    budget.reserve(size + ENCODING_BYTES, _PURPOSE, _ADVICE)
    threads = budget.threads(threads, ENCODING_BYTES, besides=size)
    return compact_blocks(bwt.blocks(), bwt.symbol_runs, bwt.f_array, bwt.stored.name, threads)


def _blocks(bwt: RunFile, threads: int) -> Iterator[Runs]:
    """The runs, decoded beside whatever takes them."""
    yield from read_ahead(bwt.blocks(), 2) if threads > 1 else bwt.blocks()


def _room(budget: Budget) -> int:
    """Half of what is left, since whatever takes the result needs memory too."""
    return budget.reserve(0, _PURPOSE, _ADVICE) // 2


def _suits_induction(bwt: RunFile, budget: Budget) -> bool:
    is_repetitive = bwt.runs <= min(bwt.catalog.n // _INDUCE_FROM, induction.MOST_RUNS)
    return is_repetitive and induction.BYTES_A_RUN * bwt.runs <= _room(budget)
