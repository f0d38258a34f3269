"""The examples of docs/python.md run as written."""

import doctest

from manual import ROOT, examples

import pfp


def test_the_python_page(project):
    code = "\n".join(examples("docs/python.md", "python"))
    exec(code, {})  # its assertions are the test
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in pfp.__all__ if f"`{name}" not in page] == ["__version__"]
    assert doctest.testmod(pfp) == (0, 3)
