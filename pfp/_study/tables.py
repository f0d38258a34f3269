from pfp._benchmark.tables import COLUMNS

__all__ = ["COLUMNS"]
