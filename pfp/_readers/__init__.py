"""Sequence formats: a file, pipe or URL as batches of records."""
