"""`searches`: the index that each gets, its answers, and what later changes redo."""

import gzip
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
import yaml

from pfp import PfpError
from pfp._cli import main
from pfp._cli.app import build_app
from pfp._workflow.searches import OPTIONS

BOTH = ["--reverse-complements"]


@pytest.fixture
def searches(plan):
    for name in ("a.fa", "b.fa", "q.fa"):
        Path(name).write_text(">x\nACGT\n")
    Path("sheet.csv").write_text("path,country\na.fa,Peru\n")

    def searches(search, dataset="file: a.fa", more=""):
        lines = [f"datasets: {{d: {{{dataset}}}}}", f"searches: {{s: {{dataset: d, {search}}}}}"]
        return plan(yaml.safe_load("\n".join([*lines, more]))).plan

    return searches


@pytest.mark.parametrize(
    ("search", "dataset", "build", "index"),
    [
        ("pcr: q.fa", "", "", "d"),
        ("pcr: q.fa", "", "outputs: bwt", "d"),
        ("pcr: q.fa", "", "locate: false", "d.search"),
        ("search: q.fa", "", "sample_distance: 4", None),
        ("search: q.fa", "separators: false", "locate: true", "d.search"),
        ("align: q.fa", "", "locate: true", "d.search"),
        ("align: q.fa", "reverse_complements: true", "locate: true", None),
        ("filter: q.fa", "", "locate: true", "d.search"),
        ("mem: q.fa, positions: 0", "reverse_complements: true", "locate: false", None),
        ("mem: q.fa, positions: 1", "reverse_complements: true", "locate: false", "d.search"),
    ],
)
def test_a_search_takes_the_index_of_build_or_gets_its_own(searches, search, dataset, build, index):
    section = build and f"build: {{datasets: d, {build}}}"
    plan = searches(search, f"file: a.fa, {dataset}", section)
    used = plan.searches["s"].index
    named = [each for each in plan.builds if each != used or not index]
    assert used.files == [f"results/build/{index or 'd'}.pfi"]
    assert [each.dataset for each in named] == [plan.datasets["d"]] * bool(build)
    if index:
        assert (used.dataset.text_arguments(), used.options) == (BOTH, ["--locate"])


@pytest.mark.parametrize(
    ("search", "dataset", "message"),
    [
        ("k: 1", "", "config.searches.s: give exactly one of search, pcr, align, mem, filter"),
        ("pcr: q.fa, mem: q.fa", "", "give exactly one of"),
        ("pcr: gone.csv", "", "config.searches.s: there is no file gone.csv"),
        ("pcr: q.fa, min_identity: 9", "", "`min_identity` is no option of pcr, which has"),
        ("align: q.fa, min_idenity: 9", "", "the nearest is 'min_identity'"),
        ("filter: q.fa, samples: x.csv", "", "`samples` belongs under `searches.NAME."),
        ("filter: {samples: sheet.csv}", "", "call its columns sample, reads and"),
        ("filter: q.fa, matched: no, unmatched: no", "", "cannot both be false"),
        ("align: q.fa, fasta: ./a.fa", "", "`fasta` cannot be written to ./a.fa"),
        ("pcr: q.fa", "file: a.fa, format: text", "d has `format: text`"),
        ("pcr: q.fa, group_by: country", "", "d has no `sheet` or `metadata`"),
        ("pcr: q.fa, group_by: land", "sheet: sheet.csv", "no column is called land"),
    ],
)
def test_a_mistake_is_named_before_any_job(searches, search, dataset, message):
    with pytest.raises(PfpError, match=re.escape(message)):
        searches(search, dataset or "file: a.fa")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("sample,reads,mate\ns,a.fa,b.fa", "call its columns"),
        ("sample,reads\ns,a.fa\ns,b.fa", "line 3: the sample s has a row already"),
        ("sample,reads,mates\ns,,b.fa", "line 2: the row needs both a sample and its reads"),
        ("sample,reads,mates\ns,a.fa,a.fa", "lists a.fa 2 times"),
        ("sample,reads\ns,gone.fq", "line 2: there is no file gone.fq"),
        ("sample,reads", "lists no samples"),
    ],
)
def test_a_bad_sheet_of_samples_is_refused(searches, rows, message):
    Path("reads.csv").write_text(rows)
    with pytest.raises(PfpError, match=message):
        searches("mem: {samples: reads.csv}")


def test_keys_become_options(searches):
    search = searches("pcr: {reverse: CC, forward: AA}, k: 0").searches["s"]
    assert search.arguments(None) == ["--mismatches=0", "--forward=AA", "--reverse=CC"]


@pytest.mark.parametrize("name", OPTIONS)
def test_the_keys_are_the_options_of_the_command(name):
    command = typer.main.get_command(build_app([name])).commands[name]
    options = {word for each in command.params for word in each.opts if word.startswith("--")}
    set_by_the_rules = {"--threads", "--output", "--stats", "--tmp-dir"}
    of_one_assay = {"--forward", "--reverse", "--probe"}
    keys = {f"--{key.replace('_', '-')}" for key in OPTIONS[name].split()}
    assert keys == options - set_by_the_rules - of_one_assay


