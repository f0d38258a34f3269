# The BWTs and indexes that `build` asks for, or that searches need.
#
# Snakemake deletes a job's outputs before it starts. So a result is built in results/staged/, and
# the old one stays until the new one is whole.


rule build:
    """Build in one job."""
    input:
        files=whole_needs,
        compiled=ancient("results/inputs/compiled"),
    output:
        temp("results/staged/{dataset}.{kind}"),
    log:
        "logs/{dataset}/build.{kind}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("build"),
        runtime=runtime("build"),
    params:
        command=lambda wildcards: "index" if wildcards.kind == "pfi" else "bwt",
        arguments=whole_arguments,
        options=build_options,
        setting=untracked(BUILD_SETTING),
        fingerprint=whole_fingerprint,
        stats=stats_of_build,
        genomes=genomes_of_build,
        recorded=recorded("build {dataset}.{kind}"),
    shell:
        'mkdir -p "$(dirname {params.stats:q})";'
        " {params.recorded} pfp {params.command} {params.arguments:q}"
        " {params.options} {params.setting} -t {threads} --stats {params.stats:q}"
        " --genome-stats {params.genomes:q} -o {output:q} 2> {log:q}"


rule publish:
    """Put a finished result in the place of the old one, and take away the old one's mark."""
    input:
        "results/staged/{dataset}.{kind}",
    output:
        "results/build/{dataset}.{kind}",
    log:
        "logs/{dataset}/publish.{kind}.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        # The files before this one are temporary, so only these two are sure to show a change.
        options=build_options,
        fingerprint=whole_fingerprint,
    shell:
        "(rm -f {output:q}.verified && mv {input:q} {output:q}) 2> {log:q}"


rule verify_build:
    """Compare the result with the input."""
    input:
        files=whole_needs,
        built="results/build/{dataset}.{kind}",
    output:
        "results/build/{dataset}.{kind}.verified",
    log:
        "logs/{dataset}/verify.{kind}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("walk"),
        runtime=runtime("walk"),
    params:
        arguments=whole_arguments,
        recorded=recorded("verify {dataset}.{kind}"),
    shell:
        "({params.recorded} pfp verify {params.arguments:q} --against {input.built:q}"
        " -t {threads} && pfp study mark {input.built:q} -o {output:q}) 2> {log:q}"
