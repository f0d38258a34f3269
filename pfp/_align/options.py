"""What counts as a hit, and what is told of it."""

from dataclasses import dataclass

LEAST_CUT_HIT = 100  # bases of a hit that a record's end cuts off, to be kept at any coverage
# A tail is what lies between a hit's best-scoring part and the end of the query. A short one may
# also lead to the end of a record.
SHORT_TAIL, LONGEST_TAIL = 30, 1000


@dataclass(frozen=True, kw_only=True)
class HitOptions:
    min_identity: float = 80
    min_coverage: float = 50
    longest_tail: int = LONGEST_TAIL
    # Each of these costs time or memory, and so is made only if it is asked for.
    cigars: bool = False
    differences: bool = False
    sequences: bool = False
