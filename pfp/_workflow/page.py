"""What results/collections.html is to show: the files of a plan's builds, searches and jobs."""

from collections.abc import Iterator
from pathlib import Path

from pfp._fetch.checksums import HashedFile
from pfp._workflow.builds import TOOLS, Build, mark_of, shard_setting
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.layout import RESULTS, job_record, placed
from pfp._workflow.plan import Plan
from pfp._workflow.searches import Search


def page_description(plan: Plan) -> Config:
    """The page is written again when this changes, so it has a hash of each sheet."""
    builds: dict[str, list[Build]] = {}
    for build in plan.builds:
        builds.setdefault(build.dataset.slug, []).append(build)
    return {
        "datasets": [_dataset(plan, plan.datasets[slug], own) for slug, own in builds.items()],
        "searches": [_search(plan, search) for search in plan.searches.values()],
        "jobs": [
            {"name": job, "record": placed(job_record(job), plan.results)}
            for job in dict.fromkeys(_jobs(plan))
        ],
    }


def _dataset(plan: Plan, dataset: Dataset, builds: list[Build]) -> Config:
    # On both strands, a contig that was assembled the other way round is not taken for new.
    counted = [build for build in builds if build.kind not in TOOLS]
    counted.sort(key=lambda build: not build.dataset.options.reverse_complements)
    sheet = dataset.metadata()
    is_sharded = counted and "shards" in plan.config
    return {
        "name": dataset.name,
        "description": dataset.entry.get("description") or None,
        "genomes": counted[0].genome_stats if counted else None,
        "p": shard_setting(counted[0].dataset, plan.setting).p if is_sharded else None,
        "sheet": sheet,
        "sheet_sha256": sheet and HashedFile.read(Path(sheet)).sha256,
        "group_by": dataset.entry.get("group_by"),
        "builds": [_build(plan, build) for build in builds],
    }


def _build(plan: Plan, build: Build) -> Config:
    mark = placed(mark_of(build.files), plan.results)
    return {
        "path": placed(build.files[0], plan.results),
        "stats": build.stats,
        "verified": mark if plan.builds.are_verified else None,
    }


def _search(plan: Plan, search: Search) -> Config:
    entry = search.entry
    return {
        "name": search.name,
        "dataset": search.dataset.name,
        "command": search.command,
        "options": {key: entry[key] for key in entry if key not in ("dataset", "group_by")},
        "table": placed(search.table, plan.results),
        "group_by": entry.get("group_by"),
        "stats": search.stats if search.command == "mem" and not search.samples else None,
    }


def _jobs(plan: Plan) -> Iterator[str]:
    """The names under which the rules record their jobs."""
    for build in plan.builds:
        result = f"{build.name}.{build.kind}"
        if count := plan.config.get("shards"):
            text = build.parsed.shard_folder.removeprefix(f"{RESULTS}/shards/")
            yield from (f"parse {text}/{shard}" for shard in build.parsed.shards())
            yield from (f"merge {text}", f"sort {text}")
            emitted = result if build.kind in TOOLS else text
            yield from (f"emit {emitted}/{part}of{count}" for part in range(1, count + 1))
        yield f"gather {result}" if count else f"build {result}"
        if plan.builds.are_verified:
            yield f"verify {result}"
    for search in plan.searches.values():
        jobs = [f"{search.slug}/{sample}" for sample in search.samples] or [search.slug]
        yield from (f"search {job}" for job in jobs)
