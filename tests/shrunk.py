"""Sizes that are tuned for big inputs, shrunk so that small inputs reach every path."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from hypothesis import strategies as st

_CHOICES = {
    "_pipeline.inputs._CHUNK": [1, 7, 40, 1000],
    "_parse.scanner._BATCH": [1, 3, 1000],
    "_parse.parser.GROUP_MODULUS": [1, 2, 4, 16],
    "_parse.parser._BATCH_BYTES": [4, 100, 10_000],
    "_parse.moving._STEP": [20, 1000],
    "_parse.tuning._BLOCK": [20, 1000],
    "_parse.model._BLOCK": [5, 1000],
    "_bwt.long.LONGEST_SHORT": [1, 6, 15, 2048],
    "_bwt.suffixes.BUCKET_SIZE": [9, 60, 10_000],
    "_bwt.long._SLICE": [9, 10_000],
    "_parse.edits._BLOCK": [3, 1000],
    "_parse.feeding._BLOCK": [10, 1000],
    "_pipeline.haplotype_text._BLOCK": [7, 1000],
    "_system.memory._USUAL_WORKSPACE": [64, 10**6],
    "_formats.plain._CHUNK": [5, 1000],
    "_formats.run_files.BLOCK": [7, 1000],
    "_index.steps._BLOCK": [7, 1000],
    "_search.hits._HITS_AT_ONCE": [5, 60, 1000],
    "_index.checkpoints._LEAST_BITS": [0, 2, 4, 16],
    "_index.checkpoints._CHUNK": [50, 1000],
    "_index.encoding.SECTION_BITS": [3, 8, 24],
    "_index.encoding._BLOCKS_AT_ONCE": [2, 100],
    "_index.files._RUNS_AT_ONCE": [11, 1000],
    "_search.mems._MEMS_AT_ONCE": [3, 1000],
    "_search.positions._LONG_CHAIN": [2, 256],
    "_index.sampling._BUCKET_BITS": [7, 12],
    "_search.searcher._CELLS_AT_ONCE": [30, 1000],
    "_index.buckets._BLOCK": [32, 1000],
    "_system.spill._IN_MEMORY": [1000, 10**6],
    "_index.walks._SPACING_BITS": [0, 3, 13],
    "_index.walks._WALKS_AT_ONCE": [5, 1000],
}
sizes = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in _CHOICES.items()})


@contextmanager
def using(chosen):
    with ExitStack() as stack:
        for name, value in chosen.items():
            stack.enter_context(patch(f"pfp.{name}", value))
        yield
