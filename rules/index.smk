# The indexes of a collection, and the queries.


rule index:
    """Measure `pfp index`."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
    output:
        record="results/runs/{dataset}/{size}/rlfm_total.w{w}.p{p}.json",
        pfi="results/runs/{dataset}/{size}/rlfm_total.w{w}.p{p}.pfi",
    log:
        "logs/{dataset}/{size}/rlfm_total.w{w}.p{p}.log",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("build"),
        runtime=runtime("build", measured=True),
    params:
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study build rlfm_total {input.collection:q} -w {wildcards.w}"
        " -p {wildcards.p} {params.protocol} --keep {output.pfi:q}"
        " -o {output.record:q} 2> {log:q}"


rule patterns:
    """Draw the queries from the first genome, which is in every collection."""
    input:
        collection=lambda wildcards: study.first_genome(wildcards.dataset).file(
            "collection.json"
        ),
    output:
        "results/runs/{dataset}/patterns.txt",
    log:
        "logs/{dataset}/patterns.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("stream"),
        runtime=runtime("stream"),
    params:
        arguments=lambda wildcards: study.pattern_arguments(),
    shell:
        "pfp study patterns {input.collection:q} {params.arguments} -o {output:q}"
        " 2> {log:q}"


rule count:
    """Measure `pfp count`."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
        pfi="results/runs/{dataset}/{size}/rlfm_total.w{w}.p{p}.pfi",
        patterns="results/runs/{dataset}/patterns.txt",
    output:
        "results/runs/{dataset}/{size}/count.w{w}.p{p}.json",
    log:
        "logs/{dataset}/{size}/count.w{w}.p{p}.log",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("search"),
        runtime=runtime("search", measured=True),
    params:
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study count {input.pfi:q} {input.patterns:q} {params.protocol}"
        " -o {output:q} 2> {log:q}"


rule stage:
    """Measure back-stepping for samples, or run-length encoding into an index."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
        bwt="results/runs/{dataset}/{size}/pfbwt.w{w}.p{p}.bwt",
    output:
        "results/runs/{dataset}/{size}/{stage}.w{w}.p{p}.json",
    log:
        "logs/{dataset}/{size}/{stage}.w{w}.p{p}.log",
    wildcard_constraints:
        stage="bwtscan|rle",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("walk"),
        runtime=runtime("walk", measured=True),
    params:
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study stage {wildcards.stage} {input.bwt:q} {params.protocol}"
        " -o {output:q} 2> {log:q}"


rule direct_sampling:
    """Measure `pfp index --locate`, which takes the samples while it builds."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
    output:
        "results/runs/{dataset}/{size}/direct.w{w}.p{p}.json",
    log:
        "logs/{dataset}/{size}/direct.w{w}.p{p}.log",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("build"),
        runtime=runtime("build", measured=True),
    params:
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study build direct {input.collection:q} -w {wildcards.w}"
        " -p {wildcards.p} {params.protocol} -o {output:q} 2> {log:q}"
