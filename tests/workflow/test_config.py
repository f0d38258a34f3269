import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from pfp import PfpError
from pfp._workflow.config import refuse_altered_names
from pfp._workflow.layout import slug

BWT = "experiments: {bwt: {collections: {d: all}}}"
FILE = "datasets: {d: {file: a.fa}}"
PAIR = "datasets: {d: {genomes: [a.fa, b.fa]}}"
PANEL = "datasets: {d: {reference: a.fa, vcf: %s}}"


@pytest.fixture
def study(plan, genomes):
    Path("1.vcf").write_text(genomes.panel(2)[0])
    Path("2.vcf").write_text(genomes.panel(3)[0])
    Path("2.vcf.tbi").touch()
    Path("results/build").mkdir(parents=True)
    Path("results/build/d.pfi").touch()
    for name in [*"abcdef", "{g}"]:
        Path(f"{name}.fa").write_text(">x\nACGT\n")
    return lambda *lines: plan(yaml.safe_load("\n".join(lines)))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((FILE, BWT, "repeat: 3"), "config: there is no key 'repeat'; the nearest is 'repeats'"),
        ((FILE, BWT, "Threads: 3"), "the nearest is 'threads'"),
        (("datasets: {d: {fiel: a.fa}}", BWT), "d: there is no key 'fiel'; the nearest"),
        ((FILE, "experiments: {bwt: {colections: {d: all}}}"), "the nearest is 'collections'"),
        ((FILE, BWT, "peers: {bowtie2: {}}"), "the nearest is 'bowtie'"),
        ((FILE, "build: {datasets: [dd]}"), "no dataset 'dd'; the nearest is 'd'"),
        ((FILE, BWT, "threads: 0"), "config.threads: 0 is less than the minimum of 1"),
        ((FILE, BWT, "threads: many"), "config.threads: 'many' is not a whole number"),
        ((FILE, "experiments:"), "config.experiments: it has no value"),
        ((FILE,), "nothing to do"),
        (("datasets: {d: {file: '{g}.fa'}}", BWT), "braces in a path"),
        (("datasets: {d: {file: a.fa, sheet: b.fa}}", BWT), "exactly one of"),
        (("datasets: {d: {vcf: a.fa}}", BWT), "config.datasets.d: `vcf` needs `reference` beside"),
        (("datasets: {d: {file: a.fa, samples: [x]}}", BWT), "d: `samples` needs `vcf` beside it"),
        ((FILE, BWT, "locate: true"), "config: `locate` belongs under `build`"),
        ((FILE, BWT, "remove: N"), "config: `remove` belongs under `datasets.NAME`"),
        ((FILE, "build: {datasets: [d], shards: 2}"), "build: `shards` belongs at the top level"),
        ((FILE, "build: {locate: true}"), "config.build: it needs the key `datasets`"),
        ((FILE, "build: {datasets: [d, d]}"), "config.build.datasets: it lists 'd' twice"),
        ((FILE, "build: {datasets: d, outputs: fm}"), "'fm' is not one of index, bwt, rle"),
        (
            ("datasets: {d: {genomes: [results/build/d.pfi, a.fa]}}", "build: {datasets: d}"),
            "config.datasets.d: results/build/d.pfi is its own result",
        ),
        ((FILE, BWT, "w: 5000"), "config.w: "),
        ((FILE, "experiments: {sweep: {collections: {d: all}, w: 5000}}"), "experiments.sweep: "),
        (
            ("datasets: {d: {file: a.fa, format: text}}", "build: {datasets: d, outputs: movi}"),
            "config.build.outputs: movi indexes separate sequences, so the dataset d can have",
        ),
        ((FILE, BWT, "p: fast"), "config.p: 'fast' is not `auto` or a number from 1"),
        ((PAIR, BWT.replace("all", "[1, most]")), "d.1: 'most' is not `all` or a size from 1"),
        (("datasets: {d: {genomes: [a.fa, ./a.fa]}}", BWT), "d: `genomes` lists a.fa 2 times"),
        (("datasets: {d: {genomes: [b.fa, '?.fa']}}", BWT), "d: `genomes` lists b.fa 2 times"),
        (("datasets: {d: {genomes: '*.fq'}}", BWT), "datasets.d: no file matches *.fq"),
        ((PANEL % "[1.vcf, '*.vcf']", BWT), "datasets.d: `vcf` lists 1.vcf 2 times"),
        (
            (PANEL % "1.vcf, samples: [S0, s1]", BWT),
            "datasets.d: `samples` has 's1', which is no sample of the VCF; the nearest is 'S1'",
        ),
        (("datasets: {d: {file: gone.fa}}", BWT), "datasets.d: there is no file gone.fa"),
        (("datasets: {d: {genomes: [a.fa, gone.fa]}}", BWT), "gone.fa"),
        (("datasets: {d: {file: .}}", BWT), "list a folder under `genomes`"),
        (("datasets: {d: {file: a.fa, remove: é}}", BWT), "only ASCII"),
        (("datasets: {d: {ncbi: {summary: s, first: 2}}}", BWT), "either taxon or bioproject"),
        (("datasets: {d: {file: {url: 'http://127.0.0.1/a', checksum: xy}}}", BWT), "checksum"),
        ((FILE, BWT.replace("all", "[1]")), "a file has no smaller sizes"),
        ((PAIR, BWT.replace("all", "[3]")), "the size 3 is more than the 2 genomes"),
        ((PAIR, BWT.replace("all", "2")), "2 is not `all` or a list of sizes"),
    ],
)  # fmt: skip
def test_a_mistake_is_named_before_any_job(study, lines, message):
    with pytest.raises(PfpError, match=re.escape(message)):
        study(*lines)


