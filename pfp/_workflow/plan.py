"""From a checked config to the datasets and results that it asks for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._model.options import ParseOptions
from pfp._workflow.builds import Builds
from pfp._workflow.config import Config, nearest
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.datasets.kinds import make_dataset
from pfp._workflow.datasets.sources import Source
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, Setting, slug

_USUAL_P = 100


class Plan:
    """Everything is checked on construction, so that a mistake shows before any job starts."""

    def __init__(self, config: Config, results: Path = RESULTS) -> None:
        self.config = config
        self.results = results
        # Measurements and shards need a setting that is known beforehand.
        self.setting = Setting(config["w"], _USUAL_P if config["p"] == "auto" else config["p"])
        self.datasets: dict[str, Dataset] = {}  # by slug; only those in use
        built = config.get("build", {}).get("datasets", [])
        self.builds = Builds(config, [self.dataset(str(name), "build.datasets") for name in built])
        if not self.datasets and not config["experiments"]:
            raise PfpError("config: nothing to do: give `build` or `experiments`")

    def targets(self) -> list[str]:
        return self.builds.targets()

    def check_inputs(self) -> None:
        """The checks that only planning needs, and that no job repeats."""
        for dataset in self.datasets.values():
            with errors_at(f"datasets.{dataset.name}"):
                dataset.check()
        with errors_at("w"):
            ParseOptions(w=self.config["w"], p=self.config["p"])

    def dataset(self, name: str, place: str) -> Dataset:
        """The dataset that the config names at `place`. From now on it is in use."""
        entries = self.config["datasets"]
        if name not in entries:
            hint = nearest(name, list(entries))
            raise PfpError(f"config.{place}: there is no dataset {name!r}; {hint}")
        if slug(name) not in self.datasets:
            with errors_at(f"datasets.{name}"):
                self.datasets[slug(name)] = make_dataset(name, entries[name], self.results)
        return self.datasets[slug(name)]

    def download_fingerprint(self, path: str) -> str:
        dataset, source = self._download(path)
        return source.fingerprint(dataset.manifest)

    def download_arguments(self, path: str) -> list[str]:
        """The options that download `path`."""
        _, source = self._download(path)
        cache = self.config.get("download_cache")
        return [source.location, *flags(checksum=source.checksum, cache=cache)]

    def _download(self, path: str) -> tuple[Dataset, Source]:
        datasets = self.datasets.values()
        return next((d, source) for d in datasets for source in d.sources if source.path == path)


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except PfpError as error:
        raise PfpError(f"config.{place}: {error}") from None
