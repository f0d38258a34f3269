"""The workflow's experiments: timed runs of pfp and its peers, and the tables they yield."""
