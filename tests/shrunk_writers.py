"""The shrunk sizes of encoding and writing the outputs of a build; see shrunk.py."""

CHOICES = {
    "_formats.plain._CHUNK": [5, 1000],
    "_formats.bwt_input._CHUNK": [13, 1000],
    "_index.buckets._BLOCK": [32, 1000],
    "_index.contents._ENDS_A_BUCKET": [0, 8],
    "_index.contents._MOST_BYTES": [0, 1000],
    "_index.encoding.SECTION_BITS": [3, 8, 24],
    "_index.encoding._BLOCKS_AT_ONCE": [2, 100],
    "_index.files._RUNS_AT_ONCE": [11, 1000],
    "_index.sampling._LEAST_ZONE_BITS": [7, 12],
    "_index.spilled_runs.RUNS_AT_ONCE": [11, 1000],
    "_index.spilled_samples._ENDS_AT_ONCE": [20, 1000],
    "_index.spilled_samples._LEAST_BITS": [5, 12],
    "_index.step_tables._ENTRIES_AT_ONCE": [7, 1000],
    "_system.spill._IN_MEMORY": [1000, 10**6],
}
