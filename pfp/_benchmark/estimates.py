"""What memory and time the baseline and the peers need."""

from pfp._workflow.estimates import Need, Shape, need


def simplebwt_bytes(symbols: float) -> float:
    """The text, its suffix array with 32- or 64-bit entries, and the BWT."""
    return symbols * (6 if symbols < 2**31 - 1 else 10)


def baseline_need(shape: Shape, memory_budget: int) -> Need:
    """simplebwt if it fits the budget, or else a build and a walk through its result."""
    if simplebwt_bytes(shape.symbols) <= memory_budget:
        return Need(simplebwt_bytes(shape.symbols), shape.symbols * 500e-9)
    build, walk = need("build", shape), need("walk", shape)
    return Need(max(build.memory_bytes, walk.memory_bytes), build.seconds + walk.seconds)


def peer_need(shape: Shape, memory_budget: int, time_limit: float) -> Need:
    """A peer is stopped at the budget and at its time limit, so it cannot need more."""
    return Need(min(memory_budget, 20 * shape.symbols), time_limit + need("stream", shape).seconds)
