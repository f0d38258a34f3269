from pfp._workflow.project import SNAKEFILE, config_schema, with_demo_files

__all__ = ["SNAKEFILE", "config_schema", "with_demo_files"]
