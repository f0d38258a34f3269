# A build spread over jobs: parse the shards, merge, sort, emit runs in parts, gather.


ruleorder: shard_gather > build
ruleorder: export_gather > export


rule shard_parse:
    """Parse one shard. It is kept, so that added genomes need only their own shards parsed."""
    input:
        files=lambda wildcards: dataset_of(wildcards).shard_needs(
            wildcards.shard, INPUTS
        ),
        compiled=ancient("results/inputs/compiled"),
    output:
        "results/shards/{dataset}{text}/{shard}.pfp",
    log:
        "logs/{dataset}{text}/parse.{shard}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("parse"),
        runtime=runtime("parse"),
    params:
        arguments=lambda wildcards: dataset_of(wildcards).shard_arguments(
            wildcards.shard
        ),
        setting=setting_of_shards,
        fingerprint=lambda wildcards: dataset_of(wildcards).shard_fingerprint(
            wildcards.shard
        ),
        recorded=recorded("parse {dataset}{text}/{shard}"),
        note=note_of_shard,
    shell:
        "{params.recorded} pfp shard parse {params.arguments:q} -w {params.setting.w}"
        " -p {params.setting.p} -t {threads} -o {output:q} 2> {log:q}; {params.note}"


rule shard_merge:
    """Merge the dictionaries and parses, and remove the shards that others have replaced."""
    input:
        parsed_shards,
    output:
        temp("results/shards/{dataset}{text}/merged.pfp"),
    log:
        "logs/{dataset}{text}/merge.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("merge"),
        runtime=runtime("merge"),
    params:
        shards=lambda wildcards, input: len(input),
        genomes=genomes_of_shards,
        superseded=untracked(
            lambda wildcards: list(map(str, dataset_of(wildcards).superseded_shards()))
        ),
        recorded=recorded("merge {dataset}{text}"),
    shell:
        "{params.recorded} pfp shard merge {input:q} --as-listed --expect {params.shards}"
        " -t {threads} --genome-stats {params.genomes:q} -o {output:q} 2> {log:q};"
        " rm -f {params.superseded:q}"


rule shard_sort:
    """Sort the parse, for all parts to share."""
    input:
        "results/shards/{dataset}{text}/merged.pfp",
    output:
        temp("results/shards/{dataset}{text}/sorted.pfs"),
    log:
        "logs/{dataset}{text}/sort.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("sort"),
        runtime=runtime("sort"),
    params:
        samples=sorting_options,
        recorded=recorded("sort {dataset}{text}"),
    shell:
        "{params.recorded} pfp shard sort {input:q} {params.samples} -t {threads}"
        " -o {output:q} 2> {log:q}"


rule shard_emit:
    """Emit the runs of one range of the dictionary's suffixes."""
    input:
        "results/shards/{dataset}{text}/sorted.pfs",
    output:
        temp("results/shards/{dataset}{text}/{part}of{parts}.runs"),
    log:
        "logs/{dataset}{text}/emit.{part}of{parts}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("emit"),
        runtime=runtime("emit"),
    params:
        recorded=recorded("emit {dataset}{text}/{part}of{parts}"),
    shell:
        "{params.recorded} pfp shard emit {input:q}"
        " --shard {wildcards.part}/{wildcards.parts} -t {threads} -o {output:q} 2> {log:q}"


rule shard_gather:
    """Join the parts into the result."""
    input:
        emitted_parts,
    output:
        temp("results/staged/{dataset}.{kind}"),
    log:
        "logs/{dataset}/gather.{kind}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("gather"),
        runtime=runtime("gather"),
    params:
        kind=lambda wildcards: flags(index=wildcards.kind == "pfi"),
        options=build_options,
        fingerprint=whole_fingerprint,
        note=note_of_setting,
        stats=stats_of_build,
        counted=genomes_of_shards,
        genomes=genomes_of_build,
        recorded=recorded("gather {dataset}.{kind}"),
    shell:
        'mkdir -p "$(dirname {params.stats:q})";'
        " {params.recorded} pfp shard gather {input:q} {params.kind} {params.options}"
        " -t {threads} --stats {params.stats:q} -o {output:q} 2> {log:q};"
        " cp {params.counted:q} {params.genomes:q}; {params.note}"


rule export_part:
    """Sort the parse of both strands, and emit one part of an export."""
    input:
        "results/shards/{dataset}/export/merged.pfp",
    output:
        temp("results/shards/{dataset}/export/{part}of{parts}.{export}.part"),
    log:
        "logs/{dataset}/export/emit.{part}of{parts}.{export}.log",
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("export part"),
        runtime=runtime("export part"),
    params:
        tool=lambda wildcards: TOOLS[wildcards.export],
        recorded=recorded("emit {dataset}.{export}/{part}of{parts}"),
    shell:
        "{params.recorded} pfp export {params.tool} --from-parse {input:q}"
        " --shard {wildcards.part}/{wildcards.parts} -t {threads} -o {output:q} 2> {log:q}"


rule export_gather:
    """Join the parts into the export."""
    input:
        parse="results/shards/{dataset}/export/merged.pfp",
        parts=[
            f"results/shards/{{dataset}}/export/{part}of{SHARDS}.{{export}}.part"
            for part in range(1, SHARDS + 1)
        ],
    output:
        temp(directory("results/staged/{dataset}.{export}")),
    log:
        "logs/{dataset}/gather.{export}.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("merge"),
        runtime=runtime("gather"),
    params:
        fingerprint=whole_fingerprint,
        note=note_of_setting,
        stats=stats_of_build,
        recorded=recorded("gather {dataset}.{export}"),
    shell:
        "mkdir {output:q}; rm -f {params.stats:q}; {params.recorded} pfp export gather"
        " {input.parts:q} --from-parse {input.parse:q}"
        " -o {output:q}/{wildcards.dataset}.{wildcards.export} > /dev/null 2> {log:q};"
        " {params.note}"
