"""Reading what is searched for: patterns, sheets of primers, and reads."""
