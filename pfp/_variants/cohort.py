"""Several VCFs as one: samples are matched by name, and one file is open at a time."""

import os
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from difflib import get_close_matches
from typing import TypeAlias
from unicodedata import normalize

import numpy as np

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import StrPath
from pfp._inputs.paths import is_pipe
from pfp._variants.reference import Segment, plain_name, some_names
from pfp._variants.vcf import Vcf

VcfPaths: TypeAlias = StrPath | Iterable[StrPath]


def listed_paths(vcfs: VcfPaths) -> list[str]:
    """One or several paths as a list without repeats."""
    paths = [vcfs] if isinstance(vcfs, str | os.PathLike) else vcfs
    return list(dict.fromkeys(map(os.fsdecode, paths)))


def read_headers(paths: list[str], stack: ExitStack) -> list[Vcf]:
    """Check every file before the work starts. Of several, only pipes stay open."""
    if not paths:
        raise UsageError("no VCF was given")
    vcfs = [Vcf(path) for path in paths]
    for path, vcf in zip(paths, vcfs, strict=True):
        stack.callback(vcf.close)
        vcf.open()
        if len(vcfs) > 1 and not is_pipe(path):
            vcf.close()
    return vcfs


class Cohort:
    """The files in the order of the reference, so that the order given does not matter.

    Attributes:
        vcfs: ordered by the contig of their first line, and else as given.
        samples: those of all files, in order of appearance. A column is a place in this list.
        columns: for each file, the columns of its samples.
        label: the files' names in messages.
    """

    def __init__(self, vcfs: list[Vcf], segments: list[Segment]) -> None:
        contigs = dict.fromkeys(plain_name(segment.region.contig) for segment in segments)
        ranks = {contig: rank for rank, contig in enumerate(contigs)}
        self.vcfs = sorted(
            vcfs, key=lambda vcf: ranks.get(plain_name(vcf.first_contig), len(ranks))
        )
        self.samples = list(dict.fromkeys(name for vcf in self.vcfs for name in vcf.samples))
        self._column_of = {name: column for column, name in enumerate(self.samples)}
        self.columns = [
            np.array([self._column_of[name] for name in vcf.samples]) for vcf in self.vcfs
        ]
        self.label = some_names([vcf.label for vcf in self.vcfs])

    def find_columns(self, samples: Sequence[str] | None) -> list[int]:
        if samples is None:
            return list(range(len(self.samples)))
        if isinstance(samples, str) or not len(samples):
            raise UsageError(f"the samples must be a list of at least one name, not {samples!r}")
        return sorted(set(map(self._find_column, samples)))

    def _find_column(self, name: str) -> int:
        for spelling in (name, normalize("NFC", name), normalize("NFD", name)):
            if spelling in self._column_of:
                return self._column_of[spelling]
        close = get_close_matches(name, self.samples, 1)
        hint = f"did you mean {close[0]}?" if close else f"it has {some_names(self.samples)}"
        raise PfpError(f"{self.label}: there is no sample {name}; {hint}")
