"""Reading a written report with parsers of its formats, as its reader would see it."""

from html.parser import HTMLParser
from xml.etree import ElementTree

from report import made_up

from pfp._report.experiments import write_report

_VOID = {"meta", "link", "img", "source", "br"}


class _Tree(HTMLParser):
    def __init__(self):
        super().__init__()
        self.builder = ElementTree.TreeBuilder()

    def handle_starttag(self, tag, attributes):
        self.builder.start(tag, {name: value or "" for name, value in attributes})
        if tag in _VOID:
            self.builder.end(tag)

    def handle_endtag(self, tag):
        assert self.builder.end(tag).tag == tag

    def handle_data(self, data):
        self.builder.data(data)


def words(element):
    return " ".join("".join(element.itertext()).split())


class Page:
    def __init__(self, html):
        self.html, parser = html, _Tree()
        parser.feed(html.read_text(encoding="utf-8"))
        self.root = parser.builder.close()

    def part(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def text(self, name):
        return words(self.part(name))

    def rows(self, name, number=0):
        """The cells of a table of a part."""
        table = self.part(name).findall(".//table")[number]
        return [[words(cell) for cell in row] for row in table.iter("tr")]


class Report(Page):
    def __init__(self, folder, made, **options):
        html, self.figures = folder / "report.html", folder / "figures"
        write_report(made_up.write(folder / "tables", made, **options), html, self.figures)
        super().__init__(html)

    def labels(self, name):
        """The texts of a figure's SVG file."""
        svg = ElementTree.parse(self.figures / f"{name}.svg")
        return [words(text) for text in svg.iterfind(".//{*}text")]
