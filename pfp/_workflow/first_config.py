"""The config that `pfp init` writes for a user's own data."""

import os
from collections.abc import Sequence
from pathlib import Path

import yaml

from pfp._base.errors import PfpError, UsageError
from pfp._fetch.sheets import default_name
from pfp._workflow.config import Config
from pfp._workflow.datasets.kinds import make_dataset
from pfp._workflow.files import is_local
from pfp._workflow.layout import RESULTS, slug

_SHEET_ENDINGS = (".csv", ".tsv", ".tab", ".xls", ".xlsx")
_CONFIG = """\
# `snakemake --cores 8` builds this index, verifies it and writes results/collections.html.
# Paths start at the project's folder. README.md in this folder explains every key.

datasets:
  {name}:
{entry}
    reverse_complements: true # index both strands
{hint}
build:
  datasets: [{name}]
  locate: true # so that a search can say where it found something

# To search, remove the # from `searches:` and from a line below it, name your file of queries,
# and run snakemake again. Each answer goes to results/searches/NAME.tsv, and onto the page.
# searches:
#   assays: {{dataset: {name}, pcr: assays.csv}}
#   probes: {{dataset: {name}, search: probes.fa, k: 2, by: genome}}
#   genes: {{dataset: {name}, align: genes.fa, min_identity: 90}}
#   clean: {{dataset: {name}, filter: {{samples: reads.csv}}}}

# On a cluster, spread the build over so many jobs, and run `snakemake --profile profiles/slurm`.
# shards: 8
"""
_METADATA = (
    "    # metadata: metadata.csv # a table with a `name` column, and others such as country\n"
)
_GROUP_BY = "    # group_by: country # sum up the page by this column\n"
_PER_RECORD = (
    "    # genome_per_record: true # if a file holds many genomes, as is usual for viruses\n"
)


def genomes_config(project: Path, sources: Sequence[str]) -> str:
    """For one sample sheet, or for folders, files, URLs and accessions."""
    if any(source.lower().endswith(_SHEET_ENDINGS) and is_local(source) for source in sources):
        if len(sources) > 1:
            raise UsageError("a sample sheet must be the only --genomes; add rows to it instead")
        return _config(project, sources[0], {"sheet": sources[0]}, _GROUP_BY)
    if any(Path(source).resolve() == project.resolve() for source in sources):
        raise UsageError(
            "the project's files would be read as genomes; give it a folder of its own"
        )
    hint = _PER_RECORD + _METADATA + _GROUP_BY
    return _config(project, sources[0], {"genomes": list(sources)}, hint)


def haplotypes_config(project: Path, reference: str, vcfs: Sequence[str]) -> str:
    hint = "    # haplotypes: 100 # only the first so many\n" + _METADATA + _GROUP_BY
    return _config(project, vcfs[0], {"reference": reference, "vcf": list(vcfs)}, hint)


def _config(project: Path, named_after: str, entry: Config, hint: str) -> str:
    name = _dataset_name(named_after)
    make_dataset(name, entry, project / RESULTS, 1).check()  # so that a mistake shows now
    entry = {key: _from_project(value, project) for key, value in entry.items()}
    lines = yaml.safe_dump(entry, allow_unicode=True, width=float("inf")).splitlines()
    return _CONFIG.format(name=name, entry="\n".join(f"    {line}" for line in lines), hint=hint)


def _dataset_name(source: str) -> str:
    """The file's or the folder's name, if that is a plain word to YAML and in a path."""
    whole = os.path.abspath(source) if is_local(source) else source  # noqa: PTH100 (keeps links)
    name = default_name(whole)
    for ending in (*_SHEET_ENDINGS, ".vcf", ".bcf"):
        name = name.removesuffix(ending)
    return name if slug(name) == name == yaml.safe_load(slug(name)) else "genomes"


def _from_project(given: str | list[str], project: Path) -> str | list[str]:
    """A path within the project moves with it. Any other is made absolute."""
    if isinstance(given, list):
        paths = [str(_from_project(each, project)) for each in given]
        return paths if len(paths) > 1 else paths[0]
    if not is_local(given):
        return given
    path = Path(given).expanduser()
    path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
    try:
        str(path).encode()
    except UnicodeEncodeError:
        raise PfpError(f"{given}: a config can hold only paths in UTF-8; rename it") from None
    home = project.resolve()
    return str(path.relative_to(home) if path.is_relative_to(home) else path)
