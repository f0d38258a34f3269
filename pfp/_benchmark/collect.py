"""From the records of a study's runs to its tables."""

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from statistics import median

from pfp._benchmark.differences import rise
from pfp._benchmark.peers import BIGBWT_SETTING
from pfp._benchmark.provenance import provenance
from pfp._benchmark.runs import Run, Subset
from pfp._benchmark.steps import Record
from pfp._benchmark.study import Study
from pfp._benchmark.tables import OK, Row, read_table, write_table
from pfp._workflow.json_files import read_json, write_json
from pfp._workflow.layout import WHOLE, slug

_TARGET_GENOMES = 1000


def write_tables(study: Study, idle: Record, snakemake_version: str, folder: Path) -> None:
    timed = [
        _row(study, run)
        for runs in study.checked_runs.values()
        for run in runs
        if run.method != "rle_file"
    ]
    counts = list(_count(study))
    index = list(_index(study, counts))
    tables = {
        "sizes": _sizes(study),
        "bwt": _bwt(study),
        "sweep": _sweep(study),
        "index": index,
        "extrapolation": _extrapolation(study, index, idle["pfp"]),
        "count": counts,
        "stages": _stages(study),
        "repeats": _repeats(timed),
        "verification": _verification(study),
        "paper": read_table(Path(__file__).parent, "paper"),
    }
    for name, rows in tables.items():
        write_table(folder, name, rows)
    write_json(folder / "provenance.json", provenance(study, timed, idle, snakemake_version))


def _labels(study: Study, run: Run) -> Row:
    collection = run.collection
    setting = BIGBWT_SETTING if run.method == "bigbwt" else run.setting
    return {
        "dataset": study.datasets[collection.dataset].name,
        "genomes": None if collection.size == WHOLE else int(collection.size),
        "symbols": read_json(collection.file("collection.json"))["symbols"],
        "method": run.method,
        **(setting._asdict() if setting else {}),
    }


def _row(study: Study, run: Run) -> Row:
    record = read_json(run.record)
    return _labels(study, run) | record | _spread(record.get("timings", []))


def _spread(timings: list[Record]) -> Row:
    """The median and range of each figure."""
    row: Row = {"repeats": len(timings)} if timings else {}
    for figure in timings[0] if timings else []:
        values = [timing[figure] for timing in timings]
        middle = type(values[0])(median(values))
        row |= {figure: middle, f"{figure}_min": min(values), f"{figure}_max": max(values)}
    return row


def _by_collection(study: Study, experiment: str) -> Iterator[tuple[Subset, list[Row]]]:
    for collection, runs in groupby(study.runs(experiment), itemgetter(0)):
        yield collection, [_row(study, run) for run in runs]


def _sizes(study: Study) -> Iterator[Row]:
    for run in study.runs("sizes"):
        row = _row(study, run)
        yield row | {
            "percent": 100 * (row["dictionary_bytes"] + row["parse_bytes"]) / row["symbols"]
        }


def _bwt(study: Study) -> Iterator[Row]:
    for collection, rows in _by_collection(study, "bwt"):
        encoded = {"rle_bytes": read_json(study.run_length_file(collection).record)["output_bytes"]}
        yield from (row | encoded if row["method"] == "pfbwt" else row for row in rows)


def _sweep(study: Study) -> Iterator[Row]:
    for _, rows in _by_collection(study, "sweep"):
        fastest, leanest = (min(rows, key=itemgetter(key)) for key in ("seconds", "peak_bytes"))
        for row in rows:
            yield row | {"best_time": row is fastest, "best_memory": row is leanest}


def _count(study: Study) -> Iterator[Row]:
    for run in study.runs("count"):
        yield _row(study, run) | {"length": study.config["experiments"]["count"]["length"]}


def _index(study: Study, counts: list[Row]) -> Iterator[Row]:
    microseconds = {(row["dataset"], row["genomes"]): row["microseconds"] for row in counts}
    for run in study.runs("index"):
        row = _row(study, run)
        if run.method != "pfbwt":
            row["index_bytes"] = row.get("output_bytes")
        if run.method == "rlfm_total":
            row["count_microseconds"] = microseconds.get((row["dataset"], row["genomes"]))
        yield row


def _extrapolation(study: Study, index: list[Row], idle: Record) -> Iterator[Row]:
    ours = [row for row in index if row["method"] == "rlfm_total" and row["genomes"]]
    for name, group in groupby(ours, itemgetter("dataset")):
        if not (fraction := study.datasets[slug(name)].entry.get("genome_fraction")):
            continue
        rows = sorted(group, key=itemgetter("genomes"))
        smaller = rows[-2] if len(rows) > 1 else {"genomes": 0, "index_bytes": 0}
        yield rows[-1] | {
            "target_genomes": _TARGET_GENOMES,
            "factor": 1 / fraction,
            "seconds": _estimate_cost(rows, "seconds", fraction, idle),
            "peak_bytes": _estimate_cost(rows, "peak_bytes", fraction, idle),
            "index_bytes": round(_extend(smaller, rows[-1], "index_bytes") / fraction),
        }


def _estimate_cost(rows: list[Row], figure: str, fraction: float, idle: Record) -> int | None:
    """None unless the figure clearly grew: scaling would only magnify noise and start-up."""
    smaller, gap = rise(rows, figure, idle)
    if not gap.is_excess:
        return None
    work = max(0, _extend(smaller, rows[-1], figure) - idle[figure])
    return round(idle[figure] + work / fraction)


def _extend(smaller: Row, larger: Row, figure: str) -> float:
    """The line through two collections at _TARGET_GENOMES. It may not fall."""
    slope = max(0, larger[figure] - smaller[figure]) / (larger["genomes"] - smaller["genomes"])
    return max(0, larger[figure] + slope * (_TARGET_GENOMES - larger["genomes"]))


def _stages(study: Study) -> Iterator[Row]:
    for _, (*stages, direct) in _by_collection(study, "stages"):
        totals = [
            {
                "seconds": sum(timing["seconds"] for timing in timings),
                "cpu_seconds": sum(timing["cpu_seconds"] for timing in timings),
                "peak_bytes": max(timing["peak_bytes"] for timing in timings),
            }
            for timings in zip(*(stage["timings"] for stage in stages), strict=True)
        ]
        kept = sum(stage["output_bytes"] for stage in stages[1:])  # the plain BWT is not
        total = stages[0] | _spread(totals) | {"method": "total", "output_bytes": kept}
        yield from (*stages, total, direct)


def _repeats(timed: list[Row]) -> Iterator[Row]:
    for row in timed:
        for number, timing in enumerate(row["timings"] if row["status"] == OK else [], 1):
            yield row | timing | {"repeat": number, "cpu": row["hardware"]["cpu"]}


def _verification(study: Study) -> Iterator[Row]:
    for collection, runs in study.checked_runs.items():
        verdicts = read_json(collection.file("verified.json"))
        yield from (
            _labels(study, run) | verdicts[run.name] for run in runs if run.name in verdicts
        )
