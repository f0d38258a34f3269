"""What the rules ask of every kind of dataset."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import fields, replace
from pathlib import Path
from typing import Self

from pfp._model.text import TextOptions
from pfp._net.locations import is_url
from pfp._workflow.config import Config
from pfp._workflow.datasets.sources import Source
from pfp._workflow.estimates import Shape
from pfp._workflow.files import local_file, refuse_repeats
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, RUNS, WHOLE, placed, short_hash, slug
from pfp._workflow.manifest import Manifest

# Below a dataset's shards, the folders of those that are parsed with other options.
FOR_EXPORT = "/export"
FOR_SEARCH = "/search"


class Dataset(ABC):
    """A `size` is a number of genomes from the start, or WHOLE. A `shard` names a part.

    Files are given as the rules name them, and arguments as they lie under `results`.
    """

    kind: str
    sources: tuple[Source, ...] = ()

    def __init__(self, name: str, entry: Config, results: Path, shard_count: int = 1) -> None:
        self.shard_count = shard_count
        self.name = name
        self.slug = slug(name)
        self.entry = entry
        self.results = results
        self.manifest = Manifest(results)
        self.shard_folder = f"{RESULTS}/shards/{self.slug}"
        keys = [field.name for field in fields(TextOptions)]
        self.options = TextOptions(**{key: entry[key] for key in keys if key in entry})

    @property
    def whole(self) -> str:
        """The size of the whole dataset: a number, where that is known beforehand."""
        return WHOLE

    @abstractmethod
    def guess_shape(self, size: str) -> Shape:
        """What the sizes of the files suggest, once they are there."""

    @abstractmethod
    def input_arguments(self, size: str) -> list[str]: ...

    def check(self) -> None:
        """Refuse what would otherwise fail, or mislead, only once the jobs run."""
        refuse_repeats(self.kind, (source.location for source in self.sources))

    def local_files(self) -> list[str]:
        return [source.path for source in self.sources if not is_url(source.location)]

    def metadata(self) -> str | None:
        """The sheet whose further columns describe the genomes."""
        sheet = self.entry.get("metadata") or self.entry.get("sheet")
        return sheet and local_file(sheet)

    def for_export(self) -> Self:
        """The dataset as the exports parse it: both strands, and no letters but ACGTN."""
        other = copy(self)
        other.options = replace(self.options, reverse_complements=True)
        if self.options.non_acgtn == "keep":
            other.options = replace(other.options, non_acgtn="n")
        other.shard_folder += FOR_EXPORT
        return other

    def for_search(self) -> Self:
        """The dataset as every search can use it: both strands, with its sequences apart."""
        other = copy(self)
        other.options = replace(self.options, reverse_complements=True, separators=True)
        if other.options != self.options:
            other.shard_folder += FOR_SEARCH
        return other

    def path_of(self, source: Source) -> str:
        return placed(source.path, self.results) if is_url(source.location) else source.path

    def downloads(self) -> list[str]:
        return [source.path for source in self.sources if is_url(source.location)]

    def needs(self, size: str, folder: Path) -> list[str]:
        """What other jobs make before the text can be read, with its checksums in `folder`.

        The user's own files are not among them: the fingerprint takes the place of their dates.
        """
        return [*self.downloads(), self.checksums(size, folder)]

    def fingerprint(self, size: str) -> str:
        """Changes whenever the text may, and not when the project moves."""
        return short_hash((self.arguments(size), self.source_fingerprints()))

    def source_fingerprints(self) -> list[str]:
        return [source.fingerprint(self.manifest) for source in self.sources]

    def arguments(self, size: str) -> list[str]:
        """The input options of `pfp bwt` and its kin."""
        return self.input_arguments(size) + self.text_arguments()

    def text_arguments(self) -> list[str]:
        options = self.options
        return flags(
            format=options.format != "auto" and options.format,
            non_acgtn=options.non_acgtn != "keep" and options.non_acgtn,
            reverse_complements=options.reverse_complements,
            no_separators=not options.separators,
            remove=options.remove,
            prefix_names=options.prefix_names,
            genome_per_record=options.genome_per_record,
            whole_names=options.whole_names,
        )

    def consensus_arguments(self, size: str) -> list[str] | None:
        """The options of `pfp consensus`, if the haplotypes are written before they are read."""
        return None

    def checksums(self, size: str, folder: Path = RUNS) -> str:
        """The table that has the SHA-256 of each input."""
        return f"{folder}/{self.slug}/checksums.tsv"

    def checksum_arguments(self) -> list[str]:
        paths = [self.path_of(source) for source in self.sources]
        return paths + [f"--source={source.location}" for source in self.sources]

    def shards(self) -> list[str]:
        return [f"{number}of{self.shard_count}" for number in range(1, self.shard_count + 1)]

    def shard_note(self, shard: str) -> tuple[Path, str] | None:
        """A file and its text, for the job that parses the shard to write."""
        return None

    def superseded_shards(self) -> list[Path]:
        """The files of parsed shards that the dataset no longer has."""
        return []

    def shard_needs(self, shard: str, folder: Path) -> list[str]:
        return self.needs(self.whole, folder)

    def shard_fingerprint(self, shard: str) -> str:
        return self.fingerprint(self.whole)

    def shard_arguments(self, shard: str) -> list[str]:
        return self.arguments(self.whole) + flags(shard=shard.replace("of", "/"))

    def guess_shard_shape(self, shard: str) -> Shape:
        return self.guess_shape(self.whole).share(int(shard.partition("of")[2]))
