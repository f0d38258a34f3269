usage:
  mandatory-flags:
    desc: >-
      No flag is needed. The Snakefile imports the pfp package, so first install this repository
      with pip into the environment that holds Snakemake, at the tag that you deploy.
  software-stack-deployment:
    conda: true
  report: true
