# Snakemake uses this profile unasked, also beside --profile. `--workflow-profile none` leaves it out.
scheduler: greedy # the other one needs a solver that does not start on every platform
rerun-incomplete: true

# A line a job; -p shows Snakemake's full output. The logger comes with pfp-bwt.
__use_yte__: true
__definitions__: [from importlib.util import find_spec]
?if find_spec("snakemake_logger_plugin_pfp"):
  logger: pfp
