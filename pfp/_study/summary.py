from pfp._benchmark.summary import summary

__all__ = ["summary"]
