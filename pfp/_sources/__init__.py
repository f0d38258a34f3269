"""Files, pipes and URLs as a text, as sequences or as patterns. Nothing here loads Numba."""

from pfp._sources.cleaning import clean_pattern
from pfp._sources.members import read_sequences
from pfp._sources.paths import read_path_list
from pfp._sources.patterns import PatternBatch, read_patterns
from pfp._sources.streams import open_bytes
from pfp._sources.text import FileText, open_text
from pfp._sources.values import given_patterns

__all__ = [
    "FileText",
    "PatternBatch",
    "clean_pattern",
    "given_patterns",
    "open_bytes",
    "open_text",
    "read_path_list",
    "read_patterns",
    "read_sequences",
]
