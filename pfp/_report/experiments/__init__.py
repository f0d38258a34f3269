"""The report of a study: one offline page and its figures, made from the tables alone."""

import json
from pathlib import Path

from pfp._benchmark import differences
from pfp._report.experiments import exhibits
from pfp._report.experiments.figures import Drawing, draw, draw_overview
from pfp._report.experiments.findings import findings, headline
from pfp._report.experiments.results import Results
from pfp._report.rendering import render
from pfp._system.output import open_outputs


def write_report(tables: Path, html: Path, figures: Path) -> None:
    """Write the page, and NAME.svg and NAME.png in `figures` for each experiment that has rows."""
    results = Results(tables)
    drawings = {name: draw(results, name) for name in results.experiments}
    files = {html: _page(results, drawings)}
    for name, drawing in drawings.items():
        files |= {figures / f"{name}.svg": drawing.svg, figures / f"{name}.png": drawing.png}
    figures.mkdir(parents=True, exist_ok=True)
    with open_outputs(files) as streams:
        for stream, content in zip(streams, files.values(), strict=True):
            stream.write(content)


def _page(results: Results, drawings: dict[str, Drawing]) -> bytes:
    contest = results.against_baseline()
    return render(
        "report.html",
        results=results,
        provenance=results.provenance,
        config=json.dumps(results.provenance["config"], indent=2, ensure_ascii=False),
        findings={name: findings(results, name) for name in results.experiments},
        drawings=drawings,
        contest=contest,
        headline=headline(results, contest[0]) if contest else None,
        overview=draw_overview(results, contest[0]) if contest else None,
        differences=differences,
        exhibits=exhibits,
    )
