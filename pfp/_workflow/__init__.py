"""Planning and running the user's workflow: its config, datasets, builds and searches."""
