"""From a checked config to the datasets and results that it asks for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._fetch.metadata import read_groups
from pfp._model.options import ParseOptions
from pfp._workflow.builds import Build, Builds
from pfp._workflow.config import Config, nearest
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.datasets.kinds import make_dataset
from pfp._workflow.datasets.sources import Source
from pfp._workflow.files import shown
from pfp._workflow.flags import flags
from pfp._workflow.layout import PAGE, RESULTS, Setting, placed, slug
from pfp._workflow.searches import Search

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
        self.searches: dict[str, Search] = {}  # by slug
        for name, entry in config.get("searches", {}).items():
            dataset = self.dataset(entry["dataset"], f"searches.{name}.dataset")
            with errors_at(f"searches.{name}"):
                self.searches[slug(name)] = Search(name, entry, dataset, self.builds)
        if not self.datasets and not config["experiments"]:
            raise PfpError("config: nothing to do: give `build`, `searches` or `experiments`")

    def results_to_show(self) -> list[str]:
        """All that the builds and searches make, from which the page is written."""
        searches = self.searches.values()
        answers = [path for search in searches for path in search.answers]
        of_samples = [s.sample_output(sample) for s in searches for sample in s.samples]
        return self.builds.targets() + answers + of_samples

    def targets(self) -> list[str]:
        results = self.results_to_show()
        return [*results, str(PAGE)] if results else []

    def check_inputs(self) -> None:
        """The checks that only planning needs, and that no job repeats."""
        for dataset in self.datasets.values():
            with errors_at(f"datasets.{dataset.name}"):
                dataset.check()
                _check_grouping(dataset, dataset.entry.get("group_by"))
        for build in self.builds:
            with errors_at(f"datasets.{build.dataset.name}"):
                self._refuse_own_result(build)
        for search in self.searches.values():
            with errors_at(f"searches.{search.name}"):
                _check_grouping(search.dataset, search.entry.get("group_by"))
        with errors_at("w"):
            ParseOptions(w=self.config["w"], p=self.config["p"])

    def build(self, name: str, kind: str) -> Build:
        """Also one that the config does not ask for, since a user may name any as a target."""
        return self.builds.find(name, kind) or self.builds.plain(self.datasets[name], kind)

    def dataset(self, name: str, place: str) -> Dataset:
        """The dataset that the config names at `place`. From now on it is in use."""
        entries = self.config["datasets"]
        if name not in entries:
            hint = nearest(name, list(entries))
            raise PfpError(f"config.{place}: there is no dataset {name!r}; {hint}")
        if slug(name) not in self.datasets:
            shards = self.config.get("shards", 1)
            with errors_at(f"datasets.{name}"):
                self.datasets[slug(name)] = make_dataset(name, entries[name], self.results, shards)
        return self.datasets[slug(name)]

    def download_fingerprint(self, path: str) -> str:
        dataset, source = self._download(path)
        return source.fingerprint(dataset.manifest)

    def download_arguments(self, path: str) -> list[str]:
        """The options that download `path`."""
        _, source = self._download(path)
        cache = self.config.get("download_cache")
        return [source.location, *flags(checksum=source.checksum, cache=cache)]

    def _refuse_own_result(self, build: Build) -> None:
        result = Path(placed(build.files[0], self.results)).resolve()
        for file in build.dataset.local_files():
            if file.endswith(result.name) and Path(file).resolve() == result:
                raise PfpError(f"{shown(file)} is its own result; read a copy of it instead")

    def _download(self, path: str) -> tuple[Dataset, Source]:
        datasets = self.datasets.values()
        return next((d, source) for d in datasets for source in d.sources if source.path == path)


def _check_grouping(dataset: Dataset, column: str | None) -> None:
    sheet = dataset.metadata()
    if column and not sheet:
        raise PfpError(
            f"`group_by` names a column of a sheet, but {dataset.name} has no `sheet` or `metadata`"
        )
    if column and sheet:
        read_groups(sheet, column)


@contextmanager
def errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except PfpError as error:
        raise PfpError(f"config.{place}: {error}") from None
