"""The examples in the manual run as written, in a new project."""

import re

import pytest
from manual import PAGES, ROOT, examples, shell

import pfp


def test_the_python_in_the_readme(project, capfdbinary):
    (code,) = examples("README.md", "python")
    exec(code, {})
    assert capfdbinary.readouterr().out.decode().splitlines() == re.findall(r"  # (.*)", code)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda page: page.name
)
def test_commands_print_what_the_page_shows(project, page):
    """A page's console blocks run in order. Spaces stand for tabs, and ... for any text."""
    for block in examples(page, "console"):
        for command, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            printed = " ".join(shell("exec 2>&1", command).split())
            parts = (re.escape(" ".join(part.split())) for part in shown.split("..."))
            assert re.fullmatch(".*".join(parts), printed), f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_the_architecture_page_names_real_files_and_works_its_example():
    page = (ROOT / "docs/architecture.md").read_text()
    names = re.findall(r"`(_\w+(?:/\w+\.py)?)`", page)
    assert len(names) > 40
    assert [name for name in names if not (ROOT / "pfp" / name).exists()] == []
    text, triggers = b"GATTACAT!GATACAT!GATTAGATA", [b"AC", b"AG", b"T!"]
    assert "`{}`".format(pfp.bwt(text).replace(b"\0", b"$").decode()) in page
    assert " ".join(map(str, pfp.parse(text, w=2, triggers=triggers).phrases)) in page
