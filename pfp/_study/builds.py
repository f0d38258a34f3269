from pfp._workflow.builds import INPUTS, KINDS, TOOLS, files_of, setting_note, shard_setting

__all__ = ["INPUTS", "KINDS", "TOOLS", "files_of", "setting_note", "shard_setting"]
