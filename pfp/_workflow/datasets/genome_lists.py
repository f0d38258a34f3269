"""Datasets of one file a genome: a list, a sample sheet, or a choice from NCBI."""

from functools import cached_property
from math import ceil
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._fetch.sheets import Genome, default_name, read_sheet
from pfp._inputs.choosing import may_hold_sequences
from pfp._inputs.paths import NamedPath, expand, read_path_list
from pfp._net.locations import resolve
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.estimates import Shape, guess_genomes
from pfp._workflow.files import is_local, local_file, matches, refuse_repeats
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, RUNS, placed, portable, short_hash
from pfp._workflow.manifest import FIRST_DOWNLOAD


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

    def batch_fingerprint(self, rows: str) -> str:
        fingerprints = [
            self.manifest.look(genome.source).fingerprint for genome in self.batch(rows)
        ]
        # What NCBI's choice holds must not count, as it is unknown at first.
        given = [(portable(g.source), g.checksum, g.given_name) for g in self.given(rows)]
        changes = [fingerprint for fingerprint in fingerprints if fingerprint != FIRST_DOWNLOAD]
        return short_hash((self.entry.get("ncbi"), given, changes))

    def needs(self, size: str, folder: Path) -> list[str]:
        return [self._list(f"1-{size}"), self.checksums(size)]

    def fingerprint(self, size: str) -> str:
        return short_hash((self.arguments(size), self.batch_fingerprint(f"1-{size}")))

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

    def shard_fingerprint(self, shard: str) -> str:
        return self.batch_fingerprint(shard.partition(".")[2])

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

    def given(self, rows: str) -> list[Genome]:
        return self.genomes[_as_slice(rows)]

    def _local_paths(self, rows: str) -> list[str]:
        return [genome.source for genome in self.given(rows) if is_local(genome.source)]


def _genome_at(path: str) -> Genome:
    if isinstance(path, NamedPath):
        return Genome(path.genome, str(path), is_named=True)
    return Genome(default_name(path), path)


def _as_slice(rows: str) -> slice:
    first, last = map(int, rows.split("-"))
    return slice(first - 1, last)
