# The package that plans the run, or the name of the module that it lacks.

try:
    from pfp._benchmark.study import Study
    from pfp._workflow.plan import Plan
except ModuleNotFoundError as error:
    MISSING = error.name.partition(".")[0]
else:
    MISSING = None


def refuse_to_run(wildcards):
    raise WorkflowError(
        f"Python finds no module {MISSING}. Install pfp-bwt into the environment that holds"
        " Snakemake: `pip install .` in its checkout."
    )
