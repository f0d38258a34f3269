"""Options that several commands share, declared once in groups."""

import inspect
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import Annotated, Any, Literal

import typer

from pfp._base.errors import UsageError
from pfp._inputs.paths import read_path_list
from pfp._model.options import ParseOptions
from pfp._model.text import TextOptions
from pfp._pipeline.inputs import Haplotypes, Inputs
from pfp._pipeline.settings import Settings
from pfp._system.cores import default_threads
from pfp._system.output import refuse_overwriting
from pfp._system.spill import spilling_to
from pfp._variants.sample_list import read_sample_list


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each dataclass among a command's parameters to Typer as that class's fields.

    Such commands may write temporary files, so this also gives them --tmp-dir.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: item.annotation for name, item in own.items() if is_dataclass(item.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def flattened(tmp_dir: str | None, **values: Any) -> None:
        grouped = {
            name: group(**{field: values.pop(field) for field in fields[name]})
            for name, group in groups.items()
        }
        with nullcontext() if tmp_dir is None else spilling_to(tmp_dir):
            command(**grouped, **values)

    parameters = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name, item in own.items()
        for parameter in (fields[name].values() if name in groups else [item])
    ]
    kind = inspect.Parameter.KEYWORD_ONLY
    parameters.append(inspect.Parameter("tmp_dir", kind, default=None, annotation=_TmpDir))
    flattened.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flattened


def option(*names: str, help: str, panel: str | None = None, **settings: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel=panel, **settings)


def output_option(help: str) -> Any:
    return option("--output", "-o", metavar="FILE", help=help)


def samples_file_option(panel: str | None = None) -> Any:
    return option("--samples-file", metavar="FILE", panel=panel, help="Samples, one a line.")


def sample_names(
    listed: list[str] | None, files: list[str] | None, outputs: list[str]
) -> list[str] | None:
    """All that --samples and --samples-file name, or None if neither was given."""
    if not listed and not files:
        return None
    refuse_overwriting(outputs, files or [])
    names = [name for name in map(str.strip, ",".join(listed or []).split(",")) if name]
    return names + [name for file in files or [] for name in read_sample_list(file)]


_TmpDir = Annotated[
    str | None, option("--tmp-dir", metavar="DIR", help="For temporary files. Default: $TMPDIR.")
]
Output = Annotated[str, output_option("Where to write; - is standard output.")]
DEFAULT_THREADS = default_threads()
Threads = Annotated[
    int,
    option("--threads", "-t", min=1, max=1024, help="Threads to use; else a core each, up to 8."),
]
GenomeStatsFile = Annotated[
    str | None,
    option(
        "--genome-stats",
        metavar="FILE",
        help="Write each genome's length, unknown letters and new sequence as TSV.",
    ),
]
StatsFile = Annotated[
    str | None,
    option("--stats", metavar="FILE", help="Write sizes, times and peak memory as JSON."),
]
KeepParse = Annotated[
    str | None, option("--keep-parse", metavar="FILE", help="Also write the parse, for `pfp add`.")
]
MaxMemory = Annotated[
    str | None,
    option(
        "--max-memory", metavar="SIZE", help="Stay below this, such as 4G, or say early why not."
    ),
]
Rle = Annotated[bool, option("--rle", help="Write the BWT run-length encoded.")]
Locate = Annotated[bool, option("--locate", help="Keep the samples that `pfp locate` needs.")]
RunStarts = Annotated[bool, option("--ssa", "-s", help="Also write the SA at run starts (.ssa).")]
RunEnds = Annotated[bool, option("--esa", "-e", help="Also write the SA at run ends (.esa).")]

_TEXT, _VCF, _PARSING = "The text", "Straight from a VCF", "Parsing (never changes the result)"


