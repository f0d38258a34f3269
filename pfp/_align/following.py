"""From seeds to alignments, with no look at where they lie.

1. A seed is dropped unless the bases on either side of it match better than by chance.
2. It is extended to the left. If it meets another seed there, it leaves the hit to that one.
3. What remains are the distinct left ends of hits. Each is turned round and extended to the right,
   so that every allele is read and aligned once.
4. Those that stop well short of the query's start are turned once more, to read the tail there.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from pfp._align.branches import Branches, BranchReader, joined_branches
from pfp._align.extension import (
    EXTENSION,
    Extensions,
    Mode,
    Tails,
    extend,
    first_step,
)
from pfp._align.options import SHORT_TAIL
from pfp._align.queries import Queries
from pfp._align.rows import MATCH
from pfp._align.seeds import SURE_EXTRA, Seeder
from pfp._base.arrays import offsets_of
from pfp._base.types import Ints

_WINDOW = 32  # bases on each side of a seed
_Finished: TypeAlias = Iterator[tuple[Branches, Extensions]]


class Aligned(NamedTuple):
    """Branches whose alignment runs both ways from their `start`."""

    branches: Branches
    left: Extensions
    right: Extensions
    has_own_rows: bool  # instead of those of the reverse complement


class Follower:
    """Follows one batch of queries. Each has an allowance of work, in bases read and aligned."""

    def __init__(
        self, reader: BranchReader, queries: Queries, seeder: Seeder, tails: Tails, allowance: Ints
    ) -> None:
        self._reader, self._queries, self._seeder, self._tails = reader, queries, seeder, tails
        self._allowance, self._ran_out = allowance, allowance < 0

    def alignments(self) -> Iterator[Aligned]:
        # Half is set aside, so that the left ends that were found can always be followed.
        half = self._allowance // 2
        self._allowance -= half
        branches, left = self._left_ends()
        self._ran_out = self._allowance < 0
        self._allowance = np.maximum(self._allowance, 0) + half
        for part, right in self._other_side(branches, left):
            own_left = left.subset(part.entries["parent"])
            tails = part.entries["query_start"] - self._queries.offsets[part.entries["query"]]
            tails -= own_left.entries["query_span"]
            matches = own_left.entries["matches"] + right.entries["matches"]
            is_open = (tails > SHORT_TAIL) & (tails <= np.minimum(matches, self._tails.longest))
            done, again = np.flatnonzero(~is_open), np.flatnonzero(is_open)
            finished = part._replace(entries=part.entries.take(done))
            yield Aligned(finished, own_left.subset(done), right.subset(done), False)
            turned = self._turned(part._replace(entries=part.entries.take(again)))
            for whole, longer in self._other_side(turned, right.subset(again)):
                own_right = right.subset(again[whole.entries["parent"]])
                yield Aligned(self._turned(whole, with_rows=False), longer, own_right, True)

    def spend(self, queries: Ints, work: Ints) -> None:
        np.subtract.at(self._allowance, queries, work)

    def unfinished(self) -> Ints:
        return self._ran_out | (self._allowance < 0)

    def _other_side(self, branches: Branches, known: Extensions) -> _Finished:
        """Extend branches that are known on the side behind them. `parent` is their place."""
        entries = branches.entries
        entries["parent"], entries["other_score"] = np.arange(len(entries)), known.entries["score"]
        entries["other_matches"] = known.entries["matches"] + known.entries["tail_matches"]
        entries["wanted"] = np.maximum(entries["start"] + first_step(entries), entries["length"])
        return self._extended(branches, Mode.FROM_START)

    def _extended(self, branches: Branches, mode: Mode) -> _Finished:
        """Read and align in turns until every branch is finished, or has met a seed."""
        tails = self._tails if mode is Mode.FROM_START else self._tails._replace(longest=SHORT_TAIL)
        pending = [branches] if len(branches.entries) else []
        while pending:
            entries = pending[-1].entries
            if (self._allowance < 0).any():
                entries = entries[self._allowance[entries["query"]] >= 0]
            pending[-1] = pending[-1]._replace(entries=entries)
            if not len(entries):
                pending.pop()
                continue
            part = self._reader.read(pending)
            found = extend(self._queries, part, mode, tails)
            work = part.entries["length"] + found.entries["rows"]
            self.spend(part.entries["query"], work)
            part.entries["wanted"] = wanted = found.entries["wanted"]
            if wanted.any():
                pending.append(part.subset(np.flatnonzero(wanted)))
            done = np.flatnonzero((wanted == 0) & (found.entries["meets_seed"] == 0))
            yield part._replace(entries=part.entries.take(done)), found.subset(done)

    def _turned(self, branches: Branches, *, with_rows: bool = True) -> Branches:
        """To grow the other way, with the alignment starting at the same place."""
        turned, queries = self._reader.turned(branches, with_rows=with_rows), self._queries
        entries = turned.entries
        begins, ends = queries.offsets[entries["query"]], queries.offsets[entries["query"] + 1]
        entries["query_start"] = queries.mirrored(entries["query_start"])
        entries["query_end"] = np.where(
            entries["query_end"] == ends, queries.mirrored(begins), ends
        )
        return turned

    def _promising(self, seeds: Branches) -> Iterator[Branches]:
        _want_window(seeds.entries)
        for part, left in self._extended(seeds, Mode.UNGAPPED):
            turned = self._turned(part)
            entries, gains = turned.entries, np.zeros(len(turned.entries), np.int64)
            entries["query_start"] += entries["length"] - entries["start"]
            entries["start"], entries["parent"] = entries["length"], np.arange(len(entries))
            _want_window(entries)
            for others, right in self._extended(turned, Mode.UNGAPPED):
                np.maximum.at(gains, others.entries["parent"], right.entries["score"])
            # The hit is likely to go on as it does in the window.
            part.entries["other_score"] = MATCH * part.entries["start"] + 2 * gains
            part.entries["wanted"] = part.entries["length"]
            yield part.subset(np.flatnonzero(left.entries["score"] + gains >= MATCH * SURE_EXTRA))

    def _left_ends(self) -> tuple[Branches, Extensions]:
        """Each distinct left end once, turned to grow right from its leftmost anchor."""
        parts, extensions = [], []
        for seeds in self._seeder.seeds():
            promising = joined_branches(list(self._promising(seeds)))
            for part, found in self._extended(promising, Mode.FROM_LAST_ANCHOR):
                self._trim(part.entries, found.entries)
                parts.append(self._turned(part))
                extensions.append(found)
        branches, left = joined_branches(parts), _joined_extensions(extensions)
        keys = [branches.entries[name] for name in ("query_start", "node_top", "length", "query")]
        first = np.unique(np.column_stack(keys), axis=0, return_index=True)[1]
        return branches.subset(first), left.subset(first)

    def _trim(self, entries: Ints, left: Ints) -> None:
        """Keep what tells a left end from others, which is the same from whichever seed it came.

        That is a seed's length inside the anchor, the alignment beyond, and if it stops short of
        the query's start, some of the letters that stopped it.
        """
        beyond = entries["query_end"] - entries["query_start"] - left["query_span"]
        beyond = np.maximum(left["tail"], np.minimum(beyond, SHORT_TAIL + 1))
        end = np.minimum(entries["start"] + left["text_span"] + beyond, entries["length"])
        cut = entries["start"] - self._seeder.lengths[entries["query"]]
        entries["begin"] += cut
        entries["start"] -= cut
        entries["length"] = end - cut


def _want_window(entries: Ints) -> None:
    window = np.minimum(entries["query_end"] - entries["query_start"], _WINDOW)
    entries["wanted"] = entries["start"] + window


def _joined_extensions(parts: list[Extensions]) -> Extensions:
    entries = np.concatenate([np.empty(0, EXTENSION), *(part.entries for part in parts)])
    shifts = offsets_of(np.array([len(part.gaps) for part in parts]))[:-1]
    for name in ("first_gap", "last_gap"):
        entries[name] += shifts.repeat([len(part.entries) for part in parts])
    gaps = np.concatenate([np.empty((0, 2), np.int32), *(part.gaps for part in parts)])
    return Extensions(entries, gaps)
