"""One real run of all six experiments, with awkward names and paths, and what may follow it."""

import copy
import hashlib
import json
import re
import shutil
import zipfile
from itertools import groupby
from types import SimpleNamespace

import pytest

from pfp._benchmark.tables import EXPERIMENTS
from pfp._cli import main

PEOPLE = "=1+1; <script>alert('$x')</script>"
MEASURED = {"bwt", "simplebwt", "peer", "index", "count", "stage", "direct_sampling", "idle"}


@pytest.fixture(scope="module")
def study(new_project, genomes):
    project = new_project("""it's a "$HOME" folder""")
    vcf, haplotypes = genomes.panel(2)
    vcf = vcf.replace("0|1", "0/1", 1)
    growing = {PEOPLE: [1, 4]}
    config = {
        "datasets": {
            PEOPLE: {
                "reference": project.write("-my $ref [x].fa", f">19\n{genomes.reference}\n"),
                "vcf": project.write("""a 'b' "c"; `d`.vcf""", vcf),
                "genome_fraction": 0.5,
            }
        },
        "experiments": {
            "sizes": {"collections": {PEOPLE: [4]}, "settings": [{"w": 4, "p": 11}]},
            "bwt": {"collections": {PEOPLE: [4]}, "settings": [{"w": 10, "p": 100}]},
            "sweep": {"collections": {PEOPLE: [4]}, "w": [10], "p": [20, 100]},
            "index": {"collections": growing},
            "count": {"collections": {PEOPLE: [4]}, "patterns": 50, "length": 30},
            "stages": {"collections": {PEOPLE: [4]}},
        },
        "peers": {"bigbwt": {"path": "no such folder"}},
        "repeats": 2,
    }
    project.configure(config)
    printed = project.run()
    text = genomes.text(haplotypes)
    return SimpleNamespace(**locals())


@pytest.fixture
def again(study, tmp_path):
    """The finished project, put back as it was after the test."""
    folder = study.project.folder
    shutil.copytree(folder, tmp_path / "kept")
    yield study.project
    shutil.rmtree(folder)
    shutil.move(tmp_path / "kept", folder)


def by_method(rows):
    return {row["method"]: row for row in rows}


def test_every_bwt_is_that_of_the_haplotypes(study, genomes):
    checks = study.project.table("verification")
    assert all(row["passed"] for row in checks)
    built = [row for row in checks if row["bwt_sha256"]]
    assert set(by_method(built)) == {"pfbwt", "rle_file", "rlfm_total", "rle", "direct"}
    for row in built:
        assert row["bwt_sha256"] == genomes.digest(genomes.text(study.haplotypes[: row["genomes"]]))


def test_the_bwt_table_has_ours_the_baseline_and_the_absent_peer(study, genomes):
    rows = by_method(study.project.table("bwt"))
    ours = rows["pfbwt"]
    assert (ours["dataset"], ours["genomes"], ours["symbols"]) == (PEOPLE, 4, len(study.text))
    assert ours["runs"] == len(list(groupby(genomes.bwt(study.text))))
    (encoded,) = study.project.folder.glob("results/runs/*/4/*.rle")
    assert ours["rle_bytes"] == encoded.stat().st_size
    assert rows["simplebwt"]["status"] == "ok"
    assert (rows["bigbwt"]["status"], rows["bigbwt"]["seconds"]) == ("absent", None)
    assert study.printed.index("bigbwt was not found") < study.printed.index("localrule")


def test_figures_are_the_median_and_range_of_the_repeats(study):
    (row,) = study.project.table("count")
    repeats = [r["seconds"] for r in study.project.table("repeats") if r["method"] == "count"]
    assert row["repeats"] == len(repeats) == 2
    assert [row["seconds_min"], row["seconds_max"]] == sorted(repeats)
    assert row["seconds"] == pytest.approx(sum(repeats) / 2, abs=2e-4)


def test_sizes_are_those_of_the_papers_parse(study):
    padded = b"\2" + study.text + b"\2" * 4
    ends = [
        end
        for end in range(5, len(study.text) + 2)
        if int.from_bytes(padded[end - 4 : end]) % 1999999973 % 11 == 0
    ] + [len(padded)]
    phrases = [padded[max(0, last - 4) : end] for last, end in zip([0, *ends], ends, strict=False)]
    dictionary_bytes = sum(len(phrase) + 1 for phrase in set(phrases)) + 1
    (row,) = study.project.table("sizes")
    assert (row["dictionary_bytes"], row["parse_bytes"]) == (dictionary_bytes, 4 * len(phrases))
    percent = 100 * (dictionary_bytes + 4 * len(phrases)) / len(study.text)
    assert row["percent"] == pytest.approx(percent, abs=1e-3)


def test_the_sweep_marks_its_lowest_figures(study):
    rows = study.project.table("sweep")
    for mark, figure in (("best_time", "seconds"), ("best_memory", "peak_bytes")):
        assert [row[figure] for row in rows if row[mark]] == [min(row[figure] for row in rows)]


