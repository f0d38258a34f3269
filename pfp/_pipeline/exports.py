"""Writing other tools' files: in one job or in parts, and checking them."""

import logging
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import asdict, dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO

from pfp._base.errors import PfpError, UsageError
from pfp._base.types import Bytes, StrPath
from pfp._bwt.build import sort_parse
from pfp._bwt.row_ranges import map_row_ranges
from pfp._export.parts import read_part, tool_of, write_part
from pfp._export.tool import OTHER_LETTERS, Encoding, Streams, Tool
from pfp._formats.container import Stored
from pfp._formats.parse_files import read_parse, write_parse
from pfp._inputs.text import in_background
from pfp._model.edits import EditedSource
from pfp._model.runs import Runs
from pfp._model.text import Catalog, Records, TextSource
from pfp._parse.model import TwoLevelParse
from pfp._parse.parser import Parser
from pfp._parse.rewriting import feed_rewritten, phrases_with
from pfp._pipeline.build import FromParse, files_of
from pfp._pipeline.inputs import Inputs, open_source
from pfp._pipeline.parsing import collect, describe, parsing_threads
from pfp._pipeline.settings import Settings
from pfp._pipeline.shards import Shard, in_order
from pfp._readers.detect import AS_TEXT
from pfp._system.memory import Budget
from pfp._system.output import open_outputs, output_folder
from pfp._system.progress import progress
from pfp._system.stats import Stats
from pfp._verify.movi import check_movi
from pfp._verify.ropebwt3 import check_ropebwt3

log = logging.getLogger(__name__)
_PHRASE_BYTES = 70  # in the table of a parse that is made again


@dataclass(frozen=True)
class Export:
    """What is to be written: all of a tool's files, or one part for `gather_export`."""

    tool: Tool[Any]
    output: str
    part: Shard | None = None
    kept_parse: StrPath | None = None
    stats: StrPath | None = None

    def files(self) -> dict[str, str]:
        if self.part:
            return {"": self.output}
        return {suffix: self.tool.stem(self.output) + suffix for suffix in self.tool.suffixes()}


def export(origin: Inputs | FromParse, job: Export, settings: Settings, stats: Stats) -> None:
    if job.part and not (job.part.of and isinstance(origin, FromParse)):
        raise UsageError("a part needs --shard K/N and --from-parse")
    tool, threads, budget = (
        job.tool,
        settings.threads,
        Budget(settings.max_memory, settings.threads),
    )
    with _open_files(job, files_of(origin)) as (streams, kept, report):
        stats.facts.update(method="pfp", threads=threads)
        with stats.phase("parse"):
            text = _Text(origin, job, settings, budget)
            describe(text.parse, stats)
            stats.facts.update(n=text.catalog.n)
            if job.kept_parse:
                write_parse(kept, text.parse)
            text.encode(threads, budget)
        if not job.part:
            with stats.phase("write"):
                tool.write_records(streams, text.parse, text.catalog, threads, budget)
        with stats.phase("sort"):
            phrases = text.parse.phrases
            blocks = text.blocks(job.part, threads, budget)
        with stats.phase("emit"):
            if job.part:
                write_part(streams[""], blocks, tool, *job.part, text.checksum)
            else:
                blocks = _with_progress(blocks, text.catalog)
                stats.facts["runs"] = tool.write_blocks(
                    streams, blocks, phrases, text.catalog, threads
                )
        stats.write(report)


