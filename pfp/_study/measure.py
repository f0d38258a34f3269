from pfp._benchmark.measure import Timing, time_command
from pfp._workflow.launching import LAUNCH

__all__ = ["LAUNCH", "Timing", "time_command"]
