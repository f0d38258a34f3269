"""Listing the distinct sequences of an index that lie within k errors of a pattern.

Each is a range of rows, however many genomes have it. A search walks the tree of such ranges depth
first, a letter at a time, and the tree is widest where errors are allowed early.

With both strands in the index, a sequence grows to the right by a step of LF on the range of its
reverse complement (Li's FMD-index). That permits a search scheme. The pattern is cut into k + 2
parts, and search i, from 0 to k, goes right from part i and then left. On the way right it allows j
errors up to the end of part i + j, and k - i in all. No sequence is missed: take the last i from
which the parts outnumber their errors by two, and its search allows them. An index of one strand
has only the way left, with k errors throughout.

An insertion or a deletion is tried only where the next letters differ. Taking a match first costs
nothing and only delays errors, so some best alignment of every sequence is among those tried.
"""

from typing import Any, NamedTuple

import numpy as np

from pfp._base.arrays import with_room
from pfp._base.types import Bytes, Ints
from pfp._index.branching import branches, new_branches
from pfp._index.ranks import Ranks, prefetch_block, prefetch_directory
from pfp._kernels.intrinsics import copy, signed
from pfp._kernels.jit import inline, kernel
from pfp._kernels.lanes import new_lanes, round_robin
from pfp._sites.codes import CHOICES, GENOME_MASKS, IN_PAM
from pfp._sites.columns import group_starts
from pfp._sites.strings import Strings

_SPACE = ord(" ")  # no site holds a symbol up to the space, such as a record's separator
_LANES = 32
_NODES_AT_ONCE = 1 << 22  # in all stacks, for which long patterns get fewer lanes
_FOUND_AT_ONCE = 1 << 12
_WEIGHTS = np.array([0, 10, 5, 2, 0])  # how telling a letter is, by the bases that it stands for
_NODE = np.dtype(
    [
        # The sequence so far: its rows, and the first row of its reverse complement.
        *((name, np.int64) for name in ("top", "rows", "mirror")),
        # It lies from `begin` to `end` in the lane's text, once `symbol` is put `at` its place.
        *((name, np.int32) for name in ("step", "begin", "end", "at")),
        # After an insertion, `skipped` is the mask of the pattern's letters that it passed over.
        *((name, np.uint8) for name in ("errors", "symbol", "skipped")),
    ],
    align=True,
)
_FOUND = np.dtype([(name, np.int64) for name in ("pattern", "top", "start", "length")])
_TASK, _ACTIVE, _IDLE, _COUNT, _FILLED = range(5)


class _Job(NamedTuple):
    ranks: Ranks
    bases: Bytes  # each symbol's mask
    complements: Bytes
    masks: Bytes
    offsets: Ints
    parts: Bytes  # for each letter
    k: int
    edits: bool
    is_bidirectional: bool
    branches: Ints
    stacks: Ints  # a row for each lane, as in `texts`
    texts: Bytes
    idle: Ints  # the rows that no lane has
    state: Ints
    found: Ints
    symbols: Bytes  # of what was found