def gather_export(paths: Sequence[StrPath], kept: StrPath, output: str) -> Tool[Any]:
    """Join the parts of an export of a kept parse, and say whose files they made."""
    tool, budget = tool_of(Stored.read(paths[0], "export")), Budget()
    with _open_files(job := Export(tool, output), [kept, *paths]) as (streams, _, _):
        text = _Text(FromParse(kept), job, Settings(), budget)

        def settings_of(part: Stored) -> dict[str, Any]:
            if part.metadata.get("parse") != text.checksum:
                raise PfpError(f"{part.name}: it was made from another parse than {kept}")
            return {"tool": (own := tool_of(part)).name, **asdict(own)}

        ordered = in_order(paths, "export", None, settings_of)
        text.encode(1, budget)
        tool.write_records(streams, text.parse, text.catalog, 1, budget)
        parts = (read_part(Stored.read(path, "export")) for path in ordered)
        blocks = _with_progress(chain.from_iterable(parts), text.catalog)
        tool.write_blocks(streams, blocks, text.parse.phrases, text.catalog, 1)
    return tool


def verify_export(
    inputs: Inputs, path: str, settings: Settings, *, forward_only: bool
) -> list[str]:
    """Check an FMD file or a folder for Movi against the inputs, and return the files checked."""
    is_movi = Path(path).is_dir()
    if is_movi and forward_only:
        raise UsageError(f"{path}: Movi's files hold both strands, so leave out --forward-only")
    with _open_strands(inputs, settings, both=not forward_only) as source:
        return (check_movi if is_movi else check_ropebwt3)(source, path, settings.threads)


