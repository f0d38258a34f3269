"""The examples of docs/python.md print what the page shows."""

import doctest

from manual import ROOT, examples

import pfp


def test_the_python_page(project):
    code = "\n".join(examples("docs/python.md", "python"))
    test = doctest.DocTestParser().get_doctest(code, {}, "python.md", None, None)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.DocTestRunner(optionflags=flags).run(test) == (0, code.count(">>> "))
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in pfp.__all__ if f"`{name}" not in page] == ["__version__"]
    assert doctest.testmod(pfp) == (0, 3)
