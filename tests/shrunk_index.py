"""The shrunk sizes of reading inputs, and walking and searching an index; see shrunk.py."""

CHOICES = {
    "_index.checkpoints._CHUNK": [50, 1000],
    "_index.checkpoints._LEAST_BITS": [0, 2, 4, 16],
    "_index.steps._BLOCK": [7, 1000],
    "_pipeline.inputs._CHUNK": [1, 7, 40, 1000],
    "_search.hits._HITS_AT_ONCE": [5, 60, 1000],
    "_search.mems._MEMS_AT_ONCE": [3, 1000],
    "_search.positions._LONG_CHAIN": [2, 256],
    "_search.searcher._CELLS_AT_ONCE": [30, 1000],
    "_walks.bwts._INDUCE_FROM": [1, 1000],
    "_walks.bwts._RUNS_AT_ONCE": [7, 1000],
    "_walks.bwts._MOVE_FROM": [1, 1000],
    "_walks.inversion._WALKS_A_CHUNK": [3, 1000],
    "_walks.lf._MOST_OFFSET_BITS": [1, 3, 12],
    "_walks.survey._SPACINGS": [(1,), (3,), (509,)],
    "_walks.survey._VISITS_AT_ONCE": [5, 1000],
    "_walks.survey._WALKS_AT_ONCE": [5, 1000],
    "_walks.visits._BUCKET_BITS": [4, 10],
}
