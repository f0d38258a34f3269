# The parse and the BWT of a collection.


rule parse_sizes:
    """Size the dictionary and the parse."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
    output:
        "results/runs/{dataset}/{size}/parse.w{w}.p{p}.json",
    log:
        "logs/{dataset}/{size}/parse.w{w}.p{p}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("parse"),
        runtime=runtime("parse"),
    shell:
        "pfp study sizes {input.collection:q} -w {wildcards.w} -p {wildcards.p}"
        " -o {output:q} 2> {log:q}"


rule bwt:
    """Measure `pfp bwt`."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
    output:
        record="results/runs/{dataset}/{size}/pfbwt.w{w}.p{p}.json",
        bwt=temp("results/runs/{dataset}/{size}/pfbwt.w{w}.p{p}.bwt"),
    log:
        "logs/{dataset}/{size}/pfbwt.w{w}.p{p}.log",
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
        "pfp study build pfbwt {input.collection:q} -w {wildcards.w} -p {wildcards.p}"
        " {params.protocol} --keep {output.bwt:q} -o {output.record:q} 2> {log:q}"


rule run_length_encode:
    """Keep the BWT as a run-length file."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
        bwt="results/runs/{dataset}/{size}/pfbwt.w{w}.p{p}.bwt",
    output:
        record="results/runs/{dataset}/{size}/rle_file.w{w}.p{p}.json",
        rle="results/runs/{dataset}/{size}/pfbwt.w{w}.p{p}.rle",
    log:
        "logs/{dataset}/{size}/rle_file.w{w}.p{p}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("search"),
        runtime=runtime("search"),
    shell:
        "pfp study encode {input.bwt:q} --keep {output.rle:q} -o {output.record:q}"
        " 2> {log:q}"
