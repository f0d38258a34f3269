# A build spread over jobs: parse the shards, merge, sort, emit runs in parts, gather.

SHARDS = study.config["shards"]


ruleorder: shard_gather > build


rule shard_parse:
    """Parse one shard. It is kept, so that added genomes need only new shards."""
    input:
        files=lambda wildcards: dataset_of(wildcards).shard_needs(
            wildcards.shard, INPUTS
        ),
        compiled=ancient("results/inputs/compiled"),
    output:
        "results/shards/{dataset}/{shard}.pfp",
    log:
        "logs/{dataset}/parse.{shard}.log",
    conda:
        "../envs/pfp.yaml"
    threads: study.config["threads"]
    resources:
        mem_mb=mem_mb("parse"),
        runtime=runtime("parse"),
    params:
        arguments=lambda wildcards: dataset_of(wildcards).shard_arguments(
            wildcards.shard
        ),
        setting=setting_of_shards,
        edition=lambda wildcards: dataset_of(wildcards).shard_edition(wildcards.shard),
    shell:
        "pfp shard parse {params.arguments:q} -w {params.setting.w}"
        " -p {params.setting.p} -t {threads} -o {output:q} 2> {log:q}"


rule shard_merge:
    """Merge the dictionaries and parses."""
    input:
        lambda wildcards: [
            f"results/shards/{wildcards.dataset}/{shard}.pfp"
            for shard in dataset_of(wildcards).shards(SHARDS)
        ],
    output:
        temp("results/shards/{dataset}/merged.pfp"),
    log:
        "logs/{dataset}/merge.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("merge"),
        runtime=runtime("merge"),
    params:
        shards=lambda wildcards, input: len(input),
    shell:
        "pfp shard merge {input:q} --expect {params.shards} -o {output:q} 2> {log:q}"


rule shard_sort:
    """Sort the parse, for all parts to share."""
    input:
        "results/shards/{dataset}/merged.pfp",
    output:
        temp("results/shards/{dataset}/sorted.pfs"),
    log:
        "logs/{dataset}/sort.log",
    conda:
        "../envs/pfp.yaml"
    threads: study.config["threads"]
    resources:
        mem_mb=mem_mb("sort"),
        runtime=runtime("sort"),
    params:
        samples=flags(with_samples="pfi" in study.builds.kinds),
    shell:
        "pfp shard sort {input:q} {params.samples} -t {threads} -o {output:q}"
        " 2> {log:q}"


rule shard_emit:
    """Emit the runs of one range of the dictionary's suffixes."""
    input:
        "results/shards/{dataset}/sorted.pfs",
    output:
        temp("results/shards/{dataset}/{part}of{parts}.runs"),
    log:
        "logs/{dataset}/emit.{part}of{parts}.log",
    conda:
        "../envs/pfp.yaml"
    threads: study.config["threads"]
    resources:
        mem_mb=mem_mb("emit"),
        runtime=runtime("emit"),
    shell:
        "pfp shard emit {input:q} --shard {wildcards.part}/{wildcards.parts}"
        " -t {threads} -o {output:q} 2> {log:q}"


rule shard_gather:
    """Join the parts into the result."""
    input:
        [
            f"results/shards/{{dataset}}/{part}of{SHARDS}.runs"
            for part in range(1, SHARDS + 1)
        ],
    output:
        temp("results/staged/{dataset}.{kind}"),
    log:
        "logs/{dataset}/gather.{kind}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("gather"),
        runtime=runtime("gather"),
    params:
        kind=lambda wildcards: flags(index=wildcards.kind == "pfi"),
        options=build_options,
        edition=whole_edition,
        setting=untracked(setting_of_shards),
        note=untracked(lambda wildcards: setting_note(dataset_of(wildcards))),
    shell:
        "pfp shard gather {input:q} {params.kind} {params.options} -o {output:q}"
        " 2> {log:q}; echo {params.edition} {params.setting} > {params.note:q}"
