"""The datasets of a config, as the files that they need and the arguments that read them."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import fields, replace
from functools import cached_property
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple, Self

from pfp._base.errors import PfpError
from pfp._fetch.checksums import parse_checksum
from pfp._fetch.sheets import Genome, default_name, read_sheet
from pfp._inputs.choosing import may_hold_sequences
from pfp._inputs.paths import NamedPath, expand, read_path_list
from pfp._model.text import TextOptions
from pfp._net.locations import check_url, file_name, is_url, resolve
from pfp._study.config import Config, closest
from pfp._study.estimates import Shape, guess_genomes, guess_haplotypes
from pfp._study.files import is_local, local_file, matches, may_be_vcf, refuse_repeats, vcf_samples
from pfp._study.layout import RESULTS, RUNS, WHOLE, fingerprint, placed, portable, slug
from pfp._study.ledger import FIRST_DOWNLOAD, Ledger

# Below a dataset's shards, the folder of those that the exports start from.
FOR_EXPORT = "/export"


class Source(NamedTuple):
    """One file: `location` as the config gives it, and the `path` at which rules find it."""

    location: str
    checksum: str | None
    path: str

    @classmethod
    def of(cls, entry: str | Config) -> "Source":
        if isinstance(entry, str) and not is_url(entry):
            return cls(entry, None, local_file(entry))
        entry = {"url": entry} if isinstance(entry, str) else entry
        url, checksum = entry["url"], entry.get("checksum") and parse_checksum(entry["checksum"])
        check_url(url)
        name = slug(file_name(url))
        return cls(url, checksum, f"{RESULTS}/downloads/{fingerprint((url, checksum))}/{name}")

    def edition(self, ledger: Ledger) -> str:
        """A checksum fixes the bytes, whatever becomes of the download cache."""
        source = self.location if is_url(self.location) else str(Path(self.path).absolute())
        return self.checksum or ledger.look(source).edition


class Dataset(ABC):
    """A `size` is a number of genomes from the start, or WHOLE. A `shard` names a part.

    Files are given as the rules name them, and arguments as they lie under `results`.
    """

    kind: str
    sources: tuple[Source, ...] = ()

    def __init__(self, name: str, entry: Config, results: Path) -> None:
        self.name = name
        self.slug = slug(name)
        self.entry = entry
        self.results = results
        self.ledger = Ledger(results)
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

    def for_export(self) -> Self:
        """The dataset as the exports parse it: both strands, and no letters but ACGTN."""
        other = copy(self)
        other.options = replace(self.options, reverse_complements=True)
        if self.options.non_acgtn == "keep":
            other.options = replace(other.options, non_acgtn="n")
        other.shard_folder += FOR_EXPORT
        return other

    def path_of(self, source: Source) -> str:
        return placed(source.path, self.results) if is_url(source.location) else source.path

    def downloads(self) -> list[str]:
        return [source.path for source in self.sources if is_url(source.location)]

    def needs(self, size: str, folder: Path) -> list[str]:
        """What other jobs make before the text can be read, with its checksums in `folder`.

        The user's own files are not among them: their dates mean nothing, and `edition` stands in.
        """
        return [*self.downloads(), self.checksums(size, folder)]

    def edition(self, size: str) -> str:
        """Changes whenever the text may, and not when the project moves."""
        return fingerprint((self.arguments(size), self.source_editions()))

    def source_editions(self) -> list[str]:
        return [source.edition(self.ledger) for source in self.sources]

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

    def shards(self, count: int) -> list[str]:
        return [f"{number}of{count}" for number in range(1, count + 1)]

    def shard_needs(self, shard: str, folder: Path) -> list[str]:
        return self.needs(self.whole, folder)

    def shard_edition(self, shard: str) -> str:
        return self.edition(self.whole)

    def shard_arguments(self, shard: str) -> list[str]:
        return self.arguments(self.whole) + flags(shard=shard.replace("of", "/"))

    def guess_shard_shape(self, shard: str) -> Shape:
        return self.guess_shape(self.whole).share(int(shard.partition("of")[2]))

    # The rest serves only the rules in projects that the first release wrote.

    def files(self, size: str) -> list[str]:
        return [source.path for source in self.sources]

    def shard_files(self, shard: str) -> list[str]:
        return self.files(self.whole)

    def fingerprint(self) -> str:
        return fingerprint(self.arguments(self.whole))


class FileDataset(Dataset):
    kind = "file"

    def __init__(self, name: str, entry: Config, results: Path) -> None:
        super().__init__(name, entry, results)
        self.sources = (Source.of(entry["file"]),)

    def input_arguments(self, size: str) -> list[str]:
        return [self.path_of(source) for source in self.sources]

    def guess_shape(self, size: str) -> Shape:
        return guess_genomes(self.input_arguments(size), self.options)


class VcfDataset(Dataset):
    kind = "vcf"

    def __init__(self, name: str, entry: Config, results: Path) -> None:
        super().__init__(name, entry, results)
        self.reference = Source.of(entry["reference"])
        self.vcfs = [
            Source.of(found)
            for given in (entry["vcf"] if isinstance(entry["vcf"], list) else [entry["vcf"]])
            for found in (matches(given, may_be_vcf) if isinstance(given, str) else [given])
        ]
        self.sources = (self.reference, *self.vcfs)
        self.samples = ",".join(map(str, entry.get("samples", [])))

    @property
    def whole(self) -> str:
        return str(self.entry.get("haplotypes", WHOLE))

    def check(self) -> None:
        super().check()
        if not self.samples or any(is_url(vcf.location) for vcf in self.vcfs):
            return
        headers = [vcf_samples(vcf.path) for vcf in self.vcfs]
        known = {name for header in headers for name in header}
        for name in filter(None, map(str.strip, self.samples.split(","))):
            if all(headers) and name not in known:
                hint = f"the nearest is {closest(name, known)!r}"
                raise PfpError(f"`samples` has {name!r}, which is no sample of the VCF; {hint}")

    def input_arguments(self, size: str) -> list[str]:
        return [f"--vcf={path}" for path in self._vcf_paths()] + self._selection(size)

    def consensus_arguments(self, size: str) -> list[str] | None:
        return None if self.entry.get("direct") else self._vcf_paths() + self._selection(size)

    def guess_shape(self, size: str) -> Shape:
        count = 2 * len(self.entry.get("samples", [])) if size == WHOLE else int(size)
        reference, vcf = self.path_of(self.reference), self._vcf_paths()[0]
        return guess_haplotypes(reference, vcf, count, self.options)

    def _vcf_paths(self) -> list[str]:
        return [self.path_of(vcf) for vcf in self.vcfs]

    def _selection(self, size: str) -> list[str]:
        return flags(
            reference=self.path_of(self.reference),
            samples=self.samples,
            haplotypes=size != WHOLE and size,
            region=self.entry.get("region"),
        )


class GenomeDataset(Dataset):
    """One file a genome. `rows` are written FIRST-LAST, counted from 1."""

    kind = "genomes"

    def __init__(self, name: str, entry: Config, results: Path) -> None:
        super().__init__(name, entry, results)
        self.genomes: list[Genome] = []  # those chosen from NCBI are not known yet
        self.sheet: str | None = None
        if "genomes" in entry:
            found = (
                path for given in entry["genomes"] for path in matches(given, may_hold_sequences)
            )
            self.genomes = list(map(_genome_at, expand([resolve(path, Path()) for path in found])))
        elif "sheet" in entry:
            self.sheet = local_file(entry["sheet"])
            self.genomes = read_sheet(self.sheet)
        elif ("taxon" in entry["ncbi"]) == ("bioproject" in entry["ncbi"]):
            raise PfpError("ncbi needs either taxon or bioproject")
        else:
            self.sheet = f"{RESULTS}/genomes/{self.slug}/sheet.tsv"
        for path in self._local_paths(f"1-{self.whole}"):
            local_file(portable(path).removeprefix("./"))

    @cached_property
    def whole(self) -> str:
        return str(len(self.genomes) or self.entry["ncbi"]["first"])

    def check(self) -> None:
        if not self.sheet:  # a sheet can give one file two names, and only warns
            refuse_repeats(self.kind, (genome.source for genome in self.genomes))

    def select_arguments(self) -> list[str]:
        """The options of `pfp fetch select`."""
        return flags(**self.entry["ncbi"])

    def chosen_sheet(self) -> list[str]:
        # A user's sheet is no input: a new row must not outdate what was made from the old ones.
        return [] if self.genomes else [str(self.sheet)]

    def batch(self, rows: str) -> list[Genome]:
        """The genomes of these rows: none while they are still to be chosen from NCBI."""
        return (self.genomes or self._chosen)[_as_slice(rows)]

    def batch_edition(self, rows: str) -> str:
        editions = [self.ledger.look(genome.source).edition for genome in self.batch(rows)]
        # What NCBI's choice holds must not count, as it is unknown at first.
        given = [(portable(g.source), g.checksum, g.given_name) for g in self._given(rows)]
        changes = [edition for edition in editions if edition != FIRST_DOWNLOAD]
        return fingerprint((self.entry.get("ncbi"), given, changes))

    def needs(self, size: str, folder: Path) -> list[str]:
        return [self._list(f"1-{size}"), self.checksums(size)]

    def edition(self, size: str) -> str:
        return fingerprint((self.arguments(size), self.batch_edition(f"1-{size}")))

    def input_arguments(self, size: str) -> list[str]:
        return flags(list=placed(self._list(f"1-{size}"), self.results))

    def guess_shape(self, size: str) -> Shape:
        return self._guess_shape(f"1-{size}")

    def checksums(self, size: str, folder: Path = RUNS) -> str:
        return f"{self._list(f'1-{size}')}.tsv"

    def shards(self, count: int) -> list[str]:
        """NUMBER.ROWS of each shard. One already parsed keeps its rows as the list grows."""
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

    def shard_needs(self, shard: str, folder: Path) -> list[str]:
        return [self._list(shard.partition(".")[2])]

    def shard_edition(self, shard: str) -> str:
        return self.batch_edition(shard.partition(".")[2])

    def shard_arguments(self, shard: str) -> list[str]:
        number, rows = shard.split(".")
        listed = placed(self._list(rows), self.results)
        return flags(list=listed, shard=number) + self.text_arguments()

    def guess_shard_shape(self, shard: str) -> Shape:
        return self._guess_shape(shard.partition(".")[2])

    @cached_property
    def _chosen(self) -> list[Genome]:
        sheet = Path(placed(str(self.sheet), self.results))
        return read_sheet(sheet) if sheet.exists() else []

    def _guess_shape(self, rows: str) -> Shape:
        listed = placed(self._list(rows), self.results)
        Path(listed).stat()  # Snakemake takes this error to mean "ask again later"
        # A list that has lost files is made again, and the guess with it.
        present = [path for path in read_path_list(listed) if Path(path).is_file()]
        return guess_genomes(present, self.options)

    def _list(self, rows: str) -> str:
        return f"{RESULTS}/genomes/{self.slug}/{rows}.txt"

    def _given(self, rows: str) -> list[Genome]:
        return self.genomes[_as_slice(rows)]

    def _local_paths(self, rows: str) -> list[str]:
        return [genome.source for genome in self._given(rows) if is_local(genome.source)]

    # The rest serves only the rules in projects that the first release wrote.

    def files(self, size: str) -> list[str]:
        return [self._list(f"1-{size}")]

    def shard_files(self, shard: str) -> list[str]:
        return self.shard_needs(shard, RUNS)

    def fetch_files(self, rows: str) -> list[str]:
        return self._local_paths(rows) + self.chosen_sheet()

    def fetch_arguments(self, rows: str) -> list[str]:
        if self.sheet:
            return flags(sheet=self.sheet, rows=rows)
        return [genome.source for genome in self._given(rows)]

    def rows_fingerprint(self, rows: str) -> str:
        given = self._given(rows)
        names = [genome.name for genome in given if genome.is_named]
        return fingerprint([(genome.source, genome.checksum) for genome in given] + names)

    def fingerprint(self) -> str:
        return fingerprint((self.arguments(self.whole), self.rows_fingerprint(f"1-{self.whole}")))


_KINDS: dict[str, type[FileDataset | GenomeDataset | VcfDataset]] = {
    "file": FileDataset,
    "genomes": GenomeDataset,
    "sheet": GenomeDataset,
    "ncbi": GenomeDataset,
    "vcf": VcfDataset,
}


def make_dataset(name: str, entry: Config, results: Path) -> Dataset:
    keys = [key for key in _KINDS if key in entry]
    if len(keys) != 1:
        raise PfpError(f"give exactly one of {', '.join(_KINDS)}")
    return _KINDS[keys[0]](name, entry, results)


def flags(**options: Any) -> list[str]:
    """Command-line options, without those that are unset. The = keeps any value a value."""
    names = {key: f"--{key.replace('_', '-')}" for key, value in options.items() if value}
    return [
        name if options[key] is True else f"{name}={options[key]}" for key, name in names.items()
    ]


def _genome_at(path: str) -> Genome:
    if isinstance(path, NamedPath):
        return Genome(path.genome, str(path), is_named=True)
    return Genome(default_name(path), path)


def _as_slice(rows: str) -> slice:
    first, last = map(int, rows.split("-"))
    return slice(first - 1, last)
