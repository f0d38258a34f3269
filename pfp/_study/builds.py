"""What `build` asks for: its files, and the options that write them."""

from collections.abc import Sequence
from pathlib import Path

from pfp._study.config import Config
from pfp._study.datasets import Dataset, flags
from pfp._study.layout import RESULTS, Setting

# Builds keep their checksums apart from the experiments', so that the two can run at once.
INPUTS = RESULTS / "inputs"

# For each value of `outputs`, the ending of its file. The rules call that its kind.
KINDS = {"index": "pfi", "bwt": "bwt", "rle": "rle"}


class Builds:
    def __init__(self, config: Config, datasets: Sequence[Dataset]) -> None:
        self._section = config.get("build", {})
        self._datasets = datasets
        self.kinds = [KINDS[output] for output in self._section.get("outputs", [])]

    def targets(self) -> list[str]:
        endings = ["", ".verified"] if self._section.get("verify") else [""]
        return [
            f"{RESULTS}/build/{dataset.slug}.{kind}{ending}"
            for dataset in self._datasets
            for kind in self.kinds
            for ending in endings
        ]

    def options(self, kind: str) -> list[str]:
        """What tells `pfp bwt`, `pfp index` and `pfp shard gather` the form of their output."""
        if kind == "pfi":
            return flags(locate=self._section.get("locate"))
        return flags(rle=kind == "rle")


def shard_setting(dataset: Dataset, wanted: Setting) -> Setting:
    """The w and p of a dataset's shards: those of its last build, until the text changes.

    No result depends on them, so a new setting is no reason to parse and sort again.
    """
    note = setting_note(dataset)
    edition, *setting = note.read_text().split() if note.exists() else [""]
    return Setting(*map(int, setting)) if edition == dataset.edition(dataset.whole) else wanted


def setting_note(dataset: Dataset) -> Path:
    """A file of three words: the edition of the text, w and p."""
    return dataset.results / "shards" / dataset.slug / ".setting"
