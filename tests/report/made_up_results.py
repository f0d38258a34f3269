"""Made-up results of a workflow, for the page about collections."""

import json
import random

from pfp._base.cells import write_tsv
from pfp._report.collection import write_collections_page

GENOMES = "genome records length unknown new unique"
SITES = "pattern genome record start end strand distance cigar sequence"
PRODUCTS = "assay genome status record start end strand length forward reverse probe"
HITS = "query genome record start end strand query_start query_end identity coverage allele"
COUNTRIES = ["Chile", "Kenya", "Nepal", "Norway"]


def table(path, header, rows):
    with path.open("wb") as stream:
        write_tsv(stream, header.split(), ([str(cell) for cell in row] for row in rows))
    return str(path)


def record(path, **facts):
    path.write_text(json.dumps(facts))
    return str(path)


def product(assay, genome, status, forward="", reverse="", probe=""):
    return assay, genome, status, "c", 5, 75, "+", 70, forward, reverse, probe


def hit(query, genome, identity, coverage, allele):
    return query, genome, "c", 0, 900, "+", 0, 900, identity, coverage, allele


def write_page(folder, dataset, searches=(), jobs=()):
    dataset = {"name": "isolates", **dataset}
    searches = [{"name": "s", "dataset": dataset["name"], **search} for search in searches]
    description = {"datasets": [dataset], "searches": searches, "jobs": list(jobs)}
    write_collections_page(description, folder / "collections.html")
    return folder / "collections.html"


def full_page(folder, names, genes=12, label="isolates"):
    """Every part of the page. The genome before the last is contaminated, and lacks assay B."""
    rng, odd = random.Random(0), names[-2]
    genomes = []
    for number, name in enumerate(names):
        length, new = rng.randrange(4_700_000, 4_900_000), rng.randrange(1, 9000)
        new = new + 900_000 // number if number else length
        extra = 1_500_000 * (name == odd)
        genomes.append((name, rng.randrange(40, 90), length + extra, 0, new + extra, 4000 + extra))
    assays = [
        product("A", name, "mismatch", "3:C>T") if number % 8 == 1 else product("A", name, "exact")
        for number, name in enumerate(names)
    ]
    assays += [
        product(label, name, "absent" if name == odd else "exact" if number % 20 else "masked")
        for number, name in enumerate(names)
    ]
    alleles = [("100.00", "100.00"), ("99.20", "100.00"), ("93.10", "99.00"), ("99.00", "55.00")]
    hits = [
        hit(f"gene{gene}", name, *alleles[kind], f"{gene:08x}{kind:x}abcdef0")
        for gene in range(genes)
        for name in names
        if (kind := rng.choices(range(5), [40, gene, gene % 3, 0.5, 9 * (gene % 4)])[0]) < 4
    ]
    countries = [(name, [*COUNTRIES, label][at % 5]) for at, name in enumerate(names)]
    (index := folder / "isolates.pfi").write_bytes(bytes(2500))
    build = {
        "path": str(index),
        "stats": record(folder / "stats.json", n=9_600_000, runs=1234, p=64),
        "verified": record(folder / "mark"),
    }
    dataset = {
        "name": label,
        "description": label,
        "genomes": table(folder / "genomes.tsv", GENOMES, genomes),
        "sheet": table(folder / "sheet.tsv", "name country", countries),
        "group_by": "country",
        "builds": [build],
    }
    summary = [(label, "pairs", 1000, 250, 750, "25.00"), ("second", "reads", 10, 0, 10, "0.00")]
    header = "sample unit total matched unmatched percent_matched"
    searches = [
        {"name": label, "command": "pcr", "table": table(folder / "pcr.tsv", PRODUCTS, assays)},
        {"command": "align", "table": table(folder / "align.tsv", HITS, hits)},
        {"command": "filter", "table": table(folder / "filter.tsv", header, summary)},
    ]
    searches[0]["options"] = {"pcr": label, "k": 2, "more": {"of": label}}
    costs = {"seconds": 12.5, "peak_bytes": 340_000_000, "threads": 8}
    jobs = [{"name": label, "record": record(folder / "job.json", **costs)}]
    return write_page(folder, dataset, searches, jobs)
