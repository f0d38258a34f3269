"""Proving that a BWT, an index or an export is that of its input, without parsing the input."""
