"""From the `experiments` of a config to the runs and files that they ask for."""

import json
from functools import cached_property
from itertools import product
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._benchmark.estimates import simplebwt_bytes
from pfp._benchmark.measure import Limits
from pfp._benchmark.peer_terms import Terms, attempt_number, is_measured
from pfp._benchmark.peers import PEERS, find_peer
from pfp._benchmark.runs import Run, Subset
from pfp._benchmark.tables import EXPERIMENTS
from pfp._model.options import ParseOptions
from pfp._workflow.config import Config
from pfp._workflow.flags import flags
from pfp._workflow.json_files import read_json
from pfp._workflow.layout import RESULTS, SCRATCH, WHOLE, Setting, placed
from pfp._workflow.plan import Plan, errors_at


class Study:
    """The experiments of a plan. A mistake in them shows on construction, before any job starts."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.config, self.results, self.datasets = plan.config, plan.results, plan.datasets
        self.threads = self.config.get("threads", 1)  # of a measured command
        self.memory_budget = round(self.config["memory_budget_gb"] * 1e9)
        self.collections = {name: self._collections(name) for name in EXPERIMENTS}

    def targets(self) -> list[str]:
        return [f"{RESULTS}/report.html"] if self.config["experiments"] else []

    def check_settings(self) -> None:
        for experiment in self.config["experiments"]:
            with errors_at(f"experiments.{experiment}"):
                for setting in self._settings(experiment):
                    ParseOptions(w=setting.w, p=setting.p)

    def runs(self, experiment: str) -> list[Run]:
        """The runs that make the rows of an experiment's table, in order."""
        return [
            Run(collection, method, setting)
            for collection in self.collections[experiment]
            for method, setting in self._methods(experiment)
        ]

    def run_length_file(self, collection: Subset) -> Run:
        """The run that encodes the collection's first BWT. It is checked, but not timed."""
        return Run(collection, "rle_file", self._settings("bwt")[0])

    @cached_property
    def checked_runs(self) -> dict[Subset, list[Run]]:
        """For each collection of which a BWT is built: simplebwt, then all that must agree."""
        runs = [run for name in EXPERIMENTS if name != "sizes" for run in self.runs(name)]
        runs += map(self.run_length_file, self.collections["bwt"])
        runs += (run._replace(method="rlfm_total") for run in self.runs("count"))
        grouped: dict[Subset, list[Run]] = {}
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

    def recipe(self, collection: Subset, **facts: str) -> str:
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

    def fits_simplebwt(self, collection: Subset) -> bool | None:
        """All that the baseline takes from the memory budget, once the text's length is known."""
        description = Path(placed(collection.file("collection.json"), self.results))
        if not description.exists():
            return None
        return simplebwt_bytes(read_json(description)["symbols"]) <= self.memory_budget

    def first_genome(self, dataset: str) -> Subset:
        return Subset(dataset, WHOLE if self.datasets[dataset].kind == "file" else "1")

    def pattern_arguments(self) -> list[str]:
        count = self.config["experiments"]["count"]
        return flags(number=count["patterns"], length=count["length"], seed=str(count["seed"]))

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
        return [Setting(**setting) for setting in entry.get("settings", [])] or [self.plan.setting]

    def _collections(self, experiment: str) -> list[Subset]:
        place = f"experiments.{experiment}.collections"
        wanted = self.config["experiments"].get(experiment, {}).get("collections", {})
        collections = []
        for name, sizes in wanted.items():
            dataset = self.plan.dataset(name, place)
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
            collections += [Subset(dataset.slug, size) for size in names]
        return collections
