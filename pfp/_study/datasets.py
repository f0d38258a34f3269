"""The datasets of a config, as the files that they need and the arguments that read them."""

import re
from abc import ABC, abstractmethod
from dataclasses import fields
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from pfp._base.errors import PfpError
from pfp._fetch.checksums import parse_checksum
from pfp._fetch.sheets import Genome, default_name, read_sheet
from pfp._model.text import TextOptions
from pfp._net.locations import check_url, file_name, is_accession, is_url, redacted, resolve
from pfp._sources import read_path_list
from pfp._sources.paths import expand
from pfp._study.config import Config
from pfp._study.estimates import Shape, guess_genomes, guess_haplotypes
from pfp._study.layout import RUNS, WHOLE, fingerprint, slug


class Source(NamedTuple):
    """One file: `location` as the config gives it, and the `path` at which rules find it."""

    location: str
    checksum: str | None
    path: str

    @classmethod
    def of(cls, entry: str | Config) -> "Source":
        if isinstance(entry, str) and not is_url(entry):
            return cls(entry, None, _local_file(entry))
        entry = {"url": entry} if isinstance(entry, str) else entry
        url, checksum = entry["url"], entry.get("checksum") and parse_checksum(entry["checksum"])
        check_url(url)
        name = slug(file_name(url))
        return cls(url, checksum, f"results/downloads/{fingerprint((url, checksum))}/{name}")


class Dataset(ABC):
    """A `size` is a number of genomes from the start, or WHOLE. A `shard` names a part."""

    kind: str
    sources: tuple[Source, ...] = ()

    def __init__(self, name: str, entry: Config) -> None:
        self.name = name
        self.slug = slug(name)
        self.entry = entry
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

    def files(self, size: str) -> list[str]:
        return [source.path for source in self.sources]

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
        )

    def consensus_arguments(self, size: str) -> list[str] | None:
        """The options of `pfp consensus`, if the haplotypes are written before they are read."""
        return None

    def checksums(self, size: str) -> str:
        """The table that has the SHA-256 of each input."""
        return f"{RUNS}/{self.slug}/checksums.tsv"

    def fingerprint(self) -> str:
        """Changes when the definition of the text does."""
        return fingerprint(self.arguments(self.whole))

    def shards(self, count: int) -> list[str]:
        return [f"{number}of{count}" for number in range(1, count + 1)]

    def shard_files(self, shard: str) -> list[str]:
        return self.files(self.whole)

    def shard_arguments(self, shard: str) -> list[str]:
        return self.arguments(self.whole) + flags(shard=shard.replace("of", "/"))

    def guess_shard_shape(self, shard: str) -> Shape:
        return self.guess_shape(self.whole).share(int(shard.partition("of")[2]))


class FileDataset(Dataset):
    kind = "file"

    def __init__(self, name: str, entry: Config) -> None:
        super().__init__(name, entry)
        self.sources = (Source.of(entry["file"]),)

    def input_arguments(self, size: str) -> list[str]:
        return self.files(size)

    def guess_shape(self, size: str) -> Shape:
        return guess_genomes(self.files(size), self.options)


class VcfDataset(Dataset):
    kind = "vcf"

    def __init__(self, name: str, entry: Config) -> None:
        super().__init__(name, entry)
        self.reference, self.vcf = Source.of(entry["reference"]), Source.of(entry["vcf"])
        self.sources = (self.reference, self.vcf)

    @property
    def whole(self) -> str:
        return str(self.entry.get("haplotypes", WHOLE))

    def input_arguments(self, size: str) -> list[str]:
        return flags(vcf=self.vcf.path) + self._selection(size)

    def consensus_arguments(self, size: str) -> list[str] | None:
        return None if self.entry.get("direct") else [self.vcf.path, *self._selection(size)]

    def guess_shape(self, size: str) -> Shape:
        count = 2 * len(self.entry.get("samples", [])) if size == WHOLE else int(size)
        return guess_haplotypes(self.reference.path, self.vcf.path, count, self.options)

    def _selection(self, size: str) -> list[str]:
        return flags(
            reference=self.reference.path,
            samples=",".join(map(str, self.entry.get("samples", []))),
            haplotypes=size != WHOLE and size,
            region=self.entry.get("region"),
        )


