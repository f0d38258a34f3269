"""Checking a BWT or an index against a text.

Only one BWT inverts to a given text, so comparing the texts checks every row. Fingerprints tell
quickly whether they are the same. If not, the texts are read side by side to say where they differ.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager

import numpy as np

from pfp._base.errors import PfpError
from pfp._base.types import Bytes, StrPath
from pfp._formats.run_files import RunFile
from pfp._index.files import IndexFile, read_bwt
from pfp._model.text import TextSource
from pfp._system.memory import Budget
from pfp._system.progress import progress
from pfp._system.threads import run_all
from pfp._verify.tables import check_tables
from pfp._walks.bwts import SampledBwt, fingerprint_of, whole_text, with_samples
from pfp._walks.fingerprints import Fingerprint, Hasher

TERMINATOR = Fingerprint(1, 0)


def check_bwt(
    open_input: Callable[[], AbstractContextManager[TextSource]],
    path: StrPath,
    threads: int,
    budget: Budget,
    *,
    can_reread: bool,
) -> int:
    """Return the text's length. An input that can be read only once is compared directly."""
    hasher = Hasher()
    with open_input() as source:
        bwt = read_bwt(path, threads)
        if not can_reread:
            _compare(source, bwt, threads, budget)

        def of_input() -> Fingerprint | None:
            if not can_reread:
                return None
            text = hasher.of_text(_with_progress(source.chunks(), bwt), threads)
            return hasher.joined([TERMINATOR, text])

        def of_bwt() -> SampledBwt:
            if isinstance(bwt, IndexFile):
                return with_samples(bwt, threads, budget, hasher)
            return SampledBwt(
                iter(()), fingerprint_of(bwt, hasher, threads, budget) if can_reread else None
            )

        # Side by side, since each has parts that take only one thread.
        given, (blocks, stored, _) = run_all([of_input, of_bwt], threads)
    if can_reread and stored != given:
        with open_input() as again:
            _compare(again, bwt, threads, budget)
        raise PfpError(f"{path}: the input changed while it was being checked")
    are_sequences = bwt.catalog.options.format == source.options.format == "sequences"
    if are_sequences and bwt.catalog.records != source.records:
        raise PfpError(f"{path}: its text matches, but its records' names or lengths are not")
    if isinstance(bwt, IndexFile):
        check_tables(bwt, blocks, threads, budget)
    return bwt.catalog.n


def first_difference(left: Iterable[Bytes], right: Iterable[Bytes]) -> tuple[int, int] | None:
    """The offset, and which text goes on there alone: -1 the left, 1 the right, 0 neither."""
    offset, nothing = 0, np.empty(0, np.uint8)
    lefts, rights = filter(len, left), filter(len, right)
    ours, theirs = next(lefts, nothing), next(rights, nothing)
    while common := min(len(ours), len(theirs)):
        for place in np.flatnonzero(ours[:common] != theirs[:common])[:1]:
            return offset + int(place), 0
        offset += common
        ours = ours[common:] if len(ours) > common else next(lefts, nothing)
        theirs = theirs[common:] if len(theirs) > common else next(rights, nothing)
    return (offset, 1 if len(theirs) else -1) if len(ours) or len(theirs) else None


def _compare(source: TextSource, bwt: RunFile, threads: int, budget: Budget) -> None:
    stored = whole_text(bwt, threads, budget)
    if difference := first_difference(_with_progress(source.chunks(), bwt), stored):
        offset, longer = difference
        problem = {
            0: "its text differs from the input at offset {:,}",
            -1: "the input goes on at offset {:,}, and the other ends",
            1: "its text goes on at offset {:,}, and the other ends",
        }[longer]
        raise PfpError(f"{bwt.stored.name}: {problem.format(offset)}")


def _with_progress(chunks: Iterable[Bytes], bwt: RunFile) -> Iterator[Bytes]:
    with progress("Reading the input", bwt.catalog.n) as advance:
        for chunk in chunks:
            yield chunk
            advance(len(chunk))
