"""The page about collections, against figures worked out by hand."""

import subprocess
import sys

import pytest
from report.made_up import AWKWARD_NAMES
from report.made_up_results import (
    GENOMES,
    HITS,
    PRODUCTS,
    SITES,
    full_page,
    hit,
    product,
    record,
    table,
    write_page,
)
from report.reading import Page, words

from pfp._base.errors import PfpError
from pfp._report.collection import searches


def usual(count):
    return [(f"g{at}", 5, 1000 + at, at % 2, 10, 5) for at in range(count)]


@pytest.fixture
def page_of(tmp_path):
    def make(genomes, command=None, header="", rows=(), options=None, **dataset):
        dataset["genomes"] = table(tmp_path / "genomes.tsv", GENOMES, genomes)
        answer = table(tmp_path / "answer.tsv", header, rows)
        search = {"command": command, "table": answer, "options": options}
        return Page(write_page(tmp_path, dataset, [search] if command else []))

    return make


@pytest.mark.parametrize(
    ("genome", "flags"),
    [
        ((5, 1300, 0, 300, 300), "long, much unique"),
        ((5, 1090, 0, 10, 5), ""),
        ((5, 800, 0, 10, 5), "short"),
        ((1, 0, 0, 0, 0), "short"),
        ((16, 1000, 0, 10, 5), "many contigs"),
        ((15, 1000, 49, 900, 50), ""),
        ((5, 1000, 60, 10, 5), "many unknown"),
    ],
)
def test_a_genome_that_stands_out_is_flagged_and_listed_first(page_of, genome, flags):
    rows = page_of([*usual(6), ("odd", *genome)]).rows("genomes-1")[1:]
    assert [row[:2] for row in rows if row[1]] == [["odd", flags]] * bool(flags)
    assert rows[0][0] == ("odd" if flags else "g0")


def test_a_wide_spread_or_a_handful_of_genomes_flags_none(page_of):
    spread = [(f"g{at}", 5, 1000 + 200 * at, 0, 10, 5) for at in range(9)]
    assert "None stands out." in page_of(spread).text("genomes-1")
    assert "none is flagged" in page_of([*usual(3), ("odd", 1, 9000, 0, 0, 0)]).text("genomes-1")


def test_the_curve_adds_up_the_new_sequence(page_of):
    page = page_of(
        [
            (name, 1, 3000, 0, new, 0)
            for name, new in {"a": 3000, "b": 0, "c": 600, "d": 400}.items()
        ]
    )
    points = page.part("growth-1").find(".//polyline").get("points").split()
    assert [point.split(",")[1] for point in points] == [
        "100.00",
        "25.00",
        "25.00",
        "10.00",
        "0.00",
    ]
    assert "Of 12 k letters, 4 k were new" in page.text("growth-1")
    bars = {
        bar.get("title"): bar[0].get("style") for bar in page.root.iterfind(".//span[i][@title]")
    }
    assert bars["3. c: 600 new"] == "height:100.0%"


def test_one_genome_in_thousands_keeps_its_bar(page_of):
    genomes = usual(3000)
    genomes[1234] = ("odd", 5, 9000, 0, 5000, 5000)
    [bar] = page_of(genomes).root.iterfind(".//i[@class='flagged']/..")
    assert bar.get("title") == "1,235. odd: 5,000 new"


def test_files_jobs_samples_and_groups(tmp_path):
    page = Page(full_page(tmp_path, [f"g{at}" for at in range(10)]))
    assert page.rows("files-1")[1][1:] == [
        "index",
        "2.50 kB",
        "9,600,000",
        "1,234",
        "✓ matches the input",
    ]
    assert page.rows("jobs")[1] == ["isolates", "8", "12.5 s", "340 MB"]
    assert page.rows("search-3")[1] == ["isolates", "pairs", "1,000", "250", "750", "25.00"]
    assert page.rows("groups-1")[1:3] == [
        ["Chile", "2", "100%", "50.0%"],
        ["Kenya", "2", "50.0%", "100%"],
    ]
    assert "about 128 letters" in page.text("growth-1")


def test_a_result_without_its_side_files_is_not_called_verified(tmp_path):
    (index := tmp_path / "old.pfi").write_bytes(b"12345")
    missing = str(tmp_path / "missing")
    build = {"path": str(index), "stats": missing, "verified": missing}
    dataset = {"genomes": missing, "builds": [build]}
    page = Page(write_page(tmp_path, dataset, jobs=[{"name": "build", "record": missing}]))
    assert page.rows("files-1")[1][2:] == ["5 bytes", "", "", "not verified"]
    assert "✓" not in page.text("overview")


