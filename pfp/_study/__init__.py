"""Only the names that existing projects import. The code is in `_workflow` and `_benchmark`.

Every project's Snakefile imports `project.SNAKEFILE`. The other names serve copies of the rules of
version 0.1.0, which its `pfp init` or `snakedeploy` left in projects. Add nothing here.
"""
