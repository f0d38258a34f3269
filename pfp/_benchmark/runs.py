"""The runs of the experiments, and where their records lie."""

from typing import NamedTuple

from pfp._workflow.layout import RUNS, Setting


class Subset(NamedTuple):
    """The first `size` genomes of the dataset with this slug, or the WHOLE of it."""

    dataset: str
    size: str

    def file(self, name: str) -> str:
        return f"{RUNS}/{self.dataset}/{self.size}/{name}"


class Run(NamedTuple):
    """One method on one collection. Experiments that need the same run share it."""

    collection: Subset
    method: str
    setting: Setting | None = None

    @property
    def name(self) -> str:
        if self.setting is None:
            return self.method
        return f"{self.method}.w{self.setting.w}.p{self.setting.p}"

    @property
    def record(self) -> str:
        return self.collection.file(f"{self.name}.json")
