from pfp._workflow.scratch import sharing_scratch

__all__ = ["sharing_scratch"]
