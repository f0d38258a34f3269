"""The shrunk sizes of encoding and writing the outputs of a build; see shrunk.py."""

CHOICES = {
    "_formats.plain._CHUNK": [5, 1000],
    "_formats.run_files.BLOCK": [7, 1000],
    "_index.buckets._BLOCK": [32, 1000],
    "_index.encoding.SECTION_BITS": [3, 8, 24],
    "_index.encoding._BLOCKS_AT_ONCE": [2, 100],
    "_index.files._RUNS_AT_ONCE": [11, 1000],
    "_index.sampling._BUCKET_BITS": [7, 12],
    "_system.spill._IN_MEMORY": [1000, 10**6],
}
