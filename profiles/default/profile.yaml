# Snakemake uses this profile unasked, also beside --profile. `--workflow-profile none` leaves it out.
logger: pfp # a line a job; -p shows Snakemake's full output
scheduler: greedy # the other one needs a solver that does not start on every platform
rerun-incomplete: true
