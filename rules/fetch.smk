# Downloads, and the checksums of all inputs.


rule fetch_file:
    """Download a file, a reference or a VCF."""
    output:
        file="results/downloads/{key}/{name}",
        checksum="results/downloads/{key}/{name}.sha256",
    log:
        "logs/downloads/{key}/{name}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("download"),
        runtime=runtime("download"),
    params:
        results=untracked(IN_RESULTS),
        arguments=untracked(
            lambda wildcards: plan.download_arguments(download_of(wildcards))
        ),
        fingerprint=lambda wildcards: plan.download_fingerprint(download_of(wildcards)),
    shell:
        "{params.results} pfp study download {params.arguments:q} -o {output.file:q}"
        " 2> {log:q}"


rule select_genomes:
    """Choose assemblies from NCBI's summary once, so that reruns use the same ones."""
    output:
        "results/genomes/{dataset}/sheet.tsv",
    log:
        "logs/{dataset}/select.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("download"),
        runtime=runtime("download"),
    params:
        arguments=lambda wildcards: dataset_of(wildcards).select_arguments(),
    shell:
        "pfp fetch select {params.arguments:q} -o {output:q} 2> {log:q}"


rule fetch_genomes:
    """Download or check some rows of a genome list, and list their local paths."""
    input:
        lambda wildcards: dataset_of(wildcards).chosen_sheet(),
    output:
        paths="results/genomes/{dataset}/{rows}.txt",
        checksums="results/genomes/{dataset}/{rows}.txt.tsv",
    log:
        "logs/{dataset}/fetch.{rows}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("download"),
        runtime=runtime("download"),
    params:
        results=untracked(IN_RESULTS),
        dataset=untracked(batch_of),
        service=untracked(
            flags(
                cache=plan.config.get("download_cache"),
                ncbi_url=plan.config["ncbi_url"],
            )
        ),
        fingerprint=lambda wildcards: dataset_of(wildcards).batch_fingerprint(
            wildcards.rows
        ),
    shell:
        "{params.results} pfp study genomes --rows {wildcards.rows} {params.service:q}"
        " -o {output.paths:q} <<< {params.dataset:q} 2> {log:q}"


rule checksums:
    """Record the SHA-256 of a dataset's file, or of its reference and VCF."""
    input:
        lambda wildcards: dataset_of(wildcards).downloads(),
    output:
        "results/{folder}/{dataset}/checksums.tsv",
    log:
        "logs/{dataset}/checksums.{folder}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("checksum"),
        runtime=runtime("checksum"),
    params:
        results=untracked(IN_RESULTS),
        arguments=lambda wildcards: dataset_of(wildcards).checksum_arguments(),
        fingerprints=lambda wildcards: dataset_of(wildcards).source_fingerprints(),
    shell:
        "{params.results} pfp study checksums {params.arguments:q} -o {output:q}"
        " 2> {log:q}"
