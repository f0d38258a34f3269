"""Errors, type names and small helpers, which import nothing else of ours."""
