"""What `build` asks for: its files, and the options that write them."""

from collections.abc import Sequence
from itertools import chain, product
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, Setting, placed

# Builds keep their checksums apart from the experiments', so that the two can run at once.
INPUTS = RESULTS / "inputs"

# For each value of `outputs`, the ending of its path. The rules call that its kind.
KINDS = {"index": "pfi", "bwt": "bwt", "rle": "rle", "ropebwt3": "fmd", "movi": "movi"}
# For each kind that `pfp export` writes, the tool that reads it.
TOOLS = {KINDS[tool]: tool for tool in ("ropebwt3", "movi")}
_INDEX_KEYS = ("locate", "sample_distance", "compressed")


class Builds:
    def __init__(self, config: Config, datasets: Sequence[Dataset]) -> None:
        self._section = config.get("build", {})
        self._datasets = datasets
        self.kinds = [KINDS[output] for output in self._section.get("outputs", [])]
        for tool, dataset in product(filter(None, map(TOOLS.get, self.kinds)), datasets):
            if dataset.options.format == "text" or not dataset.options.separators:
                raise PfpError(
                    f"config.build.outputs: {tool} indexes separate sequences, so the dataset "
                    f"{dataset.name} can have neither `format: text` nor `separators: false`"
                )

    def results(self) -> list[list[str]]:
        """The files of each result."""
        return [files_of(each.slug, kind) for each, kind in product(self._datasets, self.kinds)]

    def targets(self) -> list[str]:
        marks = [mark_of(files) for files in self.results() if self._section["verify"]]
        return [*chain(*self.results()), *marks]

    def options(self, kind: str) -> list[str]:
        """What tells `pfp bwt`, `pfp index` and `pfp shard gather` the form of their output."""
        if kind == "pfi":
            return flags(**{key: self._section.get(key) for key in _INDEX_KEYS})
        return flags(rle=kind == "rle")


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
