"""Sizes that are tuned for big inputs, shrunk so that small inputs reach every path."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import shrunk_index
import shrunk_writers
from hypothesis import strategies as st

_CHOICES = {
    "_parse.scanner._BATCH": [1, 3, 1000],
    "_parse.parser.GROUP_MODULUS": [1, 2, 4, 16],
    "_parse.parser._BATCH_BYTES": [4, 100, 10_000],
    "_parse.moving._STEP": [20, 1000],
    "_parse.moving._LATER_BYTES": [0, 10**6],
    "_parse.tuning._BLOCK": [20, 1000],
    "_parse.tuning._PHRASES_A_TASK": [3, 1000],
    "_system.pages.HUGE_PAGE": [64, 1024],
    "_bwt.doubling._FEWEST_THREADS": [2, 8],
    "_bwt.doubling._ROWS_A_TASK": [1, 5],
    "_bwt.inverted._PHRASES_A_TASK": [7, 1000],
    "_parse.model._BLOCK": [5, 1000],
    "_bwt.long.LONGEST_SHORT": [1, 6, 15, 2048],
    "_bwt.suffixes.BUCKET_SIZE": [9, 60, 10_000],
    "_bwt.long.SLICE": [9, 10_000],
    "_bwt.gaps._LEAST_SPAN": [1, 5, 16],
    "_parse.ordering._LEAST_CLASS": [2, 1000],
    "_parse.edits._BLOCK": [3, 1000],
    "_parse.feeding._BLOCK": [10, 1000],
    "_parse.feeding._LEAST_TASK": [1, 50],
    "_parse.feeding._FIRST_INTERVAL": [1, 25, 1000],
    "_parse.feeding._MOST_EDITS": [1, 3, 1000],
    "_pipeline.haplotype_text._BLOCK": [7, 1000],
    "_bwt.suffixes._USUAL_WORKSPACE": [64, 10**6],
    "_bwt.suffixes._FEWEST_IN_A_PASS": [1],
    **shrunk_index.CHOICES,
    **shrunk_writers.CHOICES,
}
sizes = st.fixed_dictionaries({name: st.sampled_from(values) for name, values in _CHOICES.items()})
threads = st.sampled_from([1, 2, 3, 4, 16, 64])


@contextmanager
def using(chosen):
    with ExitStack() as stack:
        for name, value in chosen.items():
            stack.enter_context(patch(f"pfp.{name}", value))
        yield
