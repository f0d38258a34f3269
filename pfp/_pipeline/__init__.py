"""Whole builds and conversions, which the Python API and the command line both call."""
