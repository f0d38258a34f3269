from pfp._workflow.launching import LAUNCH

__all__ = ["LAUNCH"]
