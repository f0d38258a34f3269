# The answers to `searches`. Query files are no inputs: their fingerprints decide, not their dates.


rule search:
    """Search an index with one file of queries."""
    input:
        built=index_to_search,
    output:
        "results/searches/{search}.tsv",
    log:
        "logs/searches/{search}.log",
    wildcard_constraints:
        search=names_of_searches(lambda search: not search.samples and not search.fasta),
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("query"),
        runtime=runtime("query"),
    params:
        arguments=search_arguments,
        fingerprint=search_fingerprint,
        note=noting_of_queries,
        command=lambda wildcards: search_of(wildcards).command,
        stats=untracked(lambda wildcards: search_of(wildcards).stats),
        recorded=recorded("search {search}"),
    shell:
        '(mkdir -p "$(dirname {params.stats:q})" && {params.note} &&'
        " {params.recorded} pfp {params.command} {input.built:q} {params.arguments:q}"
        " -t {threads} --stats {params.stats:q} -o {output:q}) 2> {log:q}"


rule search_with_fasta:
    """The same, and write the products or the alleles."""
    input:
        built=index_to_search,
    output:
        table="results/searches/{search}.tsv",
        fasta="results/searches/{search}.fasta",
    log:
        "logs/searches/{search}.log",
    wildcard_constraints:
        search=names_of_searches(lambda search: search.fasta),
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("query"),
        runtime=runtime("query"),
    params:
        arguments=search_arguments,
        fingerprint=search_fingerprint,
        note=noting_of_queries,
        command=lambda wildcards: search_of(wildcards).command,
        recorded=recorded("search {search}"),
    shell:
        "({params.note} && {params.recorded} pfp {params.command} {input.built:q}"
        " {params.arguments:q} -t {threads} --fasta {output.fasta:q} -o {output.table:q})"
        " 2> {log:q}"


rule mem_sample:
    """Find the exact matches of one sample's reads."""
    input:
        built=index_to_search,
    output:
        table="results/searches/{search}/{sample}.tsv",
        stats="results/stats/searches/{search}/{sample}.json",
    log:
        "logs/searches/{search}/{sample}.log",
    wildcard_constraints:
        search=names_of_searches(lambda search: search.command == "mem"),
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("query"),
        runtime=runtime("query"),
    params:
        arguments=search_arguments,
        fingerprint=search_fingerprint,
        note=noting_of_queries,
        recorded=recorded("search {search}/{sample}"),
    shell:
        "({params.note} && {params.recorded} pfp mem {input.built:q} {params.arguments:q}"
        " -t {threads} --stats {output.stats:q} -o {output.table:q}) 2> {log:q}"


rule filter_sample:
    """Split one sample's reads by whether they match."""
    input:
        built=index_to_search,
    output:
        reads=directory("results/searches/{search}/{sample}"),
        stats="results/stats/searches/{search}/{sample}.json",
    log:
        "logs/searches/{search}/{sample}.log",
    wildcard_constraints:
        search=names_of_searches(lambda search: search.command == "filter"),
    conda:
        "../envs/pfp.yaml"
    threads: job_threads
    resources:
        mem_mb=mem_mb("query"),
        runtime=runtime("query"),
    params:
        arguments=search_arguments,
        fingerprint=search_fingerprint,
        note=noting_of_queries,
        recorded=recorded("search {search}/{sample}"),
    shell:
        "(mkdir {output.reads:q} && {params.note} && {params.recorded} pfp filter"
        " {input.built:q} {params.arguments:q} -t {threads} --stats {output.stats:q})"
        " 2> {log:q}"


rule sum_up_samples:
    """Write a row for each sample of a search."""
    input:
        stats_of_samples,
    output:
        "results/searches/{search}.tsv",
    log:
        "logs/searches/{search}.log",
    wildcard_constraints:
        search=names_of_searches(lambda search: search.samples),
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        command=lambda wildcards: search_of(wildcards).command,
        samples=description_of_samples,
    shell:
        "pfp study samples {params.command} -o {output:q} <<< {params.samples:q} 2> {log:q}"


for each in filter(lambda search: search.fasta_copy, plan.searches.values()):

    rule:
        name:
            f"copy_fasta_{each.slug}"
        input:
            each.fasta,
        output:
            each.fasta_copy,
        log:
            f"logs/searches/{each.slug}.copy.log",
        localrule: True
        conda:
            "../envs/pfp.yaml"
        threads: 1
        resources:
            mem_mb=mem_mb("little"),
            runtime=runtime("little"),
        shell:
            "cp -- {input:q} {output:q} 2> {log:q}"
