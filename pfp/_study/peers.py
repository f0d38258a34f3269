from pfp._benchmark.peers import PEERS, absence

__all__ = ["PEERS", "absence"]
