from pfp._workflow.config import checked_config, refuse_altered_names

__all__ = ["checked_config", "refuse_altered_names"]
