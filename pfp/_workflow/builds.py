"""What `build` asks for, and the indexes that searches need: their files and options."""

from collections.abc import Iterator, Sequence
from itertools import chain, product
from pathlib import Path
from typing import NamedTuple

from pfp._base.errors import PfpError
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, STATS, Setting, placed, slug

# Builds keep their checksums apart from the experiments', so that the two can run at once.
INPUTS = RESULTS / "inputs"

# For each value of `outputs`, the ending of its path. The rules call that its kind.
KINDS = {"index": "pfi", "bwt": "bwt", "rle": "rle", "ropebwt3": "fmd", "movi": "movi"}
# For each kind that `pfp export` writes, the tool that reads it.
TOOLS = {KINDS[tool]: tool for tool in ("ropebwt3", "movi")}
_INDEX_KEYS = ("locate", "sample_distance", "compressed")


class Build(NamedTuple):
    """One result. Its `name` is the slug of its dataset, unless it is a second index."""

    name: str
    kind: str
    dataset: Dataset
    options: list[str]  # what tells `pfp bwt`, `pfp index` and `pfp shard gather` its form

    @property
    def files(self) -> list[str]:
        return files_of(self.name, self.kind)

    @property
    def parsed(self) -> Dataset:
        """The dataset with the options of its shards."""
        return self.dataset.for_export() if self.kind in TOOLS else self.dataset

    @property
    def stats(self) -> str:
        return placed(STATS / f"{self.name}.{self.kind}.json", self.dataset.results)

    @property
    def genome_stats(self) -> str:
        return placed(STATS / f"{self.name}.{self.kind}.genomes.tsv", self.dataset.results)


class IndexNeeds(NamedTuple):
    both_strands: bool
    samples: bool


class Builds:
    def __init__(self, config: Config, datasets: Sequence[Dataset]) -> None:
        self._section = config.get("build", {})
        self._slugs = set(map(slug, config["datasets"]))
        self.are_verified = self._section.get("verify", True)
        self.kinds = [KINDS[output] for output in self._section.get("outputs", [])]
        self._builds: dict[tuple[str, str], Build] = {}
        for dataset, kind in product(datasets, self.kinds):
            text = dataset.options
            if kind in TOOLS and (text.format == "text" or not text.separators):
                raise PfpError(
                    f"config.build.outputs: {TOOLS[kind]} indexes separate sequences, so the "
                    f"dataset {dataset.name} can have neither `format: text` nor "
                    "`separators: false`"
                )
            self._builds[dataset.slug, kind] = self.plain(dataset, kind)

    def __iter__(self) -> Iterator[Build]:
        return iter(self._builds.values())

    def find(self, name: str, kind: str) -> Build | None:
        return self._builds.get((name, kind))

    def plain(self, dataset: Dataset, kind: str) -> Build:
        """The dataset as the config gives it, with the options of `build`."""
        return Build(dataset.slug, kind, dataset, self.options(kind))

    def options(self, kind: str) -> list[str]:
        if kind == "pfi":
            return flags(**{key: self._section.get(key) for key in _INDEX_KEYS})
        return flags(rle=kind == "rle")

    def index_for(self, dataset: Dataset, needs: IndexNeeds) -> Build:
        """The index that `build` names if it can serve, or else one that serves every search."""
        name = dataset.slug
        if first := self.find(name, "pfi"):
            if _serves(first, needs):
                return first
            while name in self._slugs:
                name += ".search"
        index = Build(name, "pfi", dataset.for_search(), flags(locate=True))
        return self._builds.setdefault((name, "pfi"), index)

    def targets(self) -> list[str]:
        marks = [mark_of(build.files) for build in self if self.are_verified]
        return [*chain(*(build.files for build in self)), *marks]


def _serves(index: Build, needs: IndexNeeds) -> bool:
    text = index.dataset.options
    has_samples = any(word.startswith(("--locate", "--sample")) for word in index.options)
    has_strands = text.reverse_complements or not needs.both_strands
    return text.separators and has_strands and (has_samples or not needs.samples)


def files_of(dataset: str, kind: str) -> list[str]:
    """A result, and then the files that go with it."""
    endings = ["", ".ssa", ".len.gz"] if kind == "fmd" else [""]
    return [f"{RESULTS}/build/{dataset}.{kind}{ending}" for ending in endings]


def mark_of(files: Sequence[str]) -> str:
    return f"{files[0]}.verified"


def shard_setting(dataset: Dataset, wanted: Setting) -> Setting:
    """The w and p of a dataset's shards: those of its last build, until the text changes.

    No result depends on them, so a new setting is no reason to parse and sort again.
    """
    note = setting_note(dataset)
    fingerprint, *setting = note.read_text().split() if note.exists() else [""]
    return (
        Setting(*map(int, setting)) if fingerprint == dataset.fingerprint(dataset.whole) else wanted
    )


def setting_note(dataset: Dataset) -> Path:
    """A file of three words: the fingerprint of the text, w and p."""
    return Path(placed(dataset.shard_folder, dataset.results), ".setting")