class GenomeDataset(Dataset):
    """One file a genome. `rows` are written FIRST-LAST, counted from 1."""

    kind = "genomes"

    def __init__(self, name: str, entry: Config) -> None:
        super().__init__(name, entry)
        self.genomes: list[Genome] = []  # those chosen from NCBI are not known yet
        self.sheet: str | None = None
        if "genomes" in entry:
            places = [resolve(source, Path()) for source in entry["genomes"]]
            self.genomes = [Genome(default_name(source), source) for source in expand(places)]
        elif "sheet" in entry:
            self.sheet = _local_file(entry["sheet"])
            self.genomes = read_sheet(self.sheet)
        elif ("taxon" in entry["ncbi"]) == ("bioproject" in entry["ncbi"]):
            raise PfpError("ncbi needs either taxon or bioproject")
        else:
            self.sheet = f"results/genomes/{self.slug}/sheet.tsv"
        for path in self._local_paths(f"1-{self.whole}"):
            _local_file(path)

    @cached_property
    def whole(self) -> str:
        return str(len(self.genomes) or self.entry["ncbi"]["first"])

    def select_arguments(self) -> list[str]:
        """The options of `pfp fetch select`."""
        return flags(**self.entry["ncbi"])

    def fetch_files(self, rows: str) -> list[str]:
        # A user's sheet is no input: a new row must not outdate what was made from the old ones.
        return self._local_paths(rows) if self.genomes else [str(self.sheet)]

    def fetch_arguments(self, rows: str) -> list[str]:
        """The options of `pfp fetch genomes`."""
        if self.sheet:
            return flags(sheet=self.sheet, rows=rows)
        return [genome.source for genome in self._rows(rows)]

    def rows_fingerprint(self, rows: str) -> str:
        return fingerprint([(genome.source, genome.checksum) for genome in self._rows(rows)])

    def files(self, size: str) -> list[str]:
        return [self._list(f"1-{size}")]

    def input_arguments(self, size: str) -> list[str]:
        return flags(list=self._list(f"1-{size}"))

    def guess_shape(self, size: str) -> Shape:
        return self._guess_shape(f"1-{size}")

    def checksums(self, size: str) -> str:
        return f"{self._list(f'1-{size}')}.tsv"

    def fingerprint(self) -> str:
        return fingerprint((self.arguments(self.whole), self.rows_fingerprint(f"1-{self.whole}")))

    def shards(self, count: int) -> list[str]:
        """NUMBER.ROWS of each shard. One already parsed keeps its rows as the list grows."""
        total = int(self.whole)
        folder = Path("results/shards", self.slug)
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
        return [self._list(shard.partition(".")[2])]

    def shard_arguments(self, shard: str) -> list[str]:
        number, rows = shard.split(".")
        return flags(list=self._list(rows), shard=number) + self.text_arguments()

    def guess_shard_shape(self, shard: str) -> Shape:
        return self._guess_shape(shard.partition(".")[2])

    def _guess_shape(self, rows: str) -> Shape:
        Path(self._list(rows)).stat()  # Snakemake takes this error to mean "ask again later"
        return guess_genomes(read_path_list(self._list(rows)), self.options)

    def _list(self, rows: str) -> str:
        return f"results/genomes/{self.slug}/{rows}.txt"

    def _rows(self, rows: str) -> list[Genome]:
        first, last = map(int, rows.split("-"))
        return self.genomes[first - 1 : last]

    def _local_paths(self, rows: str) -> list[str]:
        sources = (genome.source for genome in self._rows(rows))
        return [source for source in sources if not is_url(source) and not is_accession(source)]


_KINDS: dict[str, type[FileDataset | GenomeDataset | VcfDataset]] = {
    "file": FileDataset,
    "genomes": GenomeDataset,
    "sheet": GenomeDataset,
    "ncbi": GenomeDataset,
    "vcf": VcfDataset,
}


def make_dataset(name: str, entry: Config) -> Dataset:
    try:
        keys = [key for key in _KINDS if key in entry]
        if len(keys) != 1:
            raise PfpError(f"give exactly one of {', '.join(_KINDS)}")
        return _KINDS[keys[0]](name, entry)
    except PfpError as error:
        raise PfpError(f"config.datasets.{name}: {error}") from None


def flags(**options: Any) -> list[str]:
    """Command-line options, without those that are unset. The = keeps any value a value."""
    names = {key: f"--{key.replace('_', '-')}" for key, value in options.items() if value}
    return [
        name if options[key] is True else f"{name}={options[key]}" for key, name in names.items()
    ]


def _local_file(given: str) -> str:
    path = Path(given).expanduser()
    if path.is_dir():
        raise PfpError(f"{given} is a folder; list a folder under `genomes`")
    if not path.is_file():
        raise PfpError(f"there is no file {redacted(given)} (paths start at {Path.cwd()})")
    if re.search(r"\{.*\}", str(path)):
        raise PfpError(f"{given}: Snakemake takes braces in a path for a wildcard; rename it")
    # A leading dash would read as an option.
    return str(path.absolute() if str(path).startswith("-") else path)
