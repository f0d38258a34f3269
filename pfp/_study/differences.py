from pfp._benchmark.differences import (
    ENOUGH_REPEATS,
    NOISE,
    NOISE_OF_FEW_TIMINGS,
    Gap,
    gap,
    rise,
    spread,
    waiting,
)

__all__ = [
    "ENOUGH_REPEATS",
    "NOISE",
    "NOISE_OF_FEW_TIMINGS",
    "Gap",
    "gap",
    "rise",
    "spread",
    "waiting",
]
