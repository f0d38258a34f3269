"""From a checked config to the runs and files that it asks for."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import product
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._model.options import ParseOptions
from pfp._study.builds import Builds
from pfp._study.config import Config, nearest
from pfp._study.datasets import Dataset, Source, flags, make_dataset
from pfp._study.estimates import simplebwt_bytes
from pfp._study.layout import RESULTS, SCRATCH, WHOLE, Collection, Run, Setting, placed, slug
from pfp._study.measure import Limits
from pfp._study.peer_terms import Terms, attempt_number, is_measured
from pfp._study.peers import PEERS, find_peer
from pfp._study.tables import EXPERIMENTS, read_json

_USUAL_P = 100


class Study:
    """Everything is checked on construction, so that a mistake shows before any job starts."""

    def __init__(self, config: Config, results: Path = RESULTS) -> None:
        self.config = config
        self.results = results
        # Measurements and shards need a setting that is known beforehand.
        self.setting = Setting(config["w"], _USUAL_P if config["p"] == "auto" else config["p"])
        self.memory_budget = round(config["memory_budget_gb"] * 1e9)
        self.datasets: dict[str, Dataset] = {}  # by slug; only those in use
        self.collections = {name: self._collections(name) for name in EXPERIMENTS}
        built = config.get("build", {}).get("datasets", [])
        self.builds = Builds(config, [self._dataset(str(name), "build.datasets") for name in built])
        if not self.datasets:
            raise PfpError("config: nothing to do: give `build` or `experiments`")

    def targets(self) -> list[str]:
        """The results that the config asks for."""
        report = [f"{RESULTS}/report.html"] if self.config["experiments"] else []
        return report + self.builds.targets()

    def check_inputs(self) -> None:
        """The checks that only planning needs, and that no job repeats."""
        for dataset in self.datasets.values():
            with _errors_at(f"datasets.{dataset.name}"):
                dataset.check()
        with _errors_at("w"):
            ParseOptions(w=self.config["w"], p=self.config["p"])
        for experiment in self.config["experiments"]:
            with _errors_at(f"experiments.{experiment}"):
                for setting in self._settings(experiment):
                    ParseOptions(w=setting.w, p=setting.p)

    def runs(self, experiment: str) -> list[Run]:
        """The runs that make the rows of an experiment's table, in order."""
        return [
            Run(collection, method, setting)
            for collection in self.collections[experiment]
            for method, setting in self._methods(experiment)
        ]

    def run_length_file(self, collection: Collection) -> Run:
        """The run that encodes the collection's first BWT. It is checked, but not timed."""
        return Run(collection, "rle_file", self._settings("bwt")[0])

    @cached_property
    def checked_runs(self) -> dict[Collection, list[Run]]:
        """For each collection of which a BWT is built: simplebwt, then all that must agree."""
        runs = [run for name in EXPERIMENTS if name != "sizes" for run in self.runs(name)]
        runs += map(self.run_length_file, self.collections["bwt"])
        runs += (run._replace(method="rlfm_total") for run in self.runs("count"))
        grouped: dict[Collection, list[Run]] = {}
        for run in runs:
            group = grouped.setdefault(run.collection, [Run(run.collection, "simplebwt")])
            if run not in group:
                group.append(run)
        return grouped

    def checksum_tables(self) -> dict[str, str]:
        """For each dataset of the experiments, the checksums of its largest collection."""
        everything = [collection for group in self.collections.values() for collection in group]
        everything.sort(key=lambda c: float("inf") if c.size == WHOLE else int(c.size))
        return {dataset: self.datasets[dataset].checksums(size) for dataset, size in everything}

    def table_inputs(self) -> list[str]:
        files = [run.record for run in self.runs("sizes")]
        for collection, runs in self.checked_runs.items():
            files += [run.record for run in runs] + [collection.file("verified.json")]
        return files + list(self.checksum_tables().values())

    def recipe(self, collection: Collection, **facts: str) -> str:
        """How to read the collection, as JSON for `pfp study collection`."""
        dataset, size = self.datasets[collection.dataset], collection.size
        recipe: Config = {"arguments": dataset.arguments(size)}
        if consensus := dataset.consensus_arguments(size):
            fasta = placed(SCRATCH / f"{dataset.slug}.{size}.fa", self.results)
            arguments = [fasta, *dataset.text_arguments()]
            recipe = {"arguments": arguments, "fasta": fasta, "consensus": consensus}
        if known := dataset.entry.get("bwt_sha256", {}).get(size):
            recipe["bwt_sha256"] = known
        return json.dumps(recipe | facts)

    def fits_simplebwt(self, collection: Collection) -> bool | None:
        """All that the baseline takes from the memory budget, once the text's length is known."""
        description = Path(placed(collection.file("collection.json"), self.results))
        if not description.exists():
            return None
        return simplebwt_bytes(read_json(description)["symbols"]) <= self.memory_budget

    def first_genome(self, dataset: str) -> Collection:
        return Collection(dataset, WHOLE if self.datasets[dataset].kind == "file" else "1")

    def pattern_arguments(self) -> list[str]:
        count = self.config["experiments"]["count"]
        return flags(number=count["patterns"], length=count["length"], seed=str(count["seed"]))

    def download_edition(self, path: str) -> str:
        dataset, source = self._download(path)
        return source.edition(dataset.ledger)

    def download_arguments(self, path: str) -> list[str]:
        """The options that download `path`."""
        _, source = self._download(path)
        cache = self.config.get("download_cache")
        return [source.location, *flags(checksum=source.checksum, cache=cache)]

    @cached_property
    def peer_programs(self) -> dict[str, str | None]:
        """Where the program of each peer that an experiment needs is, if anywhere."""
        needed = [name for name in self.config["peers"] if self.runs(PEERS[name].experiment)]
        return {name: find_peer(name, self.config["peers"][name].get("path")) for name in needed}

    def peer_arguments(self, name: str) -> list[str]:
        limits = self.config["peers"][name]
        return flags(
            program=self.peer_programs[name],
            max_symbols=limits.get("max_symbols"),
            time_limit=limits["time_limit_seconds"],
            memory_budget=self.memory_budget,
        )

    def peer_attempt(self, run: Run) -> int:
        """Grows when the peer must be measured again."""
        entry = self.config["peers"][run.method]
        limits = Limits(entry["time_limit_seconds"], self.memory_budget)
        terms = Terms.of(self.peer_programs[run.method], entry.get("max_symbols"), limits)
        return attempt_number(Path(placed(run.record, self.results)), terms)

    def absent_peers(self) -> list[str]:
        """Those that are not found, and have rows that no earlier run has filled."""
        return [
            name
            for name, program in self.peer_programs.items()
            if program is None
            and not all(
                is_measured(Path(placed(run.record, self.results)))
                for run in self.runs(PEERS[name].experiment)
                if run.method == name
            )
        ]

    def _download(self, path: str) -> tuple[Dataset, Source]:
        datasets = self.datasets.values()
        return next((d, source) for d in datasets for source in d.sources if source.path == path)

    def _methods(self, experiment: str) -> list[tuple[str, Setting | None]]:
        peers = [name for name in self.config["peers"] if PEERS[name].experiment == experiment]
        parsing, others = {
            "sizes": (["parse"], []),
            "bwt": (["pfbwt"], ["simplebwt", *peers]),
            "sweep": (["pfbwt"], []),
            "index": (["pfbwt", "rlfm_total"], peers),
            "count": (["count"], []),
            "stages": (["pfbwt", "bwtscan", "rle", "direct"], []),
        }[experiment]
        return [*product(parsing, self._settings(experiment)), *product(others, [None])]

    def _settings(self, experiment: str) -> list[Setting]:
        entry = self.config["experiments"][experiment]
        if experiment == "sweep":
            return [Setting(w, p) for w in entry["w"] for p in entry["p"]]
        return [Setting(**setting) for setting in entry.get("settings", [])] or [self.setting]

    def _collections(self, experiment: str) -> list[Collection]:
        place = f"experiments.{experiment}.collections"
        wanted = self.config["experiments"].get(experiment, {}).get("collections", {})
        collections = []
        for name, sizes in wanted.items():
            dataset = self._dataset(name, place)
            sizes = [WHOLE] if sizes == WHOLE else sizes
            largest = max((size for size in sizes if size != WHOLE), default=0)
            if largest and dataset.kind == "file":
                raise PfpError(f"config.{place}.{name}: a file has no smaller sizes; write `all`")
            if dataset.whole != WHOLE and largest > int(dataset.whole):
                raise PfpError(
                    f"config.{place}.{name}: the size {largest} is more than the "
                    f"{dataset.whole} genomes of the dataset"
                )
            names = dict.fromkeys(dataset.whole if size == WHOLE else str(size) for size in sizes)
            collections += [Collection(dataset.slug, size) for size in names]
        return collections

    def _dataset(self, name: str, place: str) -> Dataset:
        entries = self.config["datasets"]
        if name not in entries:
            hint = nearest(name, list(entries))
            raise PfpError(f"config.{place}: there is no dataset {name!r}; {hint}")
        if slug(name) not in self.datasets:
            with _errors_at(f"datasets.{name}"):
                self.datasets[slug(name)] = make_dataset(name, entries[name], self.results)
        return self.datasets[slug(name)]


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except PfpError as error:
        raise PfpError(f"config.{place}: {error}") from None
