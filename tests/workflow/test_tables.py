import csv
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pfp import PfpError, _benchmark
from pfp._benchmark.tables import COLUMNS, read_table, write_table


@given(st.text("ab=+-@'\" ;,\t\r\n<é1", min_size=1, max_size=6))
def test_any_name_comes_back_and_is_never_a_formula(tmp_path, name):
    write_table(tmp_path, "sizes", [{"dataset": name, "symbols": 5, "percent": 1.5}])
    (row,) = read_table(tmp_path, "sizes")
    assert (row["dataset"], row["genomes"], row["symbols"], row["percent"]) == (name, None, 5, 1.5)
    with (tmp_path / "sizes.tsv").open(newline="") as stream:
        _, cells = csv.reader(stream, delimiter="\t")
    assert cells[0].lstrip()[:1] not in list("=+-@")


@pytest.mark.parametrize(("old", "new", "line"), [("symbols", "n", 1), ("\t5", "\tfive", 2)])
def test_an_altered_table_is_refused_with_its_line(tmp_path, old, new, line):
    write_table(tmp_path, "sizes", [{"dataset": "d", "symbols": 5}])
    path = tmp_path / "sizes.tsv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(PfpError, match=f"sizes.tsv, line {line}"):
        read_table(tmp_path, "sizes")


def test_a_table_saved_in_a_code_page_is_refused(tmp_path):
    write_table(tmp_path, "sizes", [{"dataset": "é"}])
    path = tmp_path / "sizes.tsv"
    path.write_bytes(path.read_bytes().decode().encode("cp1252"))
    with pytest.raises(PfpError, match="not UTF-8"):
        read_table(tmp_path, "sizes")


def test_the_papers_percentages_follow_from_its_sizes():
    rows = read_table(Path(_benchmark.__file__).parent, "paper")
    sizes = {
        (row["dataset"], row["genomes"], row["w"], row["quantity"]): row["value"]
        for row in rows
        if row["experiment"] == "sizes"
    }
    printed = {key[:3]: value for key, value in sizes.items() if key[3] == "percent"}
    assert len(printed) == 14 * 3
    for key, percent in printed.items():
        parsed = sizes[*key, "dictionary_mb"] + sizes[*key, "parse_mb"]
        whole = sizes[*key[:2], None, "input_mb"]
        assert abs(parsed - whole * percent / 100) <= 1 + whole / 100  # all are rounded


def test_the_docs_name_every_table_and_column():
    page = (Path(__file__).parents[2] / "docs/experiments.md").read_text()
    named = set(re.findall(r"`([\w.]+)`", page))
    assert {f"{table}.tsv" for table in COLUMNS} <= named
    assert {column for columns in COLUMNS.values() for column in columns} <= named
