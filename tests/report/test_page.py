"""The page's tables and the figures' files."""

import re

import pytest
from matplotlib.image import imread
from report import made_up
from report.reading import Report, words

from pfp._base.errors import PfpError
from pfp._benchmark.tables import EXPERIMENTS
from pfp._report.experiments import write_report

DASH = "\N{EN DASH}"


def only(made, *tables):
    return {table: made[table] for table in tables}


def sections(report):
    return [section.get("id") for section in report.root.iter("section")]


def test_the_answer_comes_first_and_every_link_leads_to_a_section(full):
    first, *others = sections(full)
    assert [first, *others] == ["answer", "findings", *EXPERIMENTS, "verification", "provenance"]
    assert {link.get("href") for link in full.root.iter("a")} == {f"#{name}" for name in others}


def test_the_answer_is_one_figure_and_one_table_with_clear_leads_in_bold(full):
    answer = full.part("answer")
    assert len(answer.findall(".//img")) == len(answer.findall(".//table")) == 1
    headings, *rows = full.rows("answer")
    assert headings[3:] == ["pfp peak memory, MB", "simplebwt peak memory, MB"]
    assert [row[3:] for row in rows] == [["151", "20.0"], ["160", "200"], ["200", "1,000"]]
    bold = [cell.text.strip() for cell in answer.iterfind(".//td[@class='number best']")]
    assert bold == ["0.200", "20.0", "1.20", "160", "2.00", "200"]


def test_the_answer_leads_with_the_longest_text_even_without_simplebwt(tmp_path):
    made = only(made_up.tables({"short": [1, 2], "long": [30]}), "bwt")
    skipped = made_up.gap(made_up.collection("long", 30), "simplebwt", "skipped", "too large")
    made["bwt"][-3] = skipped
    report = Report(tmp_path, made)
    _, long, short = report.rows("answer")
    assert long[::2] == ["long (30 genomes, 90.0 M symbols)", "skipped", "skipped"]
    assert short[0].startswith("short (2 genomes")
    assert "simplebwt was skipped (too large)." in report.text("answer")


def test_a_reader_meets_no_code_name_of_a_method(full):
    labels = [label for name in EXPERIMENTS for label in full.labels(name)]
    assert not re.search("pfbwt|rlfm_total", " ".join([words(full.root), *labels]))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_has_a_png_and_a_labelled_svg(full, name):
    assert imread(full.figures / f"{name}.png").std() > 0.05
    labels = full.labels(name)
    assert any(label.startswith("panel") for label in labels)
    assert any("(MB)" in label for label in labels)
    assert ("idle interpreter: 9.00 MB" in labels) == (name != "sizes")


def test_a_table_has_units_medians_ranges_and_reasons(full):
    headings, *rows = full.rows("bwt")
    assert headings[2:6] == ["Wall time s", "Peak memory MB", "CPU time s", "Threads"]
    assert ["Big-BWT", "w=10, p=100", f"12.0 11.8{DASH}12.2", "100", "12.0", "1", "", ""] in rows
    assert rows.count(["grlBWT", "", "absent: grlbwt-cli was not found"]) == 3
    assert "grlBWT: absent" in full.labels("bwt")
    assert full.rows("index")[-1] == ["Bowtie", "", "timeout: it was stopped after 120 s"]


def test_the_sweep_marks_only_a_clear_winner(full):
    best = {row[0]: row[1] for row in full.rows("sweep")[2:] if row[1]}
    assert best == {"w=10, p=200": "time", "w=8, p=50": "memory"}


def test_the_index_has_its_sizes_and_the_cost_of_opening_it(full):
    assert full.rows("stored")[-1] == ["50", "2.00", "0.500", "0.400", "190"]


def test_an_index_table_of_the_first_release_is_enough(tmp_path):
    tables = made_up.write(tmp_path / "tables", only(made_up.tables({"d": [1]}), "index"))
    lines = (tables / "index.tsv").read_text().splitlines()
    (tables / "index.tsv").write_text("\n".join(line.rsplit("\t", 3)[0] for line in lines))
    write_report(tables, tmp_path / "report.html", tmp_path / "figures")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "MB on disk." in page
    assert "opening the index" not in page


def test_estimates_stand_apart_from_measurements(full):
    assert full.text("extrapolation").startswith("Extrapolation: estimates, not measurements")
    assert full.rows("extrapolation")[-1][2:] == ["1,000", "10.0 h", "not estimated", "2.00 GB"]


def test_the_provenance_is_shown(full):
    text = full.text("provenance")
    for fact in ["Made-up CPU, 2 cores", "pfp-bwt 9.8.7", "patterns: 41", "cd" * 32, "ef" * 32]:
        assert fact in text
    assert "an idle interpreter takes 0.0200 s and 9.00 MB" in full.text("findings")
    assert "Every checked output passed: 3 of 3." in full.text("verification")
    assert full.root.find(".//*[@class='alert']") is None
    assert full.part("warnings") is None


