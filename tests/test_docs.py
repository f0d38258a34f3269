"""The examples in the manual run as written, in a new project."""

import doctest
import gzip
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pfp

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("*/README.md")]


@pytest.fixture
def project(pfp_cli, tmp_path, monkeypatch):
    pfp_cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def examples(page, language, section=""):
    text = (ROOT / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text[text.index(section) :], re.S)


def shell(*scripts):
    return subprocess.check_output(["bash", "-ec", "\n".join(scripts)], text=True)


def test_the_readme(project, capfdbinary):
    commands = [script for script in examples("README.md", "sh") if script.startswith("pfp ")]
    header, counts, match = map(str.split, shell(*commands).splitlines())
    assert len(header) == len(counts) == 11
    assert match[:5] == ["seq1", "0", "40", str(counts.count("1")), "3"]
    (code,) = examples("README.md", "python")
    exec(code, {})
    assert capfdbinary.readouterr().out.decode().splitlines() == re.findall(r"  # (.*)", code)


def test_the_command_line_page(project):
    assert "records\t4\n" in shell(*examples("docs/commands.md", "sh"))


def test_the_search_guide(project):
    printed = shell(*examples("docs/search.md", "sh")).splitlines()
    for line in ("pattern\tCOL\tN315", "mecA\t1\t1", "near\t0\t50\t2", "near\t100\t99"):
        assert line in printed
    assert printed[-1] == "ATGTCGGAAAAAGAAATTTGGGAAAAAGTG"
    reads = Path("reads.fa").read_bytes().splitlines(keepends=True)
    assert Path("aureus.fa").read_bytes() == b"".join(reads[:2])
    assert gzip.decompress(Path("rest.fa.gz").read_bytes()) == b"".join(reads[2:])


def test_the_python_page(project):
    code = "\n".join(examples("docs/python.md", "python"))
    exec(code, {})  # its assertions are the test
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in pfp.__all__ if f"`{name}" not in page] == ["__version__"]
    assert doctest.testmod(pfp) == (0, 3)


def test_shards_by_hand_equal_one_job(project, pfp_cli):
    shell(examples("docs/cluster.md", "sh", "## Shards by hand")[0])
    source = ["--reference", "resources/region.fa.gz", "--vcf", "resources/panel.vcf.gz", "-n", 6]
    pfp_cli("index", *source, "--locate", "-o", "whole.pfi")
    assert Path("people.pfi").read_bytes() == Path("whole.pfi").read_bytes()


def test_adding_genomes_equals_a_build_from_scratch(project, pfp_cli):
    shell(examples("docs/cluster.md", "sh", "## Add genomes to a kept parse")[0])
    pfp_cli("index", *sorted(Path("resources").glob("*.fasta.gz")), "-o", "whole.pfi")
    assert Path("three.pfi").read_bytes() == Path("whole.pfi").read_bytes()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
