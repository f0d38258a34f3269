from pfp._benchmark.estimates import baseline_need, peer_need
from pfp._workflow.estimates import FILE_COSTS, Need, Shape, download_need, file_need, need

__all__ = [
    "FILE_COSTS",
    "Need",
    "Shape",
    "baseline_need",
    "download_need",
    "file_need",
    "need",
    "peer_need",
]
