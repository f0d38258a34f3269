"""The samples of `mem` and `filter`: their sheet, and the table that sums up their jobs."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pfp._base.cells import from_cell, write_tsv
from pfp._base.errors import PfpError
from pfp._fetch.metadata import read_named_rows
from pfp._net.locations import resolve
from pfp._patterns.tables import NO_VALUE
from pfp._system.output import open_output
from pfp._workflow.files import project_file, refuse_repeats
from pfp._workflow.json_files import read_json
from pfp._workflow.layout import slug

_COLUMNS = ("sample", "reads", "mates")
# Were such a column passed over, half of each pair would be lost.
_MISNAMED_MATES = {"mate", "read2", "reads2", "reads_2", "r2", "fq2", "fastq_2"}
_SUMMARIES = {
    "filter": ("sample", "unit", "total", "matched", "unmatched", "percent_matched"),
    "mem": ("sample", "queries", "bases", "matches"),
}


class Sample(NamedTuple):
    name: str
    files: list[str]  # its reads, and their mates if it has any


def read_samples(sheet: str) -> dict[str, Sample]:
    """The samples by their slugs. Paths start at the sheet's folder."""
    titles, rows = read_named_rows(sheet)
    counts = [titles.count(title) for title in _COLUMNS]
    if counts not in ([1, 1, 0], [1, 1, 1]) or _MISNAMED_MATES.intersection(titles):
        raise PfpError(f"{sheet}: call its columns sample, reads and, for pairs, mates")
    samples: dict[str, Sample] = {}
    for line, cells in rows:
        row = dict(zip(titles, map(from_cell, cells), strict=False))
        try:
            sample = _sample(row, Path(sheet).parent)
            if samples.setdefault(slug(sample.name), sample) is not sample:
                raise PfpError(f"the sample {sample.name} has a row already; join its files")
        except PfpError as error:
            raise PfpError(f"{sheet}, line {line}: {error}") from None
    if not samples:
        raise PfpError(f"{sheet}: the sheet lists no samples")
    return samples


def write_summary(command: str, samples: Sequence[tuple[str, str]], output: Path) -> None:
    """A row for each sample, from its name and the file that its job's --stats wrote."""
    rows = []
    for name, path in samples:
        stats = read_json(path)
        if command == "mem":
            figures = [stats["queries"], stats["symbols"], stats["matches"]]
        else:
            unit = "pairs" if "pairs" in stats else "reads"
            percent = f"{100 * stats['matched'] / stats[unit]:.2f}" if stats[unit] else ""
            figures = [unit, stats[unit], stats["matched"], stats["unmatched"], percent]
        rows.append([name, *map(str, figures)])
    with open_output(output) as stream:
        write_tsv(stream, _SUMMARIES[command], rows)


def _sample(row: dict[str, str], folder: Path) -> Sample:
    name, reads, mates = (row.get(title, "") for title in _COLUMNS)
    if not name or not reads:
        raise PfpError("the row needs both a sample and its reads")
    cells = [reads] if mates.lower() in NO_VALUE else [reads, mates]
    files = [project_file(resolve(cell, folder)) for cell in cells]
    refuse_repeats("reads, mates", files)
    return Sample(" ".join(name.split()), files)
