"""Search algorithms on an index: counting, locating and maximal matches."""
