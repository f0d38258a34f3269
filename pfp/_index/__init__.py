"""The data structures of an index, and how they are written and opened."""
