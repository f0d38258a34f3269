"""Choosing a dataset's class by its keys."""

from pathlib import Path

from pfp._base.errors import PfpError
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.datasets.genome_lists import GenomeDataset
from pfp._workflow.datasets.whole_files import FileDataset, VcfDataset

_KINDS: dict[str, type[FileDataset | GenomeDataset | VcfDataset]] = {
    "file": FileDataset,
    "genomes": GenomeDataset,
    "sheet": GenomeDataset,
    "ncbi": GenomeDataset,
    "vcf": VcfDataset,
}


def make_dataset(name: str, entry: Config, results: Path, shard_count: int) -> Dataset:
    keys = [key for key in _KINDS if key in entry]
    if len(keys) != 1:
        raise PfpError(f"give exactly one of {', '.join(_KINDS)}")
    return _KINDS[keys[0]](name, entry, results, shard_count)
