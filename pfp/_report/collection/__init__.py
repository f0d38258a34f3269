"""One offline page about what a workflow built and found, made from its small result files."""

from pathlib import Path
from typing import Any

from pfp._report.collection import answers, builds, genomes, growth, searches
from pfp._report.rendering import render
from pfp._system.output import open_output
from pfp._version import __version__


def write_collections_page(description: dict[str, Any], html: Path) -> None:
    """The description lists these, of which all but the names, paths and commands may be missing:

    datasets: `name`, `description`, `genomes` (from --genome-stats), `p`, `sheet`, `group_by`,
        and `builds`, each with `path`, `stats` (from --stats) and `verified` (the mark).
    searches: `name`, `dataset`, `command`, `options`, `table`, `group_by` and `stats`.
    jobs: `name` and `record`, a JSON file with `seconds`, `peak_bytes` and `threads`.
    """
    datasets = {entry["name"]: genomes.Dataset(entry) for entry in description["datasets"]}
    page = render(
        "collections.html",
        version=__version__,
        datasets=list(datasets.values()),
        searches=[
            searches.Search(entry, datasets[entry["dataset"]])
            for entry in description.get("searches", [])
        ],
        jobs=builds.job_grid(description.get("jobs", [])),
        genomes=genomes,
        growth=growth,
        whole_coverage=answers.WHOLE_COVERAGE,
        most_variants=searches.MOST_VARIANTS,
    )
    with open_output(html) as stream:
        stream.write(page)
