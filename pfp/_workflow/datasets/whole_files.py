"""Datasets whose files hold all their genomes: one file, or a reference and VCFs."""

from pathlib import Path

from pfp._base.errors import PfpError
from pfp._net.locations import is_url
from pfp._workflow.config import Config, closest
from pfp._workflow.datasets.base import Dataset
from pfp._workflow.datasets.sources import Source
from pfp._workflow.estimates import Shape, guess_genomes, guess_haplotypes
from pfp._workflow.files import matches, may_be_vcf, vcf_samples
from pfp._workflow.flags import flags
from pfp._workflow.layout import WHOLE


class FileDataset(Dataset):
    kind = "file"

    def __init__(self, name: str, entry: Config, results: Path, shard_count: int = 1) -> None:
        super().__init__(name, entry, results, shard_count)
        self.sources = (Source.of(entry["file"]),)

    def input_arguments(self, size: str) -> list[str]:
        return [self.path_of(source) for source in self.sources]

    def guess_shape(self, size: str) -> Shape:
        return guess_genomes(self.input_arguments(size), self.options)


class VcfDataset(Dataset):
    kind = "vcf"

    def __init__(self, name: str, entry: Config, results: Path, shard_count: int = 1) -> None:
        super().__init__(name, entry, results, shard_count)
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
