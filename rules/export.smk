# The files of ropebwt3 and Movi that `build` asks for. Each set is staged in a folder of its own.

PUBLISH_EXPORT = (
    "(rm -f {params.folder:q}/{params.name}.verified && mv {input:q}/* {params.folder:q})"
    " 2> {log:q}"
)


rule export:
    """Export in one job. The command that it prints for Movi would name the staged folder."""
    input:
        files=whole_needs,
        compiled=ancient("results/inputs/compiled"),
    output:
        temp(directory("results/staged/{dataset}.{export}")),
    log:
        "logs/{dataset}/build.{export}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("export"),
        runtime=runtime("export"),
    params:
        tool=lambda wildcards: TOOLS[wildcards.export],
        arguments=whole_arguments,
        setting=untracked(BUILD_SETTING),
        fingerprint=whole_fingerprint,
        stats=stats_of_build,
        recorded=recorded("build {dataset}.{export}"),
    shell:
        'mkdir -p {output:q} "$(dirname {params.stats:q})";'
        " {params.recorded} pfp export {params.tool} {params.arguments:q} {params.setting}"
        " -t {threads} --stats {params.stats:q}"
        " -o {output:q}/{wildcards.dataset}.{wildcards.export} > /dev/null 2> {log:q}"


rule publish_ropebwt3:
    """Put the finished files in the place of the old ones."""
    input:
        "results/staged/{dataset}.fmd",
    output:
        files_of("{dataset}", "fmd"),
    log:
        "logs/{dataset}/publish.fmd.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        folder=untracked(str(RESULTS / "build")),
        name="{dataset}.fmd",
        fingerprint=whole_fingerprint,
    shell:
        PUBLISH_EXPORT


rule publish_movi:
    """Put the finished folder in the place of the old one, and of Movi's index in it."""
    input:
        "results/staged/{dataset}.movi",
    output:
        directory("results/build/{dataset}.movi"),
    log:
        "logs/{dataset}/publish.movi.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        folder=untracked(str(RESULTS / "build")),
        name="{dataset}.movi",
        fingerprint=whole_fingerprint,
    shell:
        PUBLISH_EXPORT


rule verify_export:
    """Compare each file of the export with the input."""
    input:
        files=whole_needs,
        built=lambda wildcards: files_of(wildcards.dataset, wildcards.export),
    output:
        "results/build/{dataset}.{export}.verified",
    log:
        "logs/{dataset}/verify.{export}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("verify export"),
        runtime=runtime("verify export"),
    params:
        arguments=whole_arguments,
        recorded=recorded("verify {dataset}.{export}"),
    shell:
        "({params.recorded} pfp export verify {params.arguments:q} --against {input.built[0]:q}"
        " -t {threads} && pfp study mark {input.built:q} -o {output:q}) 2> {log:q}"
