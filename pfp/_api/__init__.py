"""The public names of `pfp.__all__`."""