def near_sequences(
    ranks: Ranks, complements: Bytes, masks: Strings, k: int, *, edits: bool, bidirectional: bool
) -> tuple[Ints, Strings]:
    """Each sequence's pattern, and the sequences, by pattern and then in alphabetical order.

    With `edits`, one whose best alignment ends in a deletion may be left out. It is never a site,
    since it holds a better one.
    """
    longest = int(masks.lengths.max(initial=0)) + k + 1
    depth = longest * 2 * len(ranks.edges)  # an edge of the tree gives a node two children at most
    lanes = new_lanes("pattern", "first", "length", "search", "rightward", "slot", "height")
    lanes = lanes[: min(max(_NODES_AT_ONCE // depth, 1), _LANES)]
    job = _Job(
        *(ranks, GENOME_MASKS, complements, *masks, _parts(masks, k + 2), k, edits, bidirectional),
        new_branches(),
        np.empty((len(lanes), depth), _NODE),
        np.empty((len(lanes), 2 * longest + 1), np.uint8),
        np.arange(len(lanes)),
        np.array([0, 0, len(lanes), 0, 0]),
        np.empty(0, _FOUND),
        np.empty(0, np.uint8),
    )
    while True:
        count, filled = job.state[[_COUNT, _FILLED]].tolist()
        job = job._replace(
            found=with_room(job.found, count, count + len(lanes) + _FOUND_AT_ONCE),
            symbols=with_room(job.symbols, filled, filled + (2 * len(lanes) + 1) * 2 * longest),
        )
        if _search(job, lanes):
            break
    found = job.found[: job.state[_COUNT]]
    found = found[np.lexsort((found["length"], found["top"], found["pattern"]))]
    found = found[group_starts(found["pattern"], found["top"], found["length"])]
    return found["pattern"].copy(), Strings.cut_from(job.symbols, found["start"], found["length"])


def _parts(masks: Strings, count: int) -> Bytes:
    """Each letter's part, such that all of a pattern's parts tell about as much."""
    weights = _WEIGHTS[CHOICES[masks.symbols]]
    totals = masks.totals(weights)
    before = weights.cumsum() - weights - (totals.cumsum() - totals).repeat(masks.lengths)
    parts = before * count // np.maximum(totals, 1).repeat(masks.lengths)
    return np.minimum(parts, count - 1).astype(np.uint8)


@inline
def _begin(job: _Job, lane: Any, task: int) -> bool:
    searches = job.k + 1 if job.is_bidirectional else 1
    lane.pattern, lane.search = task // searches, task % searches
    lane.first = job.offsets[lane.pattern]
    lane.length, lane.rightward = job.offsets[lane.pattern + 1] - lane.first, 0
    for letter in range(lane.first, lane.first + lane.length * job.is_bidirectional):
        lane.rightward += job.parts[letter] >= lane.search
    job.state[_IDLE] -= 1
    lane.slot, lane.height = job.idle[job.state[_IDLE]], 1
    root = job.stacks[lane.slot, 0]
    root.top, root.rows, root.mirror = 0, job.ranks.rows, 0
    root.step, root.errors, root.skipped, root.at = 0, 0, 0, 0
    root.begin = root.end = job.texts.shape[1] // 2 + 1
    return True


@inline
def _prefetch(job: _Job, lane: Any) -> None:
    node = job.stacks[np.uint64(lane.slot), np.uint64(lane.height - 1)]
    top = node.mirror if node.step < lane.rightward else node.top
    prefetch_block(job.ranks, top)
    prefetch_block(job.ranks, top + node.rows)


@inline
def _rows_before(job: _Job, count: int, letter: int) -> int:
    """Of the rows that branch, those whose complement sorts before a letter."""
    rows = 0
    for index in range(count):
        branch = job.branches[np.uint64(index)]
        rows += branch.rows * (job.complements[np.uint64(branch.symbol)] < letter)
    return rows


@inline
def _expand(job: _Job, lane: Any, stack: Ints) -> None:
    """Replace the node that was on top of the stack by its children."""
    node = stack[np.uint64(lane.height)]
    top, rows, mirror, begin, end = node.top, node.rows, node.mirror, node.begin, node.end
    step, errors = signed(node.step), signed(node.errors)
    is_rightward = step < lane.rightward
    place = lane.first + lane.length + (step - lane.rightward if is_rightward else -1 - step)
    mask, allowed = signed(job.masks[np.uint64(place)]), job.k
    if is_rightward:
        allowed = min(signed(job.parts[np.uint64(place)]), job.k) - lane.search
        top, mirror = mirror, top
    may_differ = errors < allowed and mask < IN_PAM
    may_delete, skipped = False, 0
    if job.edits:
        skipped = signed(node.skipped) * (mask < IN_PAM and step != lane.rightward)
        if errors < allowed and step and not skipped:
            may_delete = mask & job.masks[place - 1 if is_rightward else place + 1] < IN_PAM
        if may_differ:
            node.step, node.errors, node.skipped = step + 1, errors + 1, skipped | mask
            lane.height += 1
        may_differ = may_differ and not skipped
    count = branches(job.ranks, top, top + rows, job.branches)
    for index in range(count):
        branch = job.branches[np.uint64(index)]
        complement = job.complements[np.uint64(branch.symbol)]
        symbol = signed(complement) if is_rightward else branch.symbol
        base = job.bases[np.uint64(symbol)]
        differs = base & mask == 0
        aligns = (may_differ or not differs) and not base & skipped
        deletes = may_delete and (differs or mask >= IN_PAM)
        if symbol <= _SPACE or not (aligns or deletes):
            continue
        other = min(mirror + _rows_before(job, count, complement), job.ranks.length - branch.rows)
        for is_deletion in range(not aligns, 1 + deletes):
            child = stack[np.uint64(lane.height)]
            child.top = other if is_rightward else branch.top
            child.mirror = branch.top if is_rightward else other
            child.rows, child.symbol, child.skipped = branch.rows, symbol, 0
            child.step, child.errors = step + 1 - is_deletion, errors + (differs | is_deletion)
            child.begin, child.end = begin - 1 + is_rightward, end + is_rightward
            child.at = end if is_rightward else begin - 1
            lane.height += 1


@inline
def _advance(job: _Job, lane: Any) -> bool:
    stack, text = job.stacks[np.uint64(lane.slot)], job.texts[np.uint64(lane.slot)]
    lane.height -= 1
    node = stack[np.uint64(lane.height)]
    text[np.uint64(node.at)] = node.symbol
    if node.step < lane.length:
        _expand(job, lane, stack)
    else:
        found = job.found[job.state[_COUNT]]
        found.pattern, found.top = lane.pattern, node.top
        found.start, found.length = job.state[_FILLED], node.end - node.begin
        copy(job.symbols, found.start, text, signed(node.begin), found.length)
        job.state[_COUNT] += 1
        job.state[_FILLED] += found.length
    if lane.height:
        node = stack[np.uint64(lane.height - 1)]
        prefetch_directory(job.ranks, node.mirror if node.step < lane.rightward else node.top)
        return True
    job.idle[job.state[_IDLE]] = lane.slot
    job.state[_IDLE] += 1
    return False


_take_turns = round_robin(_begin, _prefetch, _advance)


@kernel
def _search(job: _Job, lanes: Ints) -> bool:
    """Go on until all is done, which this returns, or another round might not find room."""
    state, end = job.state, (len(job.offsets) - 1) * (job.k + 1 if job.is_bidirectional else 1)
    while state[_ACTIVE] or state[_TASK] < end:
        is_full = state[_FILLED] + job.texts.size > len(job.symbols)
        if is_full or state[_COUNT] + len(lanes) > len(job.found):
            return False
        state[_TASK], state[_ACTIVE] = _take_turns(job, lanes, state[_TASK], end, state[_ACTIVE])
    return True
