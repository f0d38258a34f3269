from pfp._benchmark.runs import Run
from pfp._benchmark.runs import Subset as Collection
from pfp._workflow.layout import RUNS, SCRATCH

__all__ = ["RUNS", "SCRATCH", "Collection", "Run"]
