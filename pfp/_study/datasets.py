from pfp._workflow.datasets.base import FOR_EXPORT
from pfp._workflow.flags import flags

__all__ = ["FOR_EXPORT", "flags"]
