"""Sharing memory between the stage that makes runs and the one that writes them."""

from pfp._pipeline.sinks import Sinks
from pfp._system.memory import MB, Budget

_ROOM_A_THREAD = 30 * MB  # of which most is left to the threads that make the runs


def writing_threads(sinks: Sinks, n: int, threads: int, budget: Budget) -> int:
    """How many threads may write the BWT of n symbols. Refuses if even one does not fit."""
    least = sinks.buffer_bytes(1, n)
    budget.reserve(least, "writing the output")
    return budget.threads(threads, _ROOM_A_THREAD, besides=least)
