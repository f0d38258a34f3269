"""The table on the console."""

import re
from pathlib import Path

from report import made_up

from pfp._benchmark.summary import summary


def test_each_method_is_shown_at_its_largest_with_the_statuses_of_the_docs(tmp_path):
    printed = summary(made_up.write(tmp_path, made_up.tables({"d": [1, 10, 50]})))
    rows = [re.split(" {2,}", line) for line in printed.splitlines() if line.startswith("d ")]
    assert [(row[1], row[-1]) for row in rows if "Bowtie" in row] == [
        ("10", "ok"),
        ("50", "timeout"),
    ]
    assert ["d", "50", "150,000,000", "pfp count index", "10,100", "3.0", "200", "ok"] in rows
    assert "1" not in {row[1] for row in rows}
    assert "Bowtie, timeout: it was stopped after 120 s" in printed
    docs = (Path(__file__).parents[2] / "docs/experiments.md").read_text()
    assert all(f"\n| `{row[-1]}` |" in docs for row in rows)
