# The experiments' tables, figures and report, and the page about the collections.


rule tables:
    """Collect the records into tidy tables."""
    input:
        records=study.table_inputs(),
        idle="results/runs/idle.json",
    output:
        [captioned(path, "table", "Tables") for path in TABLES],
        provenance=captioned("results/tables/provenance.json", "provenance", "Tables"),
    log:
        "logs/tables.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        results=untracked(IN_RESULTS),
        folder=subpath(output.provenance, parent=True),
        config=lambda wildcards: json.dumps(plan.config),
        version=snakemake.__version__,
    shell:
        "{params.results} pfp study tables {params.folder:q} --idle {input.idle:q}"
        " --snakemake-version {params.version:q} <<< {params.config:q} 2> {log:q}"


rule report:
    """Write the page, and each experiment's figure for a paper."""
    input:
        tables=TABLES,
        provenance="results/tables/provenance.json",
    output:
        [
            captioned(f"results/figures/{name}.svg", name, "Figures")
            for name in plan.config["experiments"]
        ],
        expand("results/figures/{name}.png", name=plan.config["experiments"]),
        html=captioned("results/report.html", "page", "Report"),
    log:
        "logs/report.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        tables=subpath(input.provenance, parent=True),
        figures=lambda wildcards, output: Path(output.html).with_name("figures"),
    shell:
        "pfp study report {params.tables:q} --html {output.html:q}"
        " --figures {params.figures:q} 2> {log:q}"


rule collections_page:
    """Write the page about what was built and found."""
    input:
        plan.results_to_show(),
    output:
        captioned("results/collections.html", "collections", "Report"),
    log:
        "logs/collections.log",
    localrule: True
    conda:
        "../envs/pfp.yaml"
    threads: 1
    resources:
        mem_mb=mem_mb("little"),
        runtime=runtime("little"),
    params:
        description=lambda wildcards: json.dumps(page_description(plan)),
    shell:
        "pfp study page -o {output:q} <<< {params.description:q} 2> {log:q}"