@dataclass
class InputOptions:
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INPUT",
            help="FASTA, FASTQ, GenBank, EMBL, GFF3, GFA, 2bit or raw text, compressed or not: "
            "files, folders, zip or tar archives, URLs, or - for standard input.",
        ),
    ] = None
    path_lists: Annotated[
        list[str] | None,
        option(
            "--list",
            metavar="FILE",
            panel=_TEXT,
            help="More inputs, one a line; a tab and a genome's name may follow.",
        ),
    ] = None
    format: Annotated[
        Literal["auto", "sequences", "text"],
        option(
            "--format", panel=_TEXT, help="Records in upper case, one a line; or the raw bytes."
        ),
    ] = "auto"
    non_acgtn: Annotated[
        Literal["keep", "n", "drop"],
        option("--non-acgtn", panel=_TEXT, help="Keep other letters, map them to N, or drop them."),
    ] = "keep"
    reverse_complements: Annotated[
        bool,
        option(
            "--reverse-complements", panel=_TEXT, help="Follow each record with its other strand."
        ),
    ] = False
    no_separators: Annotated[
        bool,
        option("--no-separators", panel=_TEXT, help="Join records directly, as bigbwt -f does."),
    ] = False
    remove: Annotated[
        str, option("--remove", metavar="CHARS", panel=_TEXT, help="Leave these characters out.")
    ] = ""
    prefix_names: Annotated[
        bool, option("--prefix-names", panel=_TEXT, help="Name records GENOME#contig.")
    ] = False
    genome_per_record: Annotated[
        bool,
        option("--genome-per-record", panel=_TEXT, help="Each record is a genome, not each file."),
    ] = False
    whole_names: Annotated[
        bool,
        option("--whole-names", panel=_TEXT, help="Name records by their whole headers."),
    ] = False
    reference: Annotated[
        str | None, option("--reference", metavar="FASTA", panel=_VCF, help="The VCF's reference.")
    ] = None
    vcfs: Annotated[
        list[str] | None,
        option("--vcf", metavar="VCF", panel=_VCF, help="Its haplotypes are the input."),
    ] = None
    samples: Annotated[
        list[str] | None, option("--samples", metavar="A,B", panel=_VCF, help="Only these samples.")
    ] = None
    sample_files: Annotated[list[str] | None, samples_file_option(_VCF)] = None
    haplotypes: Annotated[
        int | None, option("--haplotypes", "-n", min=1, panel=_VCF, help="Only the first so many.")
    ] = None
    regions: Annotated[
        list[str] | None,
        option("--region", "-r", metavar="REGION", panel=_VCF, help="Only CONTIG[:START-END]."),
    ] = None

    def first_name(self) -> str:
        """The input that an output is named after by default."""
        return (self.inputs or self.path_lists or self.vcfs or [""])[0]

    def resolve(self, *outputs: str | None) -> Inputs:
        """The inputs. The job guards them against its outputs; the lists are guarded here."""
        named = [output for output in outputs if output]
        of_vcf = self.reference, self.vcfs, self.samples, self.sample_files, self.regions
        if self.haplotypes or any(value is not None for value in of_vcf):
            return self._haplotypes(named)
        refuse_overwriting(named, self.path_lists or [])
        paths = list(self.inputs or [])
        paths += [path for file in self.path_lists or [] for path in read_path_list(file)]
        if not paths:
            raise UsageError("give an INPUT, or --reference and --vcf; --help tells more")
        return paths

    def _haplotypes(self, outputs: list[str]) -> Haplotypes:
        if not self.reference or not self.vcfs or self.path_lists:
            raise UsageError("to read haplotypes give both --reference and --vcf, and no INPUT")
        if self.inputs:
            raise UsageError(
                f"{self.inputs[0]} was read as an INPUT, which cannot go with --vcf. Here samples "
                "follow --samples or --samples-file, not -s or -S, and each VCF needs its own --vcf"
            )
        return Haplotypes(
            self.reference,
            self.vcfs,
            samples=sample_names(self.samples, self.sample_files, outputs),
            haplotypes=self.haplotypes,
            region=self.regions,
        )

    def settings(self, **others: Any) -> Settings:
        text = TextOptions(
            format=self.format,
            non_acgtn=self.non_acgtn,
            reverse_complements=self.reverse_complements,
            separators=not self.no_separators,
            remove=self.remove,
            prefix_names=self.prefix_names,
            genome_per_record=self.genome_per_record,
            whole_names=self.whole_names,
        )
        return Settings(text=text, **others)


@dataclass
class ParsingOptions:
    w: Annotated[
        int | None, option("-w", min=1, panel=_PARSING, help="The window, up to 1000. Default: 10.")
    ] = None
    p: Annotated[
        str | None,
        option(
            "-p",
            metavar="N|auto",
            panel=_PARSING,
            help="One window in p ends a phrase; auto chooses p as the input is read. Default: "
            "auto, but 100 with -w or --hash, and where the parse is kept or sharded.",
        ),
    ] = None
    hash: Annotated[
        Literal["default", "bigbwt"],
        option("--hash", panel=_PARSING, help="bigbwt is the paper's Karp-Rabin trigger."),
    ] = "default"

    def resolve(self, *, is_kept: bool = True) -> ParseOptions:
        """A parse that is kept, or that the user shapes, keeps the paper's settings."""
        p: Any = self.p
        if p is None:
            p = ParseOptions.p if is_kept or self != ParsingOptions() else "auto"
        elif p.isdecimal():
            p = int(p)
        return ParseOptions(w=self.w or ParseOptions.w, p=p, hash=self.hash)