def test_published_figures_stand_beside_the_same_run_only(tmp_path, full):
    report = Report(tmp_path, only(made_up.tables({"salmonella": [50, 60]}), "bwt"))
    origin, headings, *rows = report.rows("bwt")
    assert "other hardware" in origin[-1]
    assert headings[-2:] == ["Time s", "Peak memory MiB"]
    figures = [row[-2:] for row in rows if len(row) > 1]
    assert figures == [["71", "545"], ["65", "782"], ["53", "2,247"], *[["", ""]] * 7]
    assert "Xeon E5-2640" in report.text("bwt")
    assert "ours are not the same ones" in report.text("bwt")
    assert "Peak memory MiB" not in full.rows("bwt")[0]
    assert "444,780" not in report.text("bwt")  # of 10,000 genomes
    assert "paper's figures" not in words(full.root)


def test_a_dataset_has_the_papers_figures_only_if_it_has_their_size_too(tmp_path):
    report = Report(tmp_path, only(made_up.tables({"cere": [None], "influenza": [None]}), "bwt"))
    published = words(report.part("bwt").find("details"))
    assert "cere" in published
    assert "influenza" not in published
    assert report.rows("bwt")[-3][-2:] == ["", ""]


def test_the_published_estimate_stands_beside_ours(tmp_path):
    report = Report(tmp_path, only(made_up.tables({"chr19": [250]}), "index", "extrapolation"))
    assert report.rows("extrapolation")[-1][-3:] == ["102 h", "1.01 TB", "6.73 GB"]
    assert report.rows("index")[-1][-1] == "about 40,000"
    assert "not estimated" not in report.text("findings")


def test_what_weakens_the_figures_is_said_first(tmp_path):
    made = only(made_up.tables({"d": [1, 2]}), "verification", "count")
    made["count"][0]["cpu_seconds"] = 0.1
    made["verification"][1] |= {"method": "bigbwt", "passed": False, "check": "its BWT differs"}
    machines = [{"cpu": cpu, "cores": 1, "memory_bytes": 9, "system": "Linux"} for cpu in "AB"]
    report = Report(tmp_path, made, overlap=True, hardware=machines)
    for warning in [
        "1 of 2 checked outputs failed",
        "beside others",
        "was busy",
        "2 kinds of machine",
    ]:
        assert warning in report.text("answer")
    assert report.rows("verification")[-1][2:4] == ["FAILED", "its BWT differs"]


def test_simulated_data_is_labelled_wherever_it_is_named(tmp_path):
    made = only(made_up.tables({"fake": [1, 2], "real": [1, 2]}), "count")
    descriptions = {"fake": "Simulated haplotypes", "real": "Sequenced, not simulated"}
    report = Report(tmp_path, made, descriptions=descriptions)
    texts = [report.text(part) for part in ("findings", "count", "provenance")]
    for text in [*texts, " ".join(report.labels("count"))]:
        assert "fake (simulated" in text
        assert "real (simulated" not in text


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_one_experiment_on_one_file_is_enough(tmp_path, name):
    report = Report(tmp_path, only(made_up.tables({"d": [None]}), name))
    assert sections(report) == ["answer", "findings", name, "verification", "provenance"]
    assert {path.name for path in report.figures.iterdir()} == {f"{name}.svg", f"{name}.png"}
    assert "d (21.0 M symbols)" in report.text("findings")
    assert "None" not in words(report.root.find("body"))


def test_ten_sizes_keep_their_labels_apart(tmp_path):
    sizes = [1, 2, 5, 10, 100, 1000, 2000, 9000, 9500, 10_000]
    report = Report(tmp_path, only(made_up.tables({"d": sizes}), "count"))
    assert [row[0] for row in report.rows("count")[2:]] == [f"{size:,}" for size in sizes]
    assert "10,000" in report.labels("count")
    assert "9,500" not in report.labels("count")


@pytest.mark.parametrize("name", made_up.AWKWARD_NAMES)
def test_names_stay_text(awkward, name):
    title = f"{name} (21.0 M symbols)"
    assert title in awkward.text("findings")
    assert f"{name}: {name} is unphased" in awkward.text("warnings")
    assert [title] in awkward.rows("bwt")
    assert title in awkward.labels("bwt")
    assert f"data/{name}.fa" in awkward.text("provenance")
    assert awkward.root.find(".//script") is None


def test_a_control_character_in_a_name_leaves_the_svg_well_formed(tmp_path):
    report = Report(tmp_path, only(made_up.tables({"a\x1bb": [1, 2]}), "count"))
    assert "a b" in report.labels("count")


def test_equal_tables_give_an_equal_report(tmp_path):
    made = only(made_up.tables({"d": [1, 2]}), "count")
    assert Report(tmp_path, made).html.read_bytes() == Report(tmp_path, made).html.read_bytes()


def test_the_table_of_an_experiment_may_be_missing(tmp_path):
    tables = made_up.write(tmp_path / "tables", {})
    (tables / "sweep.tsv").unlink()
    write_report(tables, tmp_path / "report.html", tmp_path / "figures")
    assert "not run: sizes, bwt, sweep," in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_damaged_table_is_named_and_leaves_the_older_report(tmp_path):
    tables, html = made_up.write(tmp_path / "tables", {}), tmp_path / "report.html"
    html.write_text("older")
    with (tables / "bwt.tsv").open("a") as table:
        table.write("cut\tshort\n")
    with pytest.raises(PfpError, match=r"bwt\.tsv, line 2"):
        write_report(tables, html, tmp_path / "figures")
    assert html.read_text() == "older"
