"""Whole searches, from a file of queries to a file of answers."""
