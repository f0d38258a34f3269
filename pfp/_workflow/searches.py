"""The `searches` of a config, as the files that each reads and writes, and its arguments."""

import re
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._fetch.sheets import default_name
from pfp._workflow.builds import Builds, IndexNeeds
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.files import local_file
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, STATS, placed, short_hash, slug
from pfp._workflow.samples import Sample, read_samples

# The keys that each command takes: the long names of its options. The schema has their types.
OPTIONS = {
    "search": "mismatches edits forward_only pam pam_before circular bed by",
    "pcr": "mismatches max_length exact_end fasta",
    "align": "min_identity min_coverage paf by fasta top as_one best",
    "mem": "min_length min_count positions gap cov bed reference",
    "filter": "min_length min_covered interleaved no_name_check reference matched unmatched",
}
_OF_EVERY_SEARCH = ("dataset", "group_by")
_SIDES = ("matched", "unmatched")
_FASTA_NAME = re.compile(r"\.(fa|fasta|fna|fas)(\.\w+)?$", re.I)


class Search:
    """It is one job with `queries`, or a job for each of its `samples`."""

    def __init__(self, name: str, entry: Config, dataset: Dataset, builds: Builds) -> None:
        self.name, self.slug, self.entry, self.dataset = name, slug(name), entry, dataset
        self.command = _command_of(entry)
        self._options = _options_of(entry, self.command)
        self.table = f"{RESULTS}/searches/{self.slug}.tsv"
        self.queries: list[str] = []
        self.samples: dict[str, Sample] = {}  # by slug
        self._read_input(entry[self.command])
        if "reference" in entry:
            self._options["reference"] = local_file(entry["reference"])
        self.fasta = f"{RESULTS}/searches/{self.slug}.fasta" if entry.get("fasta") else None
        fasta = self._options.pop("fasta", None)
        self.fasta_copy = self._writable(fasta) if isinstance(fasta, str) else None
        self._sides = [side for side in _SIDES if self._options.pop(side, True)]
        if not self._sides:
            raise PfpError("`matched` and `unmatched` cannot both be false")
        if dataset.options.format == "text":
            raise PfpError(f"it searches sequences, but {dataset.name} has `format: text`")
        self.index = builds.index_for(dataset, self._needs())

    @property
    def answers(self) -> list[str]:
        return [path for path in (self.table, self.fasta, self.fasta_copy) if path]

    @property
    def stats(self) -> str:
        return placed(STATS / "searches" / f"{self.slug}.json", self.dataset.results)

    def sample_stats(self, sample: str) -> str:
        return f"{STATS}/searches/{self.slug}/{sample}.json"

    def sample_output(self, sample: str) -> str:
        """A table of matches, or a folder of filtered reads."""
        ending = ".tsv" if self.command == "mem" else ""
        return f"{RESULTS}/searches/{self.slug}/{sample}{ending}"

    def files(self, sample: str | None) -> list[str]:
        """The user's files that a job reads."""
        return self.samples[sample].files if sample else self.queries

    def fingerprint(self, sample: str | None) -> str:
        """Changes when the bytes of a job's files do, whatever their dates."""
        paths = (str(Path(file).absolute()) for file in self.files(sample))
        return short_hash([self.dataset.manifest.look(path).fingerprint for path in paths])

    def arguments(self, sample: str | None) -> list[str]:
        """What follows the index on the command line, but for -t, -o, --fasta and --stats."""
        words = self.files(sample) + flags(**self._options)
        if sample and self.command == "filter":
            words += self._filtered_files(sample)
        return words

    def _read_input(self, given: str | list[str] | Config) -> None:
        if not isinstance(given, dict):
            files = list(map(local_file, given if isinstance(given, list) else [given]))
            if self.command == "filter":
                name = default_name(files[0])
                self.samples = {slug(name): Sample(name, files)}
            else:
                self.queries = files
        elif "samples" in given:
            self.samples = read_samples(local_file(given["samples"]))
        else:
            self._options |= sorted(given.items())  # the primers and the probe of one assay

    def _writable(self, path: str) -> str | None:
        """Snakemake deletes an output before any command could refuse to overwrite it."""
        inputs = {Path(file).resolve() for file in self.queries + self.dataset.local_files()}
        if re.search(r"[{}]", path) or Path(path).resolve() in inputs or Path(path).is_dir():
            raise PfpError(f"`fasta` cannot be written to {path}; choose another name")
        return None if Path(path) == Path(str(self.fasta)) else path

    def _needs(self) -> IndexNeeds:
        if self.command in ("mem", "filter"):
            locates = self._options.get("positions") or self._options.get("bed")
            return IndexNeeds(both_strands=True, samples=bool(locates))
        return IndexNeeds(both_strands=self.command == "align", samples=True)

    def _filtered_files(self, sample: str) -> list[str]:
        files = self.samples[sample].files
        folder = placed(self.sample_output(sample), self.dataset.results)
        ending = "fasta.gz" if _FASTA_NAME.search(files[0]) else "fastq.gz"
        mates = ["_1", "_2"] if len(files) == 2 else [""]
        return [
            f"--{side}={folder}/{sample}.{side}{mate}.{ending}"
            for side in self._sides
            for mate in mates
        ]


def _command_of(entry: Config) -> str:
    commands = [command for command in OPTIONS if command in entry]
    if len(commands) != 1:
        raise PfpError(f"give exactly one of {', '.join(OPTIONS)}")
    return commands[0]


def _options_of(entry: Config, command: str) -> Config:
    options = {key: entry[key] for key in sorted(entry) if key not in (command, *_OF_EVERY_SEARCH)}
    known = OPTIONS[command].split()
    for key in (key for key in options if key not in known):
        raise PfpError(f"`{key}` is no option of {command}, which has {', '.join(known)}")
    return options
