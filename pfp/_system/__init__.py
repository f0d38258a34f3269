"""The process and its files: outputs, memory, threads, progress and stats."""
