"""Finding the genomes that a user names, and joining them into one text."""