def test_the_defaults_are_the_papers(study):
    planned = study(FILE, "experiments: {sizes: &all {collections: {d: all}}, sweep: *all}")
    assert [run.setting for run in planned.runs("sizes")] == [(6, 20), (8, 50), (10, 100)]
    swept = {(w, p) for w in (6, 8, 10) for p in (50, 100, 200, 400, 800)}
    assert {run.setting for run in planned.runs("sweep")} == swept


def test_values_are_taken_as_people_type_them(study):
    config = study(
        "datasets: {19: {genomes: [a.fa, b.fa], description: '7'}}",
        "experiments: {index: {collections: {19: ['2']}}}",
        "peers: {bigbwt: , bowtie: {max_symbols: 1e9}}",
        "overlap: 'true'",
    ).config
    assert config["datasets"]["19"]["description"] == "7"
    assert config["experiments"]["index"]["collections"] == {"19": [2]}
    assert config["peers"]["bowtie"]["max_symbols"] == 10**9
    assert config["peers"]["bigbwt"] == {"time_limit_seconds": 3600}
    assert config["overlap"] is True


@pytest.mark.parametrize("given", ["g", "[g]", "g/*.fa", "['g/[12].fa']", "'g/**'"])
def test_genomes_may_be_one_folder_or_a_pattern(study, given):
    Path("g").mkdir()
    for name in ("2.fa", "1.fa", "1.fa.fai", "README.md"):
        Path("g", name).write_text(">x\nACGT\n")
    dataset = study(f"datasets: {{d: {{genomes: {given}}}}}", BWT).datasets["d"]
    assert [genome.name for genome in dataset.genomes] == ["1", "2"]


def test_a_file_named_like_a_pattern_is_that_file(study):
    Path("[a].fa").write_text(">x\nACGT\n")
    (genome,) = study("datasets: {d: {genomes: '[a].fa'}}", BWT).datasets["d"].genomes
    assert genome.name == "[a]"


@pytest.mark.parametrize("vcf", ["[1.vcf, 2.vcf]", "'?.vcf*'"])
def test_vcf_may_be_a_list_or_a_pattern_with_the_samples_of_all(study, vcf):
    dataset = study(PANEL % f"{vcf}, samples: S2", BWT).datasets["d"]
    assert dataset.arguments("all")[:2] == ["--vcf=1.vcf", "--vcf=2.vcf"]