class _EncodedSource:
    """A tool's text, made from the ordinary one as that is read."""

    def __init__(self, source: TextSource, encoding: Encoding, threads: int) -> None:
        self._source, self._encoding, self._threads = source, encoding, threads
        self.options, self.records, self.size_hint = source.options, Records(), source.size_hint

    def chunks(self) -> Iterator[Bytes]:
        chunks: Iterator[Bytes] = map(self._encoding, self._source.chunks())
        if self._threads > 2:
            chunks = in_background(chunks, self._threads // 2)
        yield from chunks
        self.records = self._source.records


class _Text:
    """The parse of a tool's text, and the catalog of the ordinary one.

    A parse that is kept, or made from a VCF's edits, is of the ordinary text until `encode`.
    """

    def __init__(
        self, origin: Inputs | FromParse, job: Export, settings: Settings, budget: Budget
    ) -> None:
        self._tool, self.checksum = (tool := job.tool), ""
        self._encoding, self._is_encoded = tool.encoding(), False
        if isinstance(origin, FromParse):
            stored = Stored.read(origin.path, "parse")
            self.parse, self.checksum = read_parse(stored, budget), stored.checksum
            _require_exportable(self.parse, tool, origin.path)
        else:
            readers = parsing_threads(settings.threads, settings.parse, budget)
            reading = replace(settings, threads=readers)
            with _open_strands(origin, reading, both=tool.both_strands) as source:
                tool.check_size_hint(source.size_hint or 0)
                self._is_encoded = not job.kept_parse and not isinstance(source, EditedSource)
                if self._is_encoded:
                    source = _EncodedSource(source, self._encoding, readers)
                growing = collect(
                    source, settings.parse, settings.threads, budget, tool.check_length
                )
            del source
            self.parse = growing.finish()
        self.catalog = self.parse.catalog._replace(n=self.parse.catalog.n - self._encoding.added)
        tool.check_length(self.catalog.n)
        if not len(self.catalog.records):
            raise PfpError("the input has no records, so there is nothing to export")

    def encode(self, threads: int, budget: Budget) -> None:
        if not self._is_encoded and (
            self._encoding.changes_newlines or phrases_with(self.parse.phrases, OTHER_LETTERS).any()
        ):
            self._parse_again(threads, budget)
        self._encoding.report()

    def _parse_again(self, threads: int, budget: Budget) -> None:
        phrases, purpose = self.parse.phrases, f"{self._tool.name}'s text"
        budget.reserve(phrases.bytes_in_memory + _PHRASE_BYTES * len(phrases), purpose)
        parser = Parser(
            self.parse.options, parsing_threads(threads, self.parse.options, budget), budget
        )
        touched = phrases_with(phrases, OTHER_LETTERS + b"\n")
        feed_rewritten(parser.scanner, self.parse, touched, self._encoding)
        del self.parse, phrases
        budget.reserve(parser.memory_to_finish(), purpose)
        self.parse = parser.finish(self.catalog._replace(n=self.catalog.n + self._encoding.added))

    def blocks(self, part: Shard | None, threads: int, budget: Budget) -> Iterator[Any]:
        """Sort the parse and let go of it. The blocks are emitted as they are taken."""
        tool = self._tool
        ordered = sort_parse(
            self.parse, samples=tool.needs_positions, threads=threads, budget=budget
        )
        make_block = tool.block_maker(self.parse, ordered, self.catalog, threads, budget)
        del self.parse
        if not tool.needs_run_samples:
            ordered = ordered._replace(parse_bwt=Runs(*ordered.parse_bwt[:2]))
        share = (part.number, part.of or 1) if part else (1, 1)
        return map_row_ranges(
            make_block,
            ordered,
            threads=threads,
            budget=budget,
            share=share,
            row_bytes=tool.row_bytes,
        )


@contextmanager
def _open_strands(inputs: Inputs, settings: Settings, *, both: bool) -> Iterator[TextSource]:
    """The inputs as sequences. Other letters become N first, so that U has no complement."""
    text = settings.text
    if text.format == "text" or not text.separators:
        raise UsageError("an export is of separate sequences: no --format text or --no-separators")
    if text.reverse_complements and not both:
        raise UsageError("give either --forward-only or --reverse-complements")
    non_acgtn = "n" if text.non_acgtn == "keep" else text.non_acgtn
    text = replace(text, format="sequences", reverse_complements=both, non_acgtn=non_acgtn)
    try:
        with open_source(
            inputs, text, settings.threads, None, Budget(settings.max_memory)
        ) as source:
            yield source
    except PfpError as error:  # the readers' usual advice cannot be followed here
        error.args = (str(error).replace(AS_TEXT, "an export takes no raw text"),)
        raise


def _require_exportable(parse: TwoLevelParse, tool: Tool[Any], path: StrPath) -> None:
    text = parse.catalog.options
    if text.format != "sequences" or not text.separators:
        problem = "it is not of separate sequences"
    elif text.reverse_complements != tool.both_strands:
        problem = f"it is of {'both strands' if text.reverse_complements else 'one strand'}"
    elif text.reverse_complements and phrases_with(parse.phrases, b"U").any():
        problem = f"it holds U with a complement, which {tool.name} does not give it"
    else:
        return
    options = "--reverse-complements " * tool.both_strands + "--non-acgtn n"
    raise PfpError(f"{path}: {problem}; this export needs a parse that was made with {options}")


def _with_progress(blocks: Iterable[Any], catalog: Catalog) -> Iterator[Any]:
    with progress("Writing the BWT", catalog.n) as advance:
        for block in blocks:
            advance(int(block.lengths.sum()))
            yield block


@contextmanager
def _open_files(
    job: Export, inputs: Iterable[StrPath]
) -> Iterator[tuple[Streams, BinaryIO, BinaryIO]]:
    """The tool's files, the kept parse and the statistics, which appear together or not at all."""
    files = job.files()
    for path in [] if job.part else [job.output, *files.values()]:
        if path in ("", "-") or Path(path).is_fifo() or Path(path).is_char_device():
            raise UsageError(
                f"{path!r}: an export is several files, so it needs a name, and no stream"
            )
    others = [job.kept_parse or os.devnull, job.stats or os.devnull]
    with (
        nullcontext() if files[""] == job.output else output_folder(Path(job.output)),
        open_outputs([*files.values(), *others], inputs) as (*streams, kept, report),
    ):
        yield dict(zip(files, streams, strict=True)), kept, report
    for suffix in [] if job.part else job.tool.optional:
        if suffix not in files and Path(stale := files[""] + suffix).exists():
            log.warning(
                "%s is left from an earlier build: remove it unless the input is the same", stale
            )
