"""The stages joined into whole jobs, which the Python API and the command line both call."""
