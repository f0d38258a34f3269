"""The workflow's pages: `collection` for what was built and found, `experiments` for benchmarks."""

from pathlib import Path


def write_report(tables: Path, html: Path, figures: Path) -> None:
    from pfp._report import experiments  # it imports Matplotlib, which `collection` must not

    experiments.write_report(tables, html, figures)
