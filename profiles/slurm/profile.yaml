# snakemake --profile profiles/slurm --configfile YOURS.yaml
# It needs the `slurm` extra. Each rule estimates its own memory and run time.
executor: slurm
jobs: 100 # submitted at once
retries: 2 # each retry asks for twice the memory and time
latency-wait: 60 # seconds for an output to appear on a network file system
rerun-incomplete: true
keep-going: true

# Set these if your cluster has no defaults for you.
# default-resources:
#   slurm_account: ACCOUNT
#   slurm_partition: PARTITION
