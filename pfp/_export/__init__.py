"""Other tools' files, from the builder's stream of runs."""
