"""The plan and its datasets, with the methods that the rules of version 0.1.0 call."""

from math import ceil
from pathlib import Path
from typing import Any

from pfp._base.errors import PfpError
from pfp._benchmark import study
from pfp._workflow.config import Config
from pfp._workflow.datasets.genome_lists import GenomeDataset
from pfp._workflow.files import is_local
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, placed, short_hash
from pfp._workflow.plan import Plan


class _OlderRulesPlan:
    def __init__(self, config: Config, results: Path = RESULTS) -> None:
        if "searches" in config:
            raise PfpError("config.searches: these rules are of version 0.1.0, which has none")
        self.plan = Plan({"threads": 1} | config, results)
        self._study = study.Study(self.plan)
        self.datasets = {slug: _adapted(d) for slug, d in self.plan.datasets.items()}
        self.download_edition = self.plan.download_fingerprint

    def __getattr__(self, name: str) -> Any:
        return getattr(self._study if hasattr(self._study, name) else self.plan, name)

    def targets(self) -> list[str]:
        return self._study.targets() + self.plan.builds.targets()

    def check_inputs(self) -> None:
        self.plan.check_inputs()
        self._study.check_settings()


class _OlderRulesDataset:
    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dataset, name.replace("edition", "fingerprint"))

    def for_export(self) -> "_OlderRulesDataset":
        return _adapted(self._dataset.for_export())

    def files(self, size: str) -> list[str]:
        return [source.path for source in self.sources]

    def shards(self, count: int) -> list[str]:
        return self._dataset.shards()

    def shard_files(self, shard: str) -> list[str]:
        return self.files(self.whole)

    def fingerprint(self, size: str | None = None) -> str:
        """Today's functions give a size, and the oldest rules none."""
        return self._dataset.fingerprint(size) if size else short_hash(self._identity())

    def _identity(self) -> object:
        return self.arguments(self.whole)


class _OlderRulesGenomes(_OlderRulesDataset):
    """These rules know a shard, NUMBER.FIRST-LAST, only by its rows."""

    def files(self, size: str) -> list[str]:
        return [self.path_list(f"1-{size}")]

    def shards(self, count: int) -> list[str]:
        total = int(self.whole)
        folder = Path(placed(self.shard_folder, self.results))
        shards: list[str] = []
        last = 0
        while last < total:
            start = f"{len(shards) + 1}.{last + 1}-"
            ends = [int(path.stem.removeprefix(start)) for path in folder.glob(f"{start}*.pfp")]
            fresh = min(last + ceil(total / count), total)
            last = max((end for end in ends if end <= total), default=fresh)
            shards.append(f"{start}{last}")
        return shards

    def shard_files(self, shard: str) -> list[str]:
        return [self.path_list(_rows(shard))]

    def shard_needs(self, shard: str, folder: Path) -> list[str]:
        return self.shard_files(shard)

    def shard_edition(self, shard: str) -> str:
        return self.batch_fingerprint(_rows(shard))

    def shard_arguments(self, shard: str) -> list[str]:
        listed = placed(self.path_list(_rows(shard)), self.results)
        return flags(list=listed, shard=shard.partition(".")[0]) + self.text_arguments()

    def guess_shard_shape(self, shard: str) -> Any:
        return self._dataset.guess_shard_shape(_rows(shard))

    def fetch_files(self, rows: str) -> list[str]:
        sources = (genome.source for genome in self.given(rows))
        return [*filter(is_local, sources), *self.chosen_sheet()]

    def fetch_arguments(self, rows: str) -> list[str]:
        if self.sheet:
            return flags(sheet=self.sheet, rows=rows)
        return [genome.source for genome in self.given(rows)]

    def rows_fingerprint(self, rows: str) -> str:
        given = self.given(rows)
        names = [genome.name for genome in given if genome.is_named]
        return short_hash([(genome.source, genome.checksum) for genome in given] + names)

    def _identity(self) -> object:
        return self.arguments(self.whole), self.rows_fingerprint(f"1-{self.whole}")


def _adapted(dataset: Any) -> _OlderRulesDataset:
    is_list = isinstance(dataset, GenomeDataset)
    return (_OlderRulesGenomes if is_list else _OlderRulesDataset)(dataset)


def _rows(shard: str) -> str:
    return shard.partition(".")[2]


Study = _OlderRulesPlan
