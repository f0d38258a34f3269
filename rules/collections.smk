# Collections: the first so many genomes or haplotypes of a dataset.


rule collection:
    """Write the haplotypes by `pfp consensus` where they are needed, and size the text."""
    input:
        files=lambda wildcards: dataset_of(wildcards).needs(wildcards.size, RUNS),
        compiled=ancient("results/runs/compiled"),
    output:
        "results/runs/{dataset}/{size}/collection.json",
    log:
        "logs/{dataset}/{size}/collection.log",
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("parse"),
        runtime=runtime("parse"),
    params:
        recipe=lambda wildcards: study.recipe(
            collection_of(wildcards),
            # Under another key, every existing measurement would be out of date.
            edition=dataset_of(wildcards).fingerprint(wildcards.size),
        ),
    shell:
        "pfp study collection -o {output:q} <<< {params.recipe:q} 2> {log:q}"
