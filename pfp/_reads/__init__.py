"""Reads for `mem` and `filter`: from any format, alone or in pairs, and written out again."""