def test_all_may_stand_among_sizes(study):
    for sizes in ("[1, all]", "[1, 2, all]"):
        planned = study(PAIR, BWT.replace("all", sizes))
        assert [collection.size for collection in planned.collections["bwt"]] == ["1", "2"]


@pytest.mark.parametrize("description", ["", "''"])
def test_a_description_may_be_empty(study, description):
    planned = study(f"datasets: {{d: {{file: a.fa, description: {description}}}}}", BWT)
    assert not planned.datasets["d"].entry["description"]


def test_w_and_p_have_longer_names_and_p_may_be_auto(project):
    project.write("a.fa", ">x\nACGT\n")
    experiments = {"index": {"collections": {"d": "all"}}}
    config = {"datasets": {"d": {"file": "a.fa"}}, "experiments": experiments, "w": 8}
    project.configure(config | {"build": {"datasets": ["d"]}})
    printed = project.run("-n", "--config", "window=6", "modulus=auto")
    assert re.search(r"pfp index a.fa +-w 6 -p auto", printed)
    assert "rlfm_total.w6.p100.json" in printed


@pytest.mark.parametrize(
    ("entry", "typed", "read_as"),
    [
        ("d: {samples: [A, 010]}", "010", "8"),
        ("d: {samples: [1_2]}", "1_2", "12"),
        ("d: {samples: 1.10}", "1.10", "1.1"),
        ("d: {samples: [NO]}", "NO", "False"),
        ("d: {region: 1:20}", "1:20", "80"),
        ("007: {}", "007", "7"),
    ],
)
def test_a_name_that_yaml_alters_needs_quotes(tmp_path, entry, typed, read_as):
    path = tmp_path / "mine.yaml"
    path.write_text(f"samples: [01]\ndatasets:\n  e: {{samples: [12, 1.5]}}\n  {entry}\n")
    with pytest.raises(PfpError, match=f'line 4: YAML reads {typed} .* as {read_as}; .*"{typed}"'):
        refuse_altered_names([path])
    path.write_text(path.read_text().replace(typed, f'"{typed}"'))
    refuse_altered_names([path])


def test_snakemake_stops_at_an_altered_name(project):
    project.write("mine.yaml", "datasets: {d: {reference: a.fa, vcf: b.vcf, samples: [010]}}")
    assert 'put it in quotes: "010"' in project.console("-n", status=1)


def test_experiments_share_their_runs(study):
    planned = study(
        FILE, "experiments: {bwt: &all {collections: {d: all}}, sweep: *all, stages: *all}"
    )
    (runs,) = planned.checked_runs.values()
    assert [run.name for run in runs].count("pfbwt.w10.p100") == 1


def test_a_folder_is_its_genomes(study):
    Path("{g}.fa").unlink()
    assert study("datasets: {d: {genomes: [.]}}", BWT).datasets["d"].whole == "6"


def test_shards_alone_ask_for_an_index_of_every_dataset(study):
    assert "results/build/d.pfi" in study(FILE, "shards: 2").plan.targets()


@given(st.lists(st.text("ab /.-$<;'é\n", max_size=4), unique=True))
def test_any_names_get_plain_and_distinct_file_names(names):
    slugs = {slug(name) for name in names}
    assert len(slugs) == len(names)
    assert all(re.fullmatch(r"[a-z][\w.-]*", name, re.A) for name in slugs)


def test_the_reference_explains_every_key():
    root = Path(__file__).parents[2]
    reference = (root / "config/README.md").read_text()

    def keys(schema):
        for key, rule in schema.get("properties", {}).items():
            yield from (key, *keys(rule))
        if isinstance(schema.get("additionalProperties"), dict):
            yield from keys(schema["additionalProperties"])

    schema = yaml.safe_load((root / "workflow/schemas/config.schema.yaml").read_text())
    assert [key for key in keys(schema) if not re.search(rf"(`|{{|, |## ){key}\b", reference)] == []
