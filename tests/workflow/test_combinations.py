"""Every pair of a kind of dataset, an output, a form of index and `shards` is built rightly."""

import gzip
import hashlib
import zipfile
from itertools import combinations, product
from pathlib import Path

import pytest

# Each with the arguments that give `pfp` the same text.
DATASETS = {
    "file": ({"file": "two.fa", "non_acgtn": "drop"}, "two.fa --non-acgtn drop"),
    "genomes": ({"sheet": "sheet.csv", "prefix_names": True}, "--list named.txt --prefix-names"),
    "vcf": (
        {"reference": "reference.fa", "vcf": "chr*.vcf"},
        "--reference reference.fa --vcf chr20.vcf --vcf chr19.vcf",
    ),
}
OUTPUTS = {
    "index": ("index", "pfi"),
    "bwt": ("bwt", "bwt"),
    "rle": ("bwt --rle", "rle"),
    "ropebwt3": ("export ropebwt3", "fmd"),
    "movi": ("export movi", "movi"),
}
FORMS = {
    "count": ({}, ""),
    "locate": (
        {"locate": True, "compressed": True, "sample_distance": 3},
        "--compressed --sample-distance 3",
    ),
}
# Shards, the form of the index, `verify`, datasets and outputs.
RUNS = [
    (None, "locate", False, ["genomes", "vcf"], list(OUTPUTS)),
    (None, "count", True, ["file"], list(OUTPUTS)),
    (2, "count", False, ["genomes"], list(OUTPUTS)),
    (3, "count", False, ["vcf"], ["index"]),  # one shard more than its haplotypes
    (1, "locate", True, ["file"], ["index"]),
]


def test_the_runs_hold_every_pair():
    def pairs(cases):
        return {pair for case in cases for pair in combinations(case, 2)}

    cases = (
        (bool(shards), form, dataset, output)
        for shards, form, _, datasets, outputs in RUNS
        for dataset, output in product(datasets, outputs)
    )
    assert pairs(cases) == pairs(product([False, True], FORMS, DATASETS, OUTPUTS))


@pytest.fixture
def inputs(project, genomes, monkeypatch):
    monkeypatch.chdir(project.folder)
    one, two, three = (f">contig_1\n{genomes.relative()}R\n" for _ in range(3))
    project.write("two.fa", one + two)
    Path("one.fa.gz").write_bytes(gzip.compress(one.encode()))
    with zipfile.ZipFile("more.zip", "w") as archive:
        archive.writestr("two.fa", two)
        archive.writestr("three.fa", three)
    project.write("sheet.csv", "name,path\nmy strain,one.fa.gz\n,more.zip\n")
    project.write("named.txt", "one.fa.gz\tmy strain\nmore.zip\n")
    project.write("reference.fa", f">19\n{genomes.reference}\n>20\n{genomes.reference}\n")
    project.write("chr19.vcf", genomes.panel(1)[0])
    other = genomes.panel(1)[0].replace("\n19\t", "\n20\t").replace("ID=19", "ID=20")
    project.write("chr20.vcf", other)


def contents(folder):
    files = (path for path in Path(folder).rglob("[!.]*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


@pytest.mark.parametrize("run", RUNS, ids=lambda run: f"{run[0]}-{run[1]}")
def test_the_files_are_those_of_the_commands(project, inputs, pfp_cli, run):
    shards, form, verify, datasets, outputs = run
    build = {"datasets": datasets, "outputs": outputs, "verify": verify} | FORMS[form][0]
    config = {"datasets": {name: DATASETS[name][0] for name in datasets}, "build": build}
    project.configure(config | ({"shards": shards} if shards else {}))
    assert ("gather" in project.console()) == bool(shards)

    Path("expected").mkdir()
    for dataset, output in product(datasets, outputs):
        command, ending = OUTPUTS[output]
        words = f"{command} {DATASETS[dataset][1]} {FORMS[form][1] * (output == 'index')}"
        pfp_cli(*words.split(), "-o", f"expected/{dataset}.{ending}")
    expected, built = contents("expected"), contents("results/build")
    marks = b"".join(built.pop(name) for name in list(built) if name.endswith(".verified"))
    assert built == expected
    vouched = {f"{hashlib.sha256(data).hexdigest()}  {name}" for name, data in expected.items()}
    assert set(marks.decode().splitlines()) == (vouched if verify else set())
    if len(outputs) > 1 and (shards or verify):
        assert project.planned("--config", "window=7") == {}
