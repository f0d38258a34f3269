"""The plan and its datasets, with the methods that the rules of version 0.1.0 call."""

from pathlib import Path
from typing import Any

from pfp._benchmark import study
from pfp._workflow.config import Config
from pfp._workflow.datasets.genome_lists import GenomeDataset
from pfp._workflow.files import is_local
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, RUNS, short_hash
from pfp._workflow.plan import Plan


class _OlderRulesPlan:
    def __init__(self, config: Config, results: Path = RESULTS) -> None:
        self.plan = Plan(config, results)
        self._study = study.Study(self.plan)
        self.datasets = {slug: _OlderRulesDataset(d) for slug, d in self.plan.datasets.items()}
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
        self._is_list = isinstance(dataset, GenomeDataset)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._dataset, name.replace("edition", "fingerprint"))

    def for_export(self) -> "_OlderRulesDataset":
        return _OlderRulesDataset(self._dataset.for_export())

    def files(self, size: str) -> list[str]:
        if self._is_list:
            return self.needs(size, RUNS)[:1]
        return [source.path for source in self.sources]

    def shard_files(self, shard: str) -> list[str]:
        return self.shard_needs(shard, RUNS) if self._is_list else self.files(self.whole)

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

    def fingerprint(self, size: str | None = None) -> str:
        if size:  # as today's functions call it
            return self._dataset.fingerprint(size)
        arguments = self.arguments(self.whole)
        rows = self._is_list and self.rows_fingerprint(f"1-{self.whole}")
        return short_hash((arguments, rows) if rows else arguments)


Study = _OlderRulesPlan
