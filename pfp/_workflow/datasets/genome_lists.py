"""Datasets of one file a genome: a list, a sample sheet, or a choice from NCBI."""

from collections import Counter
from functools import cached_property
from pathlib import Path

from pfp._base.errors import PfpError
from pfp._fetch.sheets import Genome, default_name, read_sheet
from pfp._inputs.choosing import may_hold_sequences
from pfp._inputs.paths import NamedPath, expand, read_path_list
from pfp._net.locations import resolve
from pfp._workflow.config import Config
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.datasets.shard_cuts import cut_into_shards, note_file, note_text, noted_labels
from pfp._workflow.estimates import Shape, guess_genomes
from pfp._workflow.files import is_local, local_file, matches, project_file, refuse_repeats
from pfp._workflow.flags import flags
from pfp._workflow.layout import RESULTS, RUNS, placed, portable, short_hash
from pfp._workflow.manifest import FIRST_DOWNLOAD


class GenomeDataset(Dataset):
    """One file a genome. `rows` are FIRST-LAST, counted from 1, or else a shard's label."""

    kind = "genomes"

    def __init__(self, name: str, entry: Config, results: Path, shard_count: int = 1) -> None:
        super().__init__(name, entry, results, shard_count)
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
        for path in self.local_files():
            project_file(path)
        # The forms of the dataset with other options share one cut, and so its lists.
        self._notes = Path(placed(self.shard_folder, results))

    @cached_property
    def whole(self) -> str:
        return str(len(self.genomes) or self.entry["ncbi"]["first"])

    def check(self) -> None:
        if not self.sheet:  # a sheet can give one file two names, and only warns
            refuse_repeats(self.kind, (genome.source for genome in self.genomes))

    def local_files(self) -> list[str]:
        return [genome.source for genome in self.genomes if is_local(genome.source)]

    def select_arguments(self) -> list[str]:
        """The options of `pfp fetch select`."""
        return flags(**self.entry["ncbi"])

    def chosen_sheet(self) -> list[str]:
        # A user's sheet is no input: a new row must not outdate what was made from the old ones.
        return [] if self.genomes else [str(self.sheet)]

    def batch(self, rows: str) -> list[Genome]:
        """The genomes of these rows: none while they are still to be chosen from NCBI."""
        return (self.genomes or self._chosen)[self._slice(rows)]

    def rows_now(self, rows: str) -> str:
        """FIRST-LAST, also of a shard that has moved since it got its label."""
        return f"{self._slice(rows).start + 1}-{self._slice(rows).stop}"

    def batch_fingerprint(self, rows: str) -> str:
        fingerprints = [
            self.manifest.look(genome.source).fingerprint for genome in self.batch(rows)
        ]
        # What NCBI's choice holds must not count, as it is unknown at first.
        given = [(portable(g.source), g.checksum, g.given_name) for g in self.given(rows)]
        changes = [fingerprint for fingerprint in fingerprints if fingerprint != FIRST_DOWNLOAD]
        return short_hash((self.entry.get("ncbi"), given, changes))

    def needs(self, size: str, folder: Path) -> list[str]:
        return [self.path_list(f"1-{size}"), self.checksums(size)]

    def fingerprint(self, size: str) -> str:
        return short_hash((self.arguments(size), self.batch_fingerprint(f"1-{size}")))

    def input_arguments(self, size: str) -> list[str]:
        return flags(list=placed(self.path_list(f"1-{size}"), self.results))

    def guess_shape(self, size: str) -> Shape:
        return self._guess_shape(f"1-{size}")

    def checksums(self, size: str, folder: Path = RUNS) -> str:
        return f"{self.path_list(f'1-{size}')}.tsv"

    def shards(self) -> list[str]:
        return list(self._cut)

    def shard_note(self, shard: str) -> tuple[Path, str]:
        return note_file(self._notes, shard), note_text(self._identities[self._cut[shard]])

    def superseded_shards(self) -> list[Path]:
        folder = Path(placed(self.shard_folder, self.results))
        parses = [path for path in folder.glob("*.*-*.pfp") if path.stem not in self._cut]
        labels = [label for label in noted_labels(self._notes) if label not in self._cut]
        return sorted(parses) + [note_file(self._notes, label) for label in labels]

    def shard_needs(self, shard: str, folder: Path) -> list[str]:
        return [self.path_list(shard)]

    def shard_fingerprint(self, shard: str) -> str:
        return self.batch_fingerprint(shard)

    def shard_arguments(self, shard: str) -> list[str]:
        listed = placed(self.path_list(shard), self.results)
        return flags(list=listed, shard=shard.partition(".")[0]) + self.text_arguments()

    def guess_shard_shape(self, shard: str) -> Shape:
        return self._guess_shape(shard)

    @cached_property
    def _cut(self) -> dict[str, slice]:
        return cut_into_shards(self._identities, self.shard_count, self._notes)

    @cached_property
    def _identities(self) -> list[str]:
        """Each genome's source, numbered since a sheet may repeat it. NCBI's are not known yet."""
        times: Counter[str] = Counter()
        identities = []
        for source in [portable(each.source) for each in self.genomes] or [""] * int(self.whole):
            times[source] += 1
            identities.append(f"{source} {times[source]}")
        return identities

    def _slice(self, rows: str) -> slice:
        if "." in rows:
            return self._cut[rows]
        first, last = map(int, rows.split("-"))
        return slice(first - 1, last)

    @cached_property
    def _chosen(self) -> list[Genome]:
        sheet = Path(placed(str(self.sheet), self.results))
        return read_sheet(sheet) if sheet.exists() else []

    def _guess_shape(self, rows: str) -> Shape:
        listed = placed(self.path_list(rows), self.results)
        Path(listed).stat()  # Snakemake takes this error to mean "ask again later"
        # A list that has lost files is made again, and the guess with it.
        present = [path for path in read_path_list(listed) if Path(path).is_file()]
        return guess_genomes(present, self.options)

    def path_list(self, rows: str) -> str:
        return f"{RESULTS}/genomes/{self.slug}/{rows}.txt"

    def given(self, rows: str) -> list[Genome]:
        return self.genomes[self._slice(rows)]


def _genome_at(path: str) -> Genome:
    if isinstance(path, NamedPath):
        return Genome(path.genome, str(path), is_named=True)
    return Genome(default_name(path), path)