def test_counts_are_those_of_a_scan(study):
    (path,) = study.project.folder.glob("results/runs/*/patterns.txt")
    patterns = re.findall(b".{30}", path.read_bytes().partition(b"\n")[2])
    assert all(pattern.decode() in study.haplotypes[0] for pattern in patterns)
    hits = sum(len(re.findall(b"(?=%s)" % pattern, study.text)) for pattern in patterns)
    (row,) = study.project.table("count")
    assert (row["patterns"], row["length"], row["hits"]) == (50, 30, hits)
    assert study.project.table("index")[-1]["count_microseconds"] == row["microseconds"]


def test_the_index_table_has_both_sizes_and_the_cost_of_opening(study, tmp_path):
    row = by_method(study.project.table("index"))["rlfm_total"]
    (index,) = study.project.folder.glob("results/runs/*/4/*.pfi")
    small = tmp_path / "small.pfi"
    assert main(["index", "--from-bwt", str(index), "--compressed", "-o", str(small)]) == 0
    assert row["index_bytes"] == index.stat().st_size
    assert row["compressed_bytes"] == small.stat().st_size != row["index_bytes"]
    assert row["open_seconds"] > 0
    assert row["open_peak_bytes"] > 10_000_000


def test_the_extrapolation_extends_the_two_largest_indexes(study):
    one, four = (row["index_bytes"] for row in study.project.table("index") if row["index_bytes"])
    (row,) = study.project.table("extrapolation")
    assert row["index_bytes"] == pytest.approx(2 * (four + 996 * (four - one) / 3), abs=1)
    assert row["peak_bytes"] is None  # so small a text adds nothing to the start-up cost


def test_the_total_adds_the_three_stages(study):
    *stages, total, direct = study.project.table("stages")
    assert list(by_method([*stages, total, direct])) == [
        "pfbwt",
        "bwtscan",
        "rle",
        "total",
        "direct",
    ]
    assert total["seconds"] == pytest.approx(sum(row["seconds"] for row in stages), abs=1e-3)
    assert total["peak_bytes_max"] == max(row["peak_bytes_max"] for row in stages)


def test_nothing_ran_beside_a_measured_job(study):
    printed = re.sub(r"(?m)^Job \d+: \(on a new machine", "localrule compile:", study.printed)
    events = re.findall(r"^localrule (\w+):|^Finished jobid: \d+ \(Rule: (\w+)", printed, re.M)
    assert {started for started, _ in events} > MEASURED
    running = []
    for started, finished in events:
        running.append(started) if started else running.remove(finished)
        assert len(running) < 2 or not MEASURED.intersection(running)


def test_provenance_has_the_inputs_and_the_idle_cost(study):
    provenance = json.loads((study.project.folder / "results/tables/provenance.json").read_text())
    (dataset,) = provenance["datasets"]
    assert dataset["inputs"][1]["sha256"] == hashlib.sha256(study.vcf.encode()).hexdigest()
    assert [source["source"] for source in dataset["inputs"]] == [
        study.config["datasets"][PEOPLE][key] for key in ("reference", "vcf")
    ]
    idle = provenance["idle"]
    assert 0 < idle["interpreter"]["peak_bytes"] < idle["pfp"]["peak_bytes"]
    assert provenance["seeds"] == {"patterns": 1}


def test_the_run_ends_with_a_table_and_leaves_no_text_or_plain_bwt(study):
    assert re.search(rf"{re.escape(PEOPLE)} +4 .* simplebwt .* ok", study.printed)
    results = study.project.folder / "results"
    assert [*results.rglob("*.bwt"), *results.rglob("*.fa"), *results.glob("scratch")] == []
    assert "<script>alert" not in (results / "report.html").read_text()


def test_the_report_warns_of_the_unphased_genotype(study):
    page = (study.project.folder / "results/report.html").read_text()
    assert "unphased" in page.partition('id="warnings"')[2].partition("</div>")[0]


def test_snakemakes_own_report_has_the_captioned_figures(again):
    again.run("--report", "report.zip")
    with zipfile.ZipFile(again.folder / "report.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
        assert {f"{name}.svg" for name in EXPERIMENTS} <= names
        assert "seeded substrings" in archive.read("report/report.html").decode()


def test_only_what_is_new_is_run(study, again):
    assert again.planned() == {}
    config = copy.deepcopy(study.config)
    config["experiments"]["bwt"]["settings"].append({"w": 5, "p": 30})
    config["datasets"]["new"] = {"file": again.write("new.txt", "abracadabra")}
    config["experiments"]["sizes"]["collections"]["new"] = "all"
    again.configure(config)
    once = ["bwt", "verify", "checksums", "collection", "parse_sizes", "tables", "report", "all"]
    assert again.planned() == dict.fromkeys(once, 1)
    again.run("results/tables/bwt.tsv")
    assert [row["w"] for row in again.table("bwt") if row["method"] == "pfbwt"] == [10, 5]


def test_a_changed_input_is_measured_again(study, again):
    again.write(study.config["datasets"][PEOPLE]["vcf"], study.vcf.replace("0|1", "1|1"))
    assert again.planned()["bwt"] == 3


def test_a_difference_from_the_baseline_fails_the_run(again):
    (path,) = again.folder.glob("results/runs/*/4/pfbwt.w10.p20.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"bwt_sha256": "0" * 64}))
    printed = again.run("--forcerun", "verify", status=1)
    assert "pfbwt.w10.p20.json: this check failed: BWT equals simplebwt's" in printed
