"""`pfp init` for a user's own data."""

from pathlib import Path

import pytest
import yaml


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch, genomes):
    monkeypatch.chdir(tmp_path)
    for name in ("isolates/a.fa", "my: $data/a.fa", "no/a.fa", "project/inner/a.fa"):
        Path(name).parent.mkdir(parents=True)
        Path(name).write_text(f">19\n{genomes.reference}\n")
    Path("sheet.csv").write_text("path\nisolates/a.fa\n")
    Path("panel.vcf").write_text(genomes.panel(1)[0])


@pytest.mark.parametrize(
    ("arguments", "name", "entry"),
    [
        (["--genomes", "isolates/"], "isolates", {"genomes": "@/isolates"}),
        (["--genomes", "my: $data"], "genomes", {"genomes": "@/my: $data"}),
        (["--genomes", "no"], "genomes", {"genomes": "@/no"}),
        (["--genomes", "project/inner"], "inner", {"genomes": "inner"}),
        (
            ["--genomes", "no/a.fa", "--genomes", "isolates"],
            "a",
            {"genomes": ["@/no/a.fa", "@/isolates"]},
        ),
        (["--genomes", "sheet.csv"], "sheet", {"sheet": "@/sheet.csv"}),
        (
            ["--reference", "no/a.fa", "--vcf", "panel.vcf"],
            "panel",
            {"reference": "@/no/a.fa", "vcf": "@/panel.vcf"},
        ),
    ],
)
def test_the_config_builds_a_searchable_index(pfp_cli, plan, monkeypatch, arguments, name, entry):
    pfp_cli("init", "project", *arguments)
    text = Path("project/config/config.yaml").read_text()
    named = yaml.safe_load(text.replace(str(Path.cwd()), "/@"))["datasets"]
    entry = yaml.safe_load(yaml.safe_dump(entry).replace("@", "/@"))
    assert named == {name: entry | {"reverse_complements": True}}
    assert not Path("project/resources").exists()

    # With the searches of its comments, it still needs only that index.
    monkeypatch.chdir("project")
    for query in ("assays.csv", "probes.fa", "genes.fa"):
        Path(query).touch()
    Path("reads.csv").write_text("sample,reads\ns,genes.fa\n")
    text = text.replace("# searches:", "searches:").replace("\n#   ", "\n  ")
    planned = plan(yaml.safe_load(text)).plan
    assert len(planned.searches) == 4
    assert planned.builds.targets() == [
        f"results/build/{name}.pfi{end}" for end in ("", ".verified")
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--genomes gone", 1, "there is no file gone"),
        ("--genomes project", 2, "a folder of its own"),
        ("--genomes sheet.csv --genomes isolates", 2, "the only --genomes"),
        ("--genomes isolates --vcf panel.vcf", 2, "either --genomes, or both"),
        ("--reference no/a.fa", 2, "either --genomes, or both"),
    ],
)
def test_a_mistake_writes_nothing(pfp_cli, arguments, status, message):
    assert message in pfp_cli("init", "project", *arguments.split(), status=status).err
    assert not Path("project/Snakefile").exists()