def test_a_genome_has_the_status_of_its_best_product(page_of):
    rows = [
        product("A", "g0", "no-probe"),
        product("A", "g0", "mismatch", "1:A>C,2:A>G"),
        product("A", "g0", "mismatch", "", "3:C>T"),
        product("A", "g1", "mismatch", "", "3:C>T", "9:G>A"),
        product("A", "g2", "masked"),
        product("A", "g3", "exact"),
    ]
    page = page_of(usual(4), "pcr", PRODUCTS, rows)
    assert page.rows("totals-1") == [
        ["Assay", "Share exact", "exact", "mismatch", "masked"],
        ["A", "25.0%", "1", "2", "1"],
    ]
    heatmap = [["g2", "masked"], ["g1", "R 3:C>T P 9:G>A"], ["g0", "R 3:C>T"], ["g3", "exact"]]
    assert page.rows("heatmap-1")[1:] == heatmap
    variants = [["A", "reverse", "3:C>T", "2"], ["A", "probe", "9:G>A", "1"]]
    assert page.rows("variants-1")[1:] == variants


def test_differences_are_placed_in_the_pattern(page_of):
    sites = [(0, "6=", "ACGTAC"), (3, "1=1I1=2D1X2=", "AGTTGAC"), (2, "2=2X2=", "ACTAAC")]
    rows = [("p", f"g{at}", "c", 0, 6, "+", *site) for at, site in enumerate(sites)]
    assert dict(page_of(usual(4), "search", SITES, rows).rows("heatmap-1")[1:]) == {
        "g0": "exact",
        "g1": "2:- 3:+TT 4:G",
        "g2": "3:T 4:A",
        "g3": "no site",  # a list of hits cannot tell absent from masked
    }


def test_alleles_are_ranked_by_genomes_and_not_by_hits(page_of):
    rare, common = ("99.96", "100.00", "1" * 16), ("91.00", "95.00", "b" * 16)
    rows = [hit("gene", "g0", *rare)] * 3 + [hit("gene", name, *common) for name in ("g0", "g1")]
    rows += [hit("gene", "g2", "100.00", "60.00", "c" * 16)]
    page = page_of(usual(4), "align", HITS, rows)
    cells = [cell for _, cell in page.rows("heatmap-1")[1:]]
    assert cells == ["99.9% #2", "91% #1", "60% covered #3", "not found"]
    assert page.rows("variants-1")[2] == ["gene", "#2", "1" * 16, "99.96", "100.00", "1"]
    assert "gene is complete in 50.0% of genomes." in page.text("overview")


def test_a_genome_beyond_the_nearest_is_not_said_to_lack_the_query(page_of):
    header, rows = "query genome coverage identity hits", [("q", "g1", "97.00", "99.00", 4)]
    page = page_of(usual(2), "align", header, rows, {"by": "genome", "top": 1})
    assert page.rows("heatmap-1")[1:] == [["g1", "99%"], ["g0", "not listed"]]


@pytest.mark.parametrize("count", [12, 13])
def test_it_says_when_queries_are_left_out(page_of, monkeypatch, count):
    monkeypatch.setattr(searches, "MOST_QUERIES", 12)
    rows = [product(f"a{at}", "g0", "exact") for at in range(count)]
    page = page_of(usual(1), "pcr", PRODUCTS, rows)
    assert page.rows("heatmap-1")[1] == ["g0", *"=" * 12]
    assert ("Only the first 12 assays" in page.text("search-1")) == (count > 12)


def test_answers_without_a_heatmap_say_why(page_of, tmp_path):
    assert "Nothing was found" in page_of(usual(2), "search", SITES).text("search-1")
    assert "BED or PAF" in page_of(usual(2), "align", "q 9", [], {"paf": True}).text("search-1")
    matches = table(tmp_path / "mem.tsv", "sample 0 31 2", [])
    stats = record(tmp_path / "mem.json", queries=2, symbols=3000)
    html = write_page(tmp_path, {}, [{"command": "mem", "table": matches, "stats": stats}])
    assert "It searched 2 queries with 3,000 letters." in Page(html).text("search-1")


@pytest.mark.parametrize("name", AWKWARD_NAMES)
def test_names_stay_text(tmp_path, name):
    page = Page(full_page(tmp_path, ["a", "b", "c", name, "e"], label=name))
    for part in ("genomes-1", "heatmap-1", "totals-1", "groups-1", "search-3", "jobs"):
        assert name in [row[0] for row in page.rows(part)]
    assert f"pcr: {name}," in words(page.part("search-1").find("p"))
    assert page.root.find(".//img") is None
    assert [script.get("type") for script in page.root.iter("script")].count(None) == 1


def test_a_damaged_table_is_named_and_leaves_the_older_page(page_of, tmp_path):
    older = page_of(usual(2)).html.read_bytes()
    with pytest.raises(PfpError, match=r"answer\.tsv, line 3"):
        page_of(usual(2), "pcr", PRODUCTS, [product("A", "g0", "exact"), ("A", "g1")])
    assert (tmp_path / "collections.html").read_bytes() == older


def test_the_page_needs_no_heavy_library():
    code = (
        "import sys, pfp._report.collection; print({'llvmlite', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
