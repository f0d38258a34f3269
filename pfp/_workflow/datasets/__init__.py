"""The datasets of a config, as the files that they need and the arguments that read them."""
