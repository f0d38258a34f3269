"""The distance and the CIGAR of each sequence that was found, by banded dynamic programming."""

import numpy as np

from pfp._base.types import Bytes, Ints
from pfp._kernels.intrinsics import signed
from pfp._kernels.jit import inline, kernel
from pfp._sites.codes import GENOME_MASKS
from pfp._sites.strings import Strings

_MATCH, _MISMATCH, _INSERTION, _DELETION, _ZERO = b"=XID0"
_FAR = 1 << 30


def aligned(masks: Strings, patterns: Ints, sequences: Strings, band: int) -> tuple[Ints, Strings]:
    """Sequence i against pattern patterns[i], with `band` gaps at most, each as far left as can be.

    I is a letter of the pattern that the sequence lacks, and D one that only the sequence has.
    """
    longest = int(masks.lengths.max(initial=0))
    costs = np.empty((longest + 1, 2 * band + 3), np.int64)
    distances, starts = np.empty((2, len(patterns)), np.int64)
    out = np.empty(2 * (len(sequences.symbols) + band * len(patterns)), np.uint8)
    bases = Strings(GENOME_MASKS[sequences.symbols], sequences.offsets)
    _align(masks, patterns, bases, costs, distances, starts, out)
    offsets = np.append(starts, len(out))
    return distances, Strings(out[offsets[0] :], offsets - offsets[0])


@inline
def _fill(pattern: Bytes, bases: Bytes, costs: Ints) -> None:
    """costs[i, middle + j - i] is the distance of i letters of the pattern from j of the bases."""
    middle = costs.shape[1] // 2
    for i in range(len(pattern) + 1):
        for cell in range(costs.shape[1]):
            j = i + cell - middle
            if not (0 <= j <= len(bases) and 0 < cell < 2 * middle):
                costs[i, cell] = _FAR
            elif i and j:
                diagonal = costs[i - 1, cell] + (pattern[i - 1] & bases[j - 1] == 0)
                costs[i, cell] = min(diagonal, costs[i - 1, cell + 1] + 1, costs[i, cell - 1] + 1)
            else:
                costs[i, cell] = i + j


@inline
def _last_operation(pattern: Bytes, bases: Bytes, costs: Ints, i: int, j: int) -> int:
    cell = costs.shape[1] // 2 + j - i
    if i and j:
        differs = pattern[i - 1] & bases[j - 1] == 0
        if costs[i, cell] == costs[i - 1, cell] + differs:
            return _MISMATCH if differs else _MATCH
    return _INSERTION if i and costs[i, cell] == costs[i - 1, cell + 1] + 1 else _DELETION


@kernel
def _align(
    masks: Strings,
    patterns: Ints,
    sequences: Strings,
    costs: Ints,
    distances: Ints,
    starts: Ints,
    out: Bytes,
) -> None:
    """An alignment is traced from its end, so the CIGARs are written from the end of `out`."""
    at = len(out)
    for number in range(len(patterns) - 1, -1, -1):
        which = patterns[number]
        pattern = masks.symbols[masks.offsets[which] : masks.offsets[which + 1]]
        bases = sequences.symbols[sequences.offsets[number] : sequences.offsets[number + 1]]
        _fill(pattern, bases, costs)
        i, j = len(pattern), len(bases)
        distances[number] = costs[i, costs.shape[1] // 2 + j - i]
        operation, repeats = signed(0), signed(0)
        while i or j or repeats:
            earlier = _last_operation(pattern, bases, costs, i, j) if i or j else 0
            if earlier != operation:
                if repeats:
                    at -= 1
                    out[at] = operation
                while repeats:
                    at -= 1
                    out[at], repeats = _ZERO + repeats % 10, repeats // 10
                operation = earlier
            if earlier:
                i, j, repeats = i - (earlier != _DELETION), j - (earlier != _INSERTION), repeats + 1
        starts[number] = at
