# The kernels, which are compiled before the jobs that would each wait for them.
#
# Builds and experiments each have a mark, or Snakemake would not let the two run at once.


rule compile:
    output:
        touch("results/{folder}/compiled"),
    log:
        "logs/compile.{folder}.log",
    conda:
        "../envs/pfp.yaml"
    threads: lambda wildcards: given_cores() if is_one_machine() else job_threads(wildcards)
    resources:
        mem_mb=lambda wildcards, threads, attempt: estimates.compile_need(
            threads
        ).mem_mb(attempt),
        runtime=runtime("little"),
    message:
        "(on a new machine this takes a minute or two, once)"
    shell:
        "pfp study compile --threads {threads} 2> {log:q}"