@pytest.fixture(scope="module")
def ran(new_project, genomes):
    """A project of `pfp init --genomes`, after a run with a search of each kind."""
    project = new_project("a $b")
    folder, reference = project.folder, genomes.reference
    shutil.rmtree(folder)
    folder.mkdir()
    sequences = [reference, genomes.relative(), reference[:400]]
    for number, sequence in enumerate(sequences):
        project.write(f"{number}.fa", f">c\n{sequence}\n")
    project.write("mine.csv", "name,path,country\ng0,0.fa,Peru\ng1,1.fa,Fiji\ng2,2.fa,Fiji\n")
    assert main(["init", str(folder), "--genomes", str(folder / "mine.csv")]) == 0

    reverse = reference[700:720][::-1].translate(str.maketrans("ACGT", "TGCA"))
    project.write("assays.csv", f"assay,forward,reverse\nfirst,{reference[500:520]},{reverse}\n")
    project.write("my gene.fa", f">gene\n{reference[600:1200]}\n")
    project.write("probe.fa", f">probe\n{reference[900:925]}\n")
    (folder / "reads").mkdir()
    for name, reads in (("1", [reference[:90], "AC" * 45]), ("2", ["AG" * 45, "AT" * 45])):
        records = (f"@r{n}\n{read}\n+\n{'I' * 90}\n" for n, read in enumerate(reads))
        project.write(f"reads/{name}.fq", "".join(records))
    project.write("reads/3.fa", f">r\n{reference[100:190]}\n")
    project.write("reads/all.csv", "Sample;Reads;Mates\npair;1.fq;2.fq\n=one $x;3.fa;\n")
    config = yaml.safe_load((folder / "config/config.yaml").read_text())
    entries = {
        "assays": {"pcr": "assays.csv", "group_by": "country"},
        "probes": {"search": "probe.fa", "k": 1, "by": "genome"},
        "genes": {"align": "my gene.fa", "min_identity": 90, "fasta": "alleles.fa"},
        "clean": {"filter": {"samples": "reads/all.csv"}},
        "matches": {"mem": {"samples": "reads/all.csv"}, "min_length": 40},
    }
    config["searches"] = {name: {"dataset": "mine"} | entry for name, entry in entries.items()}
    project.configure(config)
    return SimpleNamespace(project=project, printed=project.console(), config=config)


@pytest.mark.parametrize(
    ("answer", "command"),
    [
        ("assays.tsv", ["pcr", "assays.csv"]),
        ("probes.tsv", ["search", "probe.fa", "-k", 1, "--by", "genome"]),
        ("genes.tsv", ["align", "my gene.fa", "--min-identity", 90]),
        ("matches/pair.tsv", ["mem", "reads/1.fq", "reads/2.fq", "-l", 40]),
    ],
)
def test_an_answer_is_that_of_the_command(ran, pfp_cli, monkeypatch, answer, command):
    monkeypatch.chdir(ran.project.folder)
    expected = pfp_cli(command[0], "results/build/mine.pfi", *command[1:]).out
    assert Path("results/searches", answer).read_bytes() == expected
    assert re.search(rb"g1|r0", expected)


def test_samples_are_filtered_and_summed_up(ran):
    answers = ran.project.folder / "results/searches"
    assert (answers / "clean.tsv").read_text().splitlines()[1:] == [
        "pair\tpairs\t2\t1\t1\t50.00",
        "'=one $x\treads\t1\t1\t0\t100.00",
    ]
    assert (answers / "matches.tsv").read_text().splitlines()[1] == "pair\t4\t360\t1"
    left = gzip.decompress((answers / "clean/pair/pair.unmatched_2.fastq.gz").read_bytes())
    assert left.split()[:2] == [b"@r1", b"AT" * 45]


def test_the_run_ends_with_its_results_and_the_page_shows_them(ran, genomes):
    folder = ran.project.folder
    assert "Result: results/build/mine.pfi (verified)\n" in ran.printed
    assert "Result: results/searches/assays.tsv\n" in ran.printed
    assert genomes.reference[600:1200] in (folder / "alleles.fa").read_text().replace("\n", "")
    page = (folder / "results/collections.html").read_text()
    shown = ["Fiji", "g2", "first", "build mine.pfi", "verify mine.pfi", "search clean/pair"]
    assert [text for text in shown if text not in page] == []


def test_a_change_redoes_only_what_read_it(ran):
    project = ran.project
    project.folder = shutil.copytree(project.folder, project.folder.with_name("copied"))

    def redone():
        printed = project.run("-n")
        jobs = re.findall(
            r"^(?:local)?rule (\w+):(?:(?!\n\n).)*?wildcards: (.*?)\n", printed, re.M | re.S
        )
        return {f"{rule} {wildcards}" for rule, wildcards in jobs}, "collections_page" in printed

    def edit(name, old, new):
        project.write(name, (project.folder / name).read_text().replace(old, new))
        os.utime(project.folder / name, (10**9, 10**9))

    for name in ("assays.csv", "reads/1.fq"):
        (project.folder / name).touch()
    assert redone() == (set(), False)
    edit("mine.csv", "Peru", "Chile")
    assert redone() == (set(), True)
    edit("assays.csv", "first", "other")
    edit("reads/2.fq", "AG", "GA")
    assert redone()[0] == {
        "search search=assays",
        "filter_sample search=clean, sample=pair",
        "mem_sample search=matches, sample=pair",
        "sum_up_samples search=clean",
        "sum_up_samples search=matches",
    }
    edit("2.fa", ">c", ">d")
    jobs = {"build": 1, "search": 2, "search_with_fasta": 1, "filter_sample": 2, "mem_sample": 2}
    assert project.planned().items() >= jobs.items()
