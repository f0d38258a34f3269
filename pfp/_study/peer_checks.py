from pfp._benchmark.peer_checks import Text, grlbwt_output

__all__ = ["Text", "grlbwt_output"]
