# What our results are compared with.


rule simplebwt:
    """Measure the suffix-array baseline, if it fits the memory budget."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
    output:
        "results/runs/{dataset}/{size}/simplebwt.json",
    log:
        "logs/{dataset}/{size}/simplebwt.log",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("baseline"),
        runtime=runtime("baseline", measured=True),
    params:
        budget=untracked(study.memory_budget),
        fits=lambda wildcards: study.fits_simplebwt(collection_of(wildcards)),
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study baseline {input.collection:q} --memory-budget {params.budget}"
        " {params.protocol} -o {output:q} 2> {log:q}"


rule peer:
    """Measure another program, or record why it gave no figures."""
    input:
        collection="results/runs/{dataset}/{size}/collection.json",
        baseline="results/runs/{dataset}/{size}/simplebwt.json",
    output:
        "results/runs/{dataset}/{size}/{peer}.json",
    log:
        "logs/{dataset}/{size}/{peer}.log",
    wildcard_constraints:
        peer="|".join(PEERS),
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("peer"),
        runtime=runtime("peer", measured=True),
    params:
        arguments=untracked(lambda wildcards: study.peer_arguments(wildcards.peer)),
        attempt=lambda wildcards: study.peer_attempt(
            Run(collection_of(wildcards), wildcards.peer)
        ),
        protocol=PROTOCOL,
        overlap=plan.config["overlap"],
    shell:
        "pfp study peer {wildcards.peer} {input.collection:q} {params.arguments:q}"
        " --baseline {input.baseline:q} {params.protocol} -o {output:q} 2> {log:q}"


rule verify:
    """Fail the run if any result of ours differs from the baseline's."""
    input:
        baseline="results/runs/{dataset}/{size}/simplebwt.json",
        records=lambda wildcards: [
            run.record for run in study.checked_runs[collection_of(wildcards)][1:]
        ],
    output:
        "results/runs/{dataset}/{size}/verified.json",
    log:
        "logs/{dataset}/{size}/verify.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    shell:
        "pfp study verify {input.records:q} --baseline {input.baseline:q}"
        " -o {output:q} 2> {log:q}"


rule idle:
    """Measure what every figure includes: the interpreter and the libraries."""
    input:
        compiled=ancient("results/runs/compiled"),
    output:
        "results/runs/idle.json",
    log:
        "logs/idle.log",
    conda:
        "../envs/pfp.yaml"
    threads: measured_threads
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    shell:
        "pfp study idle -o {output:q} 2> {log:q}"
