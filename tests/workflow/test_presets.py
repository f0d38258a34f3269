"""The presets: planned as they are, and run on small files served on loopback."""

import gzip
from urllib.parse import urlsplit

import pytest
import yaml
from loopback import Loopback

ONE_SETTING = [{"w": 10, "p": 100}]


@pytest.fixture
def server():
    with Loopback() as server:
        yield server


def preset(project, name):
    config = yaml.safe_load((project.folder / f"config/{name}.yaml").read_text())
    return config | {"repeats": 1, "overlap": True}


def serve(server, url, content):
    """The preset's URL with the server's address in place of its host."""
    return server.add(urlsplit(url).path[1:], content)


def run(project, config):
    project.configure(config)
    urls = [word for word in (project.folder / "mine.yaml").read_text().split() if "://" in word]
    assert {urlsplit(url).hostname for url in urls} == {"127.0.0.1"}
    project.run()
    assert (project.folder / "results/report.html").is_file()
    return project.table("verification")


@pytest.mark.parametrize(
    ("name", "jobs"),
    [
        ("config", {"stage": 8, "build": 1}),
        ("template", {"bwt": 3, "build": 2}),
        ("pizzachili", {"fetch_file": 6, "parse_sizes": 24, "bwt": 15}),
        ("salmonella", {"select_genomes": 1, "fetch_genomes": 6, "bwt": 6 * 3 + 13}),
        ("chr19", {"fetch_file": 2, "index": 9, "count": 9, "stage": 18, "peer": 9}),
    ],
)
def test_a_preset_is_planned_without_a_network(project, server, name, jobs):
    proxies = ("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY")
    project.environment |= dict.fromkeys(proxies, server.base)
    assert project.planned(config=f"config/{name}.yaml").items() >= jobs.items()
    assert server.visits == []


def test_pizzachili(project, server, genomes):
    text = f"{genomes.relative()}NNNN{genomes.relative()} the end...\n\1\2".encode()
    config = preset(project, "pizzachili")
    kept = ("cere", "cere_no_Ns", "world_leaders_no_dots")  # the others are read as the first is
    config["datasets"] = {name: config["datasets"][name] for name in kept}
    for dataset in config["datasets"].values():
        dataset["file"] = serve(server, dataset["file"], gzip.compress(text))
    config["experiments"]["sizes"] = {
        "collections": dict.fromkeys(kept, "all"),
        "settings": ONE_SETTING,
    }
    config["experiments"]["bwt"] = {"collections": {"cere": "all"}, "settings": ONE_SETTING}
    assert {row["bwt_sha256"] for row in run(project, config)} == {genomes.digest(text)}
    removed = {row["dataset"]: len(text) - row["symbols"] for row in project.table("sizes")}
    assert removed == dict.fromkeys(config["datasets"], 0) | {
        "cere_no_Ns": 4,
        "world_leaders_no_dots": 3,
    }
    assert len(server.visits) == 2


def test_salmonella(project, server, genomes):
    sequences = [genomes.relative() for _ in range(3)]
    lines = ["#assembly_accession\torganism_name\tftp_path"]
    for number, sequence in enumerate(sequences):
        name = f"GCA_00000000{number}.1"
        server.add(f"{name}/{name}_genomic.fna.gz", gzip.compress(f">c\n{sequence}\n".encode()))
        organism = "Salmonella enterica subsp. enterica" if number else "Salmonella bongori"
        lines.append(f"{name}\t{organism}\t{server.url(name)}")
    config = preset(project, "salmonella") | {"peers": {}}
    ncbi = config["datasets"]["salmonella"]["ncbi"]
    ncbi |= {"summary": serve(server, ncbi["summary"], "\n".join(lines).encode()), "first": 2}
    for name, experiment in config["experiments"].items():
        experiment["collections"] = {"salmonella": [2]}
        experiment |= {"w": [10], "p": [100]} if name == "sweep" else {"settings": ONE_SETTING}
    digests = {row["bwt_sha256"] for row in run(project, config)}
    assert digests == {genomes.digest(genomes.text(sequences[1:]))}
    assert project.planned() == {}


def test_chr19_with_simplebwt_over_its_budget(project, server, genomes):
    vcf, haplotypes = genomes.panel(2)
    config = preset(project, "chr19") | {"memory_budget_gb": 1e-6, "peers": {}}
    dataset = config["datasets"]["chr19"]
    dataset["haplotypes"] = 3
    for key, content in (("reference", f">19 dna\n{genomes.reference}R\n"), ("vcf", vcf)):
        dataset[key] = serve(server, dataset[key], gzip.compress(content.encode()))
    config["experiments"]["bwt"] = {"settings": ONE_SETTING}
    for experiment in config["experiments"].values():
        experiment["collections"] = {"chr19": [3]}
    checks = [row for row in run(project, config) if row["bwt_sha256"]]
    assert {row["bwt_sha256"] for row in checks} == {genomes.digest(genomes.text(haplotypes[:3]))}
    assert all("checked against the input" in row["check"] for row in checks)
    baseline = project.table("bwt")[-1]
    assert (baseline["status"], baseline["seconds"]) == ("skipped", None)
    assert "memory budget" in baseline["note"]
    assert "consensus" not in (project.folder / "results/runs/chr19/3/collection.json").read_text()
